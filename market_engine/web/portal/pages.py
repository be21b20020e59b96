"""Rendering a page, and what every page's route shares."""

import secrets
from collections.abc import Callable, Coroutine, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute
from jinja2 import ChoiceLoader, Environment, PackageLoader

from market_engine.market.calendar import ONE_DAY, gate_of, time_zone
from market_engine.market.words import cents, fixed, number
from market_engine.operation.access import disclosure
from market_engine.operation.inputs.differences import value_text
from market_engine.operation.wording import span_text
from market_engine.reporting.billing.statement_view import line_groups
from market_engine.reporting.format.templating import environment
from market_engine.reporting.format.text import shortened
from market_engine.web.problems import Problem, problem_of
from market_engine.web.remedies import for_portal, in_prose
from market_engine.web.visits import Visit

PAGE_SIZE, DAYS_A_PAGE = 100, 31
IN_MARKET = "/markets/{market}"

PageNumber = Annotated[int, Query(alias="page", ge=1, le=10**6)]


class Gate(NamedTuple):
    """The next gate. `awaited` is the day before it, while that has yet to be settled."""

    day: date
    closes_at: datetime
    left_s: int
    awaited: date | None


class Paged(NamedTuple):
    """One page of a long list. `first` counts from 1."""

    items: Sequence[Any]
    page: int
    first: int
    total: int


class PageRoute(APIRoute):
    """A page's route. If a value in the address is wrong, it shows the page without it, and says so."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def forgiving(request: Request) -> Response:
            try:
                return await handler(request)
            except RequestValidationError as error:
                if any(fault["loc"][0] == "path" for fault in error.errors()):
                    raise HTTPException(404, "There is no such page.") from None
                if request.method != "GET":
                    raise
                problem, asked = problem_of(error, None, in_prose), request.query_params
                wrong = {fault.field for fault in problem.faults}
                request.state.slip = problem, {name: text for name, text in asked.items() if name in wrong}
                rest = _query({name: text for name, text in asked.items() if name not in (*wrong, "format")})
                response = await handler(
                    Request({**request.scope, "query_string": rest.encode()}, request.receive)
                )
                if response.status_code != problem.status:  # a download, which has no place to say so
                    raise
                return response

        return forgiving


def page_router() -> APIRouter:
    return APIRouter(include_in_schema=False, route_class=PageRoute)


def paged(items: Sequence[Any], page: int) -> Paged:
    page = min(page, max(1, -(-len(items) // PAGE_SIZE)))
    start = (page - 1) * PAGE_SIZE
    return Paged(items[start : start + PAGE_SIZE], page, start + 1, len(items))


def page(visit: Visit | None, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    """Render a template. A page with no `visit` is outside any market."""
    if visit:
        zone, asked = time_zone(visit.market.settings.timezone), dict(visit.request.query_params)
        state, path = visit.request.state, path_in_market(visit)
        if (slip := getattr(state, "slip", None)) and "problem" not in values:
            status, values = 422, values | {"problem": slip[0], "mistyped": slip[1]}
        form_address = getattr(state, "form_address", None) or visit.home + values.get("path", path)
        values = {
            "path": path,
            "form_address": visit.request.method == "POST" and form_address,
            "gate": values["gate"] if "gate" in values else next_gate(visit),
            "url": lambda path="", **query: address(visit, path, **query),
            "same_page": lambda **query: f"?{_query(asked | query)}",
            "local": lambda at, seconds=False: (
                f"{at.astimezone(zone):%Y-%m-%d %H:%M{':%S' if seconds else ''}}"
            ),
            "settings": visit.market.settings,
            "fresh_key": f"portal-{secrets.token_hex(8)}",
        } | values
    return HTMLResponse(templates().get_template(template).render(visit=visit, **values), status)


def problem_page(visit: Visit | None, problem: Problem) -> Response:
    """The error page. It reads nothing from the database, which may be what failed."""
    response = page(visit, "problem.html", problem.status, problem=problem, gate=None, form_address=None)
    response.headers.update(problem.headers)
    return response


def next_gate(visit: Visit) -> Gate | None:
    day = visit.read(disclosure.open_day, now := visit.now)
    closes_at = gate_of(visit.market.settings, day) if day else None
    if not (day and closes_at):
        return None
    awaited = day - ONE_DAY if visit.read(disclosure.is_awaited, day - ONE_DAY) else None
    return Gate(day, closes_at, (closes_at - now) // timedelta(seconds=1), awaited)


def later_days(visit: Visit, last: date | None) -> dict[str, date | None] | None:
    """The query for the days after a page that ends at `last`, unless it shows the newest."""
    if last is None:
        return None
    end, gate = last + DAYS_A_PAGE * ONE_DAY, next_gate(visit)
    newest = gate.day if gate else visit.read(disclosure.next_study_day, visit.now)
    return {"to": end if end < newest else None}


def path_in_market(visit: Visit) -> str:
    """The request's address after the market's home, with its query."""
    path = "/".join(["", *visit.request.scope["raw_path"].decode(errors="replace").split("/")[3:]])
    return f"{path}?{_query(dict(visit.request.query_params))}".removesuffix("?")


def address(visit: Visit, path: str = "", **query: Any) -> str:
    return f"{visit.home}{path}?{_query(query)}".removesuffix("?")


def see_other(visit: Visit, path: str = "", **query: Any) -> RedirectResponse:
    return RedirectResponse(address(visit, path, **query), 303)


@cache
def templates() -> Environment:
    filters: dict[str, Any] = {
        "cents": cents,
        "fixed": fixed,
        "shortened": shortened,
        "time_left": _time_left,
        "prose": in_prose,
        "span": span_text,
        "exact": _exact,
        "typed": value_text,
        "line_groups": line_groups,
    }
    made = environment(__package__, filters | {"percent": "{:.2%}".format}, for_portal)
    # The charts, the tables, the report and the invoice are those that the commands write.
    packages = (__package__, "market_engine.reporting.page", "market_engine.reporting")
    made.loader = ChoiceLoader(list(map(PackageLoader, packages)))
    made.tests["filled"] = lambda column: any(map(column.text, range(len(column.values))))
    made.auto_reload = False
    return made


def _query(values: dict[str, Any]) -> str:
    return urlencode({name: value for name, value in values.items() if value not in (None, "")})


def _exact(value: float) -> str:
    """Two decimal places, or as many more as it takes for a product to be checked to the cent."""
    return max(fixed(value), number(value, 6), key=len)


def _time_left(left_s: int) -> str:
    """As `portal.js` words it."""
    hours, minutes, seconds = left_s // 3600, left_s // 60 % 60, left_s % 60
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {seconds} s"
