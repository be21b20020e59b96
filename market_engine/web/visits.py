"""Who is calling, and in which market. Every route takes one of the visits at the foot of this file.

That states its audience, and turns others away before their body is read. What a caller may then see or
change is decided in `operation`.
"""

import hashlib
import hmac
import ipaddress
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Callable, Hashable
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated, Any, Concatenate, ParamSpec, TypeVar
from urllib.parse import quote, unquote

import anyio
from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from market_engine.market.calendar import next_gate_day
from market_engine.market.settings import Market
from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import PUBLIC, Audience, Caller, NotFound
from market_engine.operation.access.participants import caller_in_session, caller_with_token
from market_engine.operation.exchange import Exchange
from market_engine.web.limits import ClientLimits, RateLimiter
from market_engine.web.parameters import require_declared_query

P = ParamSpec("P")
T = TypeVar("T")

# Together they stay within the database's pool of 15 connections.
READERS, WRITERS, RECEIVERS = 8, 4, 3
BODIES_EACH = 4
SMALL_BODY_BYTES = 65_536
"""uvicorn keeps this much of any request in memory, whether or not it is read."""


@dataclass
class Site:
    """What one server's requests share. With no `markets`, it serves all."""

    exchange: Exchange
    limits: ClientLimits = field(default_factory=ClientLimits)
    markets: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.is_stopping = False
        # For requests that wait for a price round: how many each caller has, and by market, when the
        # newest open round was last read, with its id.
        self.waiting = Counter[Hashable]()
        self.newest_rounds: dict[int, tuple[float, int]] = {}
        self._rates = RateLimiter(self.limits.requests_per_minute)
        self._writers = anyio.CapacityLimiter(WRITERS)
        self._receivers = anyio.CapacityLimiter(RECEIVERS)
        self._turns: defaultdict[Hashable, anyio.Lock] = defaultdict(anyio.Lock)
        self._bodies: defaultdict[Hashable, anyio.Semaphore] = defaultdict(
            lambda: anyio.Semaphore(BODIES_EACH)
        )

    def served(self) -> list[Market]:
        return [each for each in self.exchange.markets() if not self.markets or each.name in self.markets]

    def count(self, request: Request, caller: Caller = PUBLIC) -> None:
        """Apply the rate limit: by participant if there is a token, and else by network address."""
        if wait_s := self._rates.wait_s(
            caller.token.participant_id if caller.token else _network_of(request)
        ):
            detail = f"The limit is {self.limits.requests_per_minute:,} requests a minute. Wait {wait_s} s."
            raise HTTPException(429, detail, {"Retry-After": str(wait_s)})

    def room_for_body(self, request: Request, caller: Caller) -> AbstractAsyncContextManager[object]:
        """Bounds how many of one participant's large bodies are in memory."""
        headers = request.headers
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > SMALL_BODY_BYTES:
            return self._bodies[caller.token and caller.token.participant_id]
        return nullcontext()

    async def promptly(self, work: Callable[..., T], *arguments: Any) -> T:
        """Run a short step that precedes a time of arrival, on threads that no page or writer can hold."""
        return await anyio.to_thread.run_sync(work, *arguments, limiter=self._receivers)

    @asynccontextmanager
    async def arrival(self, market: Market) -> AsyncIterator[datetime]:
        """Give a complete body its time of arrival, and keep the next gate from freezing until the end."""
        if market.settings.gate_closure is None:
            yield self.exchange.clock()
            return
        day = next_gate_day(market.settings, self.exchange.clock())
        await self.promptly(self.exchange.gate_locks.acquire, market.id, day)
        try:
            yield self.exchange.clock()
        finally:
            with anyio.CancelScope(shield=True):
                await self.promptly(self.exchange.gate_locks.release, market.id, day)

    async def write(self, caller: Caller, work: Callable[[], T]) -> T:
        """Run a write, one at a time for each participant. Writers have threads that no page needs."""
        async with self._turns[caller.token and caller.token.participant_id]:
            return await anyio.to_thread.run_sync(work, limiter=self._writers)


@dataclass(frozen=True)
class Visit:
    """One request, with its market and its caller."""

    request: Request
    site: Site
    market: Market
    caller: Caller = PUBLIC
    session: str = field(default="", repr=False)

    @property
    def now(self) -> datetime:
        return self.site.exchange.clock()

    def read(
        self, query: Callable[Concatenate[Any, Market, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """`Exchange.read`, for a query whose first argument is this market."""
        return self.site.exchange.read(query, self.market, *args, **kwargs)

    def viewer(self, participant: str | None) -> Caller:
        """The caller, or the participant whose view the operator asks for."""
        if participant is None:
            return self.caller.acting_for(None)
        return self.read(disclosure.viewer, self.caller, participant)

    @property
    def home(self) -> str:
        return home_of(self.market)

    @property
    def cookie(self) -> str:
        """The session cookie's name. The prefix keeps other hosts and plain HTTP from setting it."""
        return f"{'__Host-' if self.is_secure else ''}session-{self.market.id}"

    @property
    def is_secure(self) -> bool:
        return self.request.scope["scheme"] == "https"

    @property
    def csrf_token(self) -> str:
        return hmac.new(self.session.encode(errors="replace"), b"forms", hashlib.sha256).hexdigest()


def home_of(market: Market) -> str:
    """The path of the market's home page."""
    return f"/markets/{quote(market.name, safe='')}"


def site_of(request: Request) -> Site:
    return request.app.state.site


async def _visit(
    request: Request, name: str, audience: Audience, identified: Callable[[Visit], Visit]
) -> Visit:
    site, name = site_of(request), unquote(name)

    def look_up() -> Visit | None:
        market = next((market for market in site.served() if market.name == name), None)
        return identified(Visit(request, site, market)) if market else None

    request.state.visit = visit = await site.promptly(look_up)
    site.count(request, visit.caller if visit else PUBLIC)
    if visit is None:
        raise NotFound(f"There is no market {shown(name)}.")
    request.state.who = f"{visit.market.name}: {visit.caller.name or 'public'}"
    visit.caller.require(audience)
    require_declared_query(request)
    return visit


_BEARER = HTTPBearer(auto_error=False, description="From the operator, who adds participants.")
_MarketName = Annotated[str, Path(description="The market's name.")]


def _stating(audience: Audience, dependency: Callable[..., Any]) -> Any:
    dependency.audience = audience  # type: ignore[attr-defined]
    return Depends(dependency)


def _by_token(audience: Audience) -> Any:
    """The API looks at no cookie, so another site cannot call it in a visitor's name."""

    async def with_token(request: Request, name: str, token: str) -> Visit:
        def identified(visit: Visit) -> Visit:
            return replace(visit, caller=visit.read(caller_with_token, token)) if token else visit

        return await _visit(request, name, audience, identified)

    async def public(request: Request, market: _MarketName) -> Visit:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        return await with_token(request, market, token.strip() if scheme.lower() == "bearer" else "")

    async def private(
        request: Request,
        market: _MarketName,
        bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
    ) -> Visit:
        return await with_token(request, market, bearer.credentials if bearer else "")

    return _stating(audience, public if audience == Audience.ANYONE else private)


def _by_session(audience: Audience) -> Any:
    def identified(visit: Visit) -> Visit:
        if not (session := visit.request.cookies.get(visit.cookie)):
            return visit
        return replace(visit, caller=visit.read(caller_in_session, session, visit.now), session=session)

    async def dependency(request: Request, market: _MarketName) -> Visit:
        return await _visit(request, market, audience, identified)

    return _stating(audience, dependency)


async def _outside_a_market(request: Request) -> Site:
    site_of(request).count(request)
    require_declared_query(request)
    return site_of(request)


def _network_of(request: Request) -> str:
    """The client's address, or for IPv6 its /64, all of which one subscriber may have."""
    host = request.client.host if request.client else ""
    try:
        address = ipaddress.IPv6Address(host)
    except ValueError:
        return host
    return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))


Anyone = Annotated[Site, _stating(Audience.ANYONE, _outside_a_market)]
PublicCall = Annotated[Visit, _by_token(Audience.ANYONE)]
ParticipantCall = Annotated[Visit, _by_token(Audience.PARTICIPANT)]
PublicPage = Annotated[Visit, _by_session(Audience.ANYONE)]
ParticipantPage = Annotated[Visit, _by_session(Audience.PARTICIPANT)]
OperatorPage = Annotated[Visit, _by_session(Audience.OPERATOR)]
