"""Verifying a database: the file itself, its settled days, and its invoices."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from market_engine.market.result import OnProgress
from market_engine.market.settings import Market
from market_engine.operation.audit.ledger_audit import invoice_problems
from market_engine.operation.audit.verification import caveats, days_to_verify, verify_day
from market_engine.operation.exchange import Exchange
from market_engine.store.day.versions import load_day
from market_engine.store.db.integrity import require_undamaged


class Verdict(NamedTuple):
    """What is wrong with one day of a market, or with no `day`, with that many of its `invoices`."""

    market: str
    day: date | None
    problems: list[str]
    invoices: int = 0


class Audit:
    """Covers one market or all, and every day or the one that `day_in` gives for each market.

    `days` are those that `run` will check, and `notes` say what it cannot check.
    """

    def __init__(
        self, exchange: Exchange, market_name: str | None, day_in: Callable[[Market], date] | None
    ) -> None:
        require_undamaged(exchange.database, thoroughly=day_in is None)
        self._read = read = exchange.read
        self._scope = [
            (market, day_in(market) if day_in else None) for market in exchange.markets(market_name)
        ]
        self.days = [
            (market, day) for market, only in self._scope for day in read(days_to_verify, market, only)
        ]
        for market, only in self._scope:
            if only and not self.days:
                read(load_day, market, only)  # refuses it, and names the nearest
        self.notes = [text for market, only in self._scope for text in read(caveats, market, only)]

    def run(self, prove: bool, on_day: Callable[[str], None], on_progress: OnProgress) -> list[Verdict]:
        verdicts = []
        for market, day in self.days:
            on_day(f"{market.name} {day}")
            verdicts.append(
                Verdict(market.name, day, self._read(verify_day, market, day, prove, on_progress))
            )
        for market, only in self._scope:
            checked, problems = self._read(invoice_problems, market, only)
            if checked or problems:
                verdicts.append(Verdict(market.name, None, problems, checked))
        return verdicts
