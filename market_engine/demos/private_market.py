"""Gribik's market run in price rounds: its three suppliers and its consumer each answer from a process."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any, NoReturn

from market_engine.agent.answering import answer_rounds
from market_engine.agent.client import ApiClient
from market_engine.demos.paper_markets import GRIBIK, PAPER_DAY
from market_engine.market.calendar import calendar_of
from market_engine.market.errors import MarketError
from market_engine.market.kinds import PrivateOffer, ThermalUnit
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.responder import Answer, Prices, Questions, Replies
from market_engine.market.settings import DemandResponse, Market, RoundSettings
from market_engine.operation.access.participants import add_participant
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.bidding import BidTerms, submit
from market_engine.operation.inputs.demand_import import import_demand
from market_engine.operation.inputs.markets import creating_market
from market_engine.operation.inputs.periods import day_records
from market_engine.processes import Worker

CONSUMER = PrivateOffer("consumer", buy_mw=300)
_RESPONSE = GRIBIK.settings.demand_response or DemandResponse()


@contextmanager
def private_gribik(exchange: Exchange) -> Iterator[Market]:
    """Create the market with buses and sizes alone, serve it on loopback, and start its participants."""
    from market_engine.web.server import WebServer
    from market_engine.web.visits import Site

    market, tokens = _created(exchange)
    server = WebServer(Site(exchange), "127.0.0.1", 0, lambda _: None)
    (serving := threading.Thread(target=server.run)).start()
    calls: dict[str, Future[Any]] = {}

    def require_participants() -> None:
        if ended := [name for name, call in calls.items() if call.done()]:
            raise MarketError(f"the process of {ended[0]} has stopped: {calls[ended[0]].exception()}")

    exchange.database.check_stop = require_participants
    with ExitStack() as stack:
        stack.callback(serving.join)
        stack.callback(setattr, server, "should_exit", True)
        threads = stack.enter_context(ThreadPoolExecutor(len(tokens)))
        roles: dict[str, tuple[Callable[..., Any], Any]] = {u.name: (_supply, u) for u in GRIBIK.offers}
        for name, (role, secret) in (roles | {CONSUMER.name: (_consume, _RESPONSE)}).items():
            worker = stack.enter_context(closing(Worker()))
            stack.callback(worker.kill)
            calls[name] = threads.submit(worker.call, role, server.url, tokens[name], secret)
        yield market


def _created(exchange: Exchange) -> tuple[Market, dict[str, str]]:
    # The first round may have to wait for the suppliers' kernels to compile.
    settings = replace(GRIBIK.settings, demand_response=None, rounds=RoundSettings(answer_s=300))
    offers = [*(PrivateOffer(unit.name, unit.peak_mw) for unit in GRIBIK.offers), CONSUMER]
    fixed_mw = [_RESPONSE.fixed_share * mw for mw in GRIBIK.recorded_mw]
    with creating_market(exchange, settings) as change:
        submit(change, offers, BidTerms())
        import_demand(change, day_records(calendar_of(settings, PAPER_DAY), fixed_mw))
        return change.market, {offer.name: add_participant(change, offer.name)[0].token for offer in offers}


def _client(url: str, token: str) -> ApiClient:
    return ApiClient(url, GRIBIK.settings.name, token, lambda _: None)


def _supply(url: str, token: str, unit: ThermalUnit) -> NoReturn:
    from market_engine.agent.own_offers import run_agent

    run_agent(_client(url, token), [unit])


def _consume(url: str, token: str, response: DemandResponse) -> NoReturn:
    """The paper's consumer values an hour at `spend × ln(MW)`, and so buys `spend / price`."""
    spend, most_mw = response.responsive_share * response.utility, CONSUMER.peak_mw

    def answer(question: Prices) -> Answer | None:
        if False in (question.hold or ()):
            return None
        prices = question.energy[SYSTEM_BUS]
        taken_mw = [spend / max(price, spend / most_mw) for price in prices]
        value = sum(spend * math.log(mw) + response.constant for mw in taken_mw)
        paid = sum(price * mw for price, mw in zip(prices, taken_mw, strict=True))
        return Answer({SYSTEM_BUS: [-mw for mw in taken_mw]}, value - paid, on=[True] * len(prices))

    def ask(_: int, questions: Questions) -> Replies:
        return {name: list(map(answer, own)) for name, own in questions.items()}

    answer_rounds(_client(url, token), lambda _: ask)
