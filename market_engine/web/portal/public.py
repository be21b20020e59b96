"""The pages that anyone may open. On a day's page, a participant also gets its own awards and money."""

from difflib import get_close_matches
from functools import cache, partial
from typing import Literal

from fastapi import Response
from fastapi.responses import RedirectResponse

from market_engine.market.publication import PublishedDay
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import PUBLIC
from market_engine.operation.access.real_time_disclosure import read_dispatches
from market_engine.operation.day.absence import own_absences
from market_engine.reporting.day.published import amounts_of, loads_of
from market_engine.reporting.explain.published import outcome_text, paid_cents
from market_engine.reporting.page.published import PublishedRecord
from market_engine.reporting.page.real_time import real_time_section
from market_engine.web import views
from market_engine.web.parameters import Day, Last, Name, Version
from market_engine.web.portal.pages import (
    DAYS_A_PAGE,
    IN_MARKET,
    PageNumber,
    later_days,
    page,
    page_router,
    paged,
    templates,
)
from market_engine.web.visits import Anyone, PublicPage, home_of

MOST_BUSES_LISTED = 2000

router = page_router()


@router.get("/")
def first_page(site: Anyone) -> Response:
    served = site.served()
    return RedirectResponse(home_of(served[0]), 303) if len(served) == 1 else markets(site)


@router.get("/markets")
def markets(site: Anyone) -> Response:
    return page(None, "markets.html", homes={market.name: home_of(market) for market in site.served()})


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
        later=later_days(visit, last),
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
    found, caller = visit.read(disclosure.read_published, visit.caller, day, version), visit.caller
    before, after = visit.read(disclosure.settled_neighbours, day)
    buses, paid = list(found.result.prices.energy), partial(paid_cents, found)
    is_unknown = bus is not None and bus not in buses
    units = [
        unit
        for name, unit in sorted(found.result.units.items(), key=lambda item: (-paid(item[0]), item[0]))
        if (find or "").casefold() in name.casefold()
    ]
    return page(
        visit,
        "day.html",
        404 if is_unknown else 200,
        real_time=real_time_section(
            visit.read(read_dispatches, PUBLIC, day, day, version), None if is_unknown else bus
        ),
        day=found,
        record=_record(found, None if is_unknown else bus),
        bus=bus,
        nearest=get_close_matches(bus or "", buses, cutoff=0.4) if is_unknown else None,
        buses=buses[:MOST_BUSES_LISTED],
        before=before,
        after=after,
        units=paged(units, number),
        absences=visit.read(own_absences, found) if caller.name else {},
        find=find,
        outcome=partial(outcome_text, found),
        paid_cents=paid,
        loads=loads_of(found),
        amounts=amounts_of(found),
        postings=views.statement_for(visit, caller, day, day).net_postings() if found.participant else [],
    )


def _record(day: PublishedDay, bus: str | None) -> PublishedRecord:
    return PublishedRecord([day.calendar], [day], day.settings.timezone, bus)


@cache
def _static(kind: str) -> str:
    return templates().get_template(f"portal.{kind}").render()
