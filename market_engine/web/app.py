"""The web application: its routes, its description, and how it answers when something is wrong."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.dependencies.models import Dependant
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from market_engine.intake.round_messages import AnswersDocument
from market_engine.market.errors import MarketError
from market_engine.operation.access.callers import Audience
from market_engine.web import api, rounds, schemas
from market_engine.web.bodies import StaleForm
from market_engine.web.middleware import RequestMiddleware
from market_engine.web.parameters import is_api
from market_engine.web.portal import bidding, inputs, operator, public, results, sessions
from market_engine.web.portal.pages import problem_page
from market_engine.web.problems import MEDIA_TYPE, problem_of
from market_engine.web.remedies import for_api, in_prose
from market_engine.web.responses import json_response
from market_engine.web.visits import Anyone, Site

_router = APIRouter(include_in_schema=False)


@_router.get("/openapi.json")
def openapi(site: Anyone) -> Response:
    return json_response(_description())


_PORTAL = (public, sessions, bidding, inputs, results, operator)
ROUTES: list[Any] = [
    route
    for router in (api.router, rounds.router, *(module.router for module in _PORTAL), _router)
    for route in router.routes
]


def create_app(site: Site, log: Callable[[str], None]) -> ASGIApp:
    """The ASGI application. `log` gets a line for each request."""
    if unstated := [route.path for route in ROUTES if audience_of(route) is None]:
        raise TypeError(f"These routes do not state who may call them: {', '.join(unstated)}")
    errors = (MarketError, HTTPException, RequestValidationError, Exception)
    app = FastAPI(
        routes=list(ROUTES),
        openapi_url=None,  # and so no page of documentation, which would fetch its scripts from elsewhere
        redirect_slashes=False,
        exception_handlers=dict.fromkeys(errors, _answer),
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.site = site
    return RequestMiddleware(app, log)


def audience_of(route: APIRoute) -> Audience | None:
    """Who may call the route, as its `Visit` parameter states. `None` unless it states just one."""

    def stated(dependant: Dependant) -> Iterator[Audience]:
        for each in dependant.dependencies:
            yield from filter(None, [getattr(each.call, "audience", None), *stated(each)])

    audiences = set(stated(route.dependant))
    return audiences.pop() if len(audiences) == 1 else None


async def _answer(request: Request, error: Exception) -> Response:
    problem = problem_of(
        error, getattr(request.state, "file", None), for_api if is_api(request) else in_prose
    )
    if problem.status == 405:
        problem = replace(problem, headers={"Allow": _allowed(request.scope["path"])})
    if is_api(request):
        return json_response(problem.to_dict(), problem.status, problem.headers, MEDIA_TYPE)
    visit = getattr(request.state, "visit", None)
    if visit and problem.status == 401:
        return await sessions.ask_to_sign_in(visit)
    if visit and isinstance(error, StaleForm):
        return await run_in_threadpool(sessions.offer_again, visit, error)
    if (path := request.scope["path"]).endswith("/") and problem.status == 404 and _allowed(path.rstrip("/")):
        query = request.url.query and f"?{request.url.query}"
        return RedirectResponse(request.scope["raw_path"].decode().rstrip("/") + query, 308)
    return problem_page(visit, problem)


def _allowed(path: str) -> str:
    """The methods of all routes with that path. Starlette gives only those of the first."""
    methods = {method for route in ROUTES if route.path_regex.match(path) for method in route.methods}
    return ", ".join(sorted(methods | {"HEAD"} if "GET" in methods else methods))


@cache
def _description() -> dict[str, Any]:
    document = get_openapi(
        title="market-engine",
        version=version("market-engine"),
        summary="Bids in; prices, awards, statements and invoices out.",
        routes=[*api.router.routes, *rounds.router.routes],
    )
    for name, model in (("Problem", schemas.ProblemDocument), ("AnswersDocument", AnswersDocument)):
        schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] |= schema.pop("$defs") | {name: schema}
    return document
