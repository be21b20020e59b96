"""Signing in and out. Signing in leads back to the page that was asked for, with any form that was sent."""

import re
from dataclasses import replace
from functools import partial
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from market_engine.operation.access import participants
from market_engine.operation.access.callers import PUBLIC, NotSignedIn
from market_engine.web.bodies import MOST_FIELDS, SMALL_FORM_BYTES, StaleForm, read_form, text_of, unsent_form
from market_engine.web.portal.pages import IN_MARKET, page, page_router, path_in_market, see_other
from market_engine.web.visits import PublicPage, Visit

# Below the market's home, so that signing in leads nowhere else.
_PATH = re.compile(r"(/[\w-]+)+(\?[\w%.~+=&-]*)?", re.ASCII)

router = page_router()


@router.get(IN_MARKET + "/sign-in")
def sign_in_page(visit: PublicPage, path: Annotated[str, Query(alias="next")] = "") -> Response:
    return _go_on(visit, path) if visit.caller.name else _form(visit, path)


@router.post(IN_MARKET + "/sign-in")
async def sign_in(visit: PublicPage) -> Response:
    data = await read_form(visit, "token", "next", "kept", needs_session=False)
    token, path, kept = (text_of(data, name) for name in ("token", "next", "kept"))
    try:
        caller, session = await visit.site.write(
            PUBLIC, partial(participants.sign_in, visit.site.exchange, visit.market, token)
        )
    except NotSignedIn as error:
        return await run_in_threadpool(_form, visit, path, kept, str(error))
    visit = replace(visit, caller=caller, session=session)
    if kept and _PATH.fullmatch(path) and kept.count("&") < MOST_FIELDS:
        fields = parse_qsl(kept, keep_blank_values=True)
        response = await run_in_threadpool(_resume, visit, path, fields, "You are signed in again.")
    else:
        response = _go_on(visit, path)
    lasts_s = int(participants.SESSION_LASTS.total_seconds())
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


async def ask_to_sign_in(visit: Visit) -> Response:
    """The answer to a request that needs a session and has none. A small form is kept in the page."""
    path = path_in_market(visit)
    if visit.request.method != "POST":
        return see_other(visit, "/sign-in", next=path)
    kept = urlencode(await unsent_form(visit))
    kept = kept if len(kept) < SMALL_FORM_BYTES * 0.9 else ""
    then = "Your form is kept: sign in to go on." if kept else "Sign in, and send it again."
    return await run_in_threadpool(
        _form, visit, path, kept, f"You are not signed in, so nothing was stored. {then}"
    )


def offer_again(visit: Visit, stale: StaleForm) -> Response:
    """The answer to a form of an earlier session, as after signing in again in another tab."""
    return _resume(visit, path_in_market(visit), stale.fields, "This form is from an earlier sign-in.", 403)


def _form(visit: Visit, path: str, kept: str = "", refusal: str = "") -> Response:
    path = path if _PATH.fullmatch(path) else ""
    return page(visit, "sign_in.html", 403 if refusal else 200, next=path, kept=kept, refusal=refusal)


def _resume(visit: Visit, path: str, fields: list[tuple[str, str]], why: str, status: int = 200) -> Response:
    """It leads to the form's preview, and never straight to storing it."""
    carried = [(name, value) for name, value in fields if name not in ("csrf_token", "send")]
    return page(visit, "resume.html", status, path=path, carried=carried, why=why)


def _go_on(visit: Visit, path: str) -> Response:
    if _PATH.fullmatch(path):
        return RedirectResponse(visit.home + path, 303)
    return see_other(visit, "/operator" if visit.caller.is_operator else "/offers")
