"""Rendering a page."""

import secrets
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlencode

from fastapi import Query, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from market_engine.market.calendar import gate_of, time_zone
from market_engine.operation.access import disclosure
from market_engine.reporting.format.templating import environment
from market_engine.reporting.format.text import cents, fixed, shortened
from market_engine.web.problems import Problem
from market_engine.web.remedies import LABELS, for_portal
from market_engine.web.visits import Visit

PAGE_SIZE = 100
IN_MARKET = "/markets/{market}"

PageNumber = Annotated[int, Query(alias="page", ge=1, le=10**6)]


class Gate(NamedTuple):
    day: date
    closes_at: datetime
    left_s: int


class Paged(NamedTuple):
    """One page of a long list. `first` counts from 1."""

    items: Sequence[Any]
    page: int
    first: int
    total: int


def paged(items: Sequence[Any], page: int) -> Paged:
    page = min(page, max(1, -(-len(items) // PAGE_SIZE)))
    start = (page - 1) * PAGE_SIZE
    return Paged(items[start : start + PAGE_SIZE], page, start + 1, len(items))


def page(visit: Visit | None, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    """Render a template. A page with no `visit` is outside any market."""
    if visit:
        zone, asked = time_zone(visit.market.settings.timezone), dict(visit.request.query_params)
        values = {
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
    response = page(visit, "problem.html", problem.status, problem=problem, gate=None)
    response.headers.update(problem.headers)
    return response


def next_gate(visit: Visit) -> Gate | None:
    day = visit.read(disclosure.open_day, now := visit.now)
    closes_at = gate_of(visit.market.settings, day) if day else None
    return Gate(day, closes_at, (closes_at - now) // timedelta(seconds=1)) if day and closes_at else None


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
    }
    made = environment(__package__, filters | {"percent": "{:.2%}".format}, for_portal)
    made.globals["labels"] = LABELS
    # The charts and tables are those of the report.
    made.loader = ChoiceLoader([PackageLoader(__package__), PackageLoader("market_engine.reporting.page")])
    made.tests["filled"] = lambda column: any(map(column.text, range(len(column.values))))
    made.auto_reload = False
    return made


def _query(values: dict[str, Any]) -> str:
    return urlencode({name: value for name, value in values.items() if value not in (None, "")})


def _time_left(left_s: int) -> str:
    """As `portal.js` words it."""
    hours, minutes, seconds = left_s // 3600, left_s // 60 % 60, left_s % 60
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {seconds} s"
