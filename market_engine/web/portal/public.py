"""The pages that anyone may open, and signing in and out."""

from functools import cache, partial
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from market_engine.intake.problems import did_you_mean
from market_engine.market.publication import PublishedDay
from market_engine.market.values import shown
from market_engine.operation.access import disclosure, participants
from market_engine.operation.access.callers import PUBLIC, NotFound, NotSignedIn
from market_engine.reporting.day.published import amounts_of, loads_of
from market_engine.reporting.explain.published import outcome_text
from market_engine.reporting.page.published import PublishedRecord
from market_engine.web.bodies import read_form, text_of
from market_engine.web.parameters import Day, Last, Name, Version
from market_engine.web.portal.pages import IN_MARKET, PageNumber, page, paged, see_other, templates
from market_engine.web.visits import Anyone, PublicPage, Visit, home_of

DAYS_A_PAGE = 31
MOST_BUSES_LISTED = 2000

router = APIRouter(include_in_schema=False)


@router.get("/")
def markets(site: Anyone) -> Response:
    homes = {market.name: home_of(market) for market in site.served()}
    return (
        RedirectResponse(min(homes.values()), 303)
        if len(homes) == 1
        else page(None, "markets.html", homes=homes)
    )


@router.get("/static/portal.{kind}")
def static(site: Anyone, kind: Literal["css", "js"]) -> Response:
    media_type = {"css": "text/css", "js": "text/javascript"}[kind]
    return Response(_static(kind), headers={"Cache-Control": "max-age=3600"}, media_type=media_type)


@router.get(IN_MARKET)
def home(visit: PublicPage, last: Last = None) -> Response:
    days = visit.read(disclosure.public_days, visit.now, None, last, newest=DAYS_A_PAGE + 1)
    settled = [each.day for each in days if each.version]
    latest = visit.read(disclosure.read_published, PUBLIC, settled[-1], None) if settled else None
    return page(
        visit,
        "home.html",
        days=days[-DAYS_A_PAGE:][::-1],
        earlier=days[0].day if len(days) > DAYS_A_PAGE else None,
        record=latest and _record(latest, None),
    )


@router.get(IN_MARKET + "/days/{day}")
def day(
    visit: PublicPage,
    day: Day,
    version: Version = None,
    bus: Name = None,
    find: Name = None,
    number: PageNumber = 1,
) -> Response:
    viewer = PUBLIC if visit.caller.is_operator else visit.caller
    found = visit.read(disclosure.read_published, viewer, day, version)
    before, after = visit.read(disclosure.settled_neighbours, day)
    if bus and bus not in (buses := found.result.prices.energy):
        raise NotFound(f"There is no bus {shown(bus)} on {day}{did_you_mean(bus, buses) or '.'}")
    units = [
        unit
        for name, unit in sorted(found.result.units.items())
        if (find or "").casefold() in name.casefold()
    ]
    return page(
        visit,
        "day.html",
        day=found,
        record=_record(found, bus),
        buses=list(found.result.prices.energy)[:MOST_BUSES_LISTED],
        before=before,
        after=after,
        units=paged(units, number),
        find=find,
        outcome=partial(outcome_text, found),
        loads=loads_of(found),
        amounts=amounts_of(found),
    )


@router.get(IN_MARKET + "/sign-in")
def sign_in_page(visit: PublicPage) -> Response:
    return (
        _signed_in(visit, visit.caller.is_operator)
        if visit.caller.name
        else page(visit, "sign_in.html", refusal="")
    )


@router.post(IN_MARKET + "/sign-in")
async def sign_in(visit: PublicPage) -> Response:
    token = text_of(await read_form(visit, "token"), "token")
    try:
        caller, session = await visit.site.write(
            PUBLIC, partial(participants.sign_in, visit.site.exchange, visit.market, token)
        )
    except NotSignedIn as error:
        return await run_in_threadpool(page, visit, "sign_in.html", 403, refusal=str(error))
    response, lasts_s = _signed_in(visit, caller.is_operator), int(participants.SESSION_LASTS.total_seconds())
    response.set_cookie(visit.cookie, session, lasts_s, secure=visit.is_secure, httponly=True, samesite="lax")
    return response


@router.post(IN_MARKET + "/sign-out")
async def sign_out(visit: PublicPage) -> Response:
    await read_form(visit)
    if visit.caller.name:
        await visit.site.write(
            visit.caller, partial(participants.sign_out, visit.site.exchange, visit.session)
        )
    response = see_other(visit)
    response.delete_cookie(visit.cookie, secure=visit.is_secure, httponly=True)
    return response


def _signed_in(visit: Visit, is_operator: bool) -> Response:
    return see_other(visit, "/operator" if is_operator else "/offers")


def _record(day: PublishedDay, bus: str | None) -> PublishedRecord:
    return PublishedRecord([day.calendar], [day], day.settings.timezone, bus)


@cache
def _static(kind: str) -> str:
    return templates().get_template(f"portal.{kind}").render()
