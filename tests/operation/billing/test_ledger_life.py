"""Bids, clearings, readings, corrections and invoices in any order, with the ledger's promises after each."""

import shutil
import tempfile
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from market_engine.market.errors import InputError
from market_engine.market.kinds import StartCost, Step, ThermalUnit
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.exchange import Exchange
from market_engine.reporting.billing.invoice import invoice_page, load_invoice
from market_engine.reporting.billing.statement import charge_lines_of
from market_engine.store.billing.invoices import list_invoices
from market_engine.store.db.database import open_database
from tests.support.approvals import approve
from tests.support.clock import MovedClock
from tests.support.databases import postgres_database, query
from tests.support.metering import assert_sound, invoice, put_adjustment, put_prices, put_readings, settle
from tests.support.stored import BACKSTOP, CHEAP, DAY, make_market, put_demand, put_offers

PEAKER = ThermalUnit("B", (Step(60, 31.7),), min_mw=25, start_costs=(StartCost(333),), participant="Birch")
DAYS = [DAY + timedelta(days=n) for n in range(3)]
METERS = ["Alder/A", "Birch/B", "town", "mill"]

solve = cache(solve_case)
days = st.sampled_from(DAYS)
figures = st.integers(0, 1500).map(lambda n: n / 11)


class MarketLife(RuleBasedStateMachine):
    def __init__(self, new_address, reached):
        super().__init__()
        self.stack, self.reached = ExitStack(), reached
        database = self.stack.enter_context(open_database(new_address(self.stack)))
        self.exchange = Exchange(database, MovedClock("2026-01-01T12:00Z"))
        self.market = make_market(self.exchange, [CHEAP, PEAKER, BACKSTOP])
        self.cleared, self.documents, self.entries = set(), {}, Counter()

    def rows(self, sql):
        return query(self.exchange.database, sql)

    @initialize()
    def start(self):
        put_demand(
            self.exchange, self.market, [41.3] * 20 + [77.7] * 4, DAYS[0], DAYS[-1], participant="town"
        )
        put_demand(self.exchange, self.market, 100 / 3, DAYS[0], DAYS[-1], participant="mill")
        self.clear(DAYS[0])
        self.read(DAYS[0], "Birch/B", 1.0, None, at_once=True)

    @rule(day=days, price=st.sampled_from([9.99, 31.7, 48.5]))
    def bid(self, day, price):
        put_offers(
            self.exchange, self.market, [replace(PEAKER, steps=(Step(60, price),))], day=day, amend="late"
        )

    @rule(day=days)
    def clear(self, day):
        service = ClearingService(self.exchange, solve, amend="corrected")
        [preview], before = service.preview(self.market.id, [day]), self.totals("ledger")
        assert service.clear(self.market.id, day).error is None
        self.assert_came_true(preview.effects, before)
        self.reached["amendments"] += day in self.cleared
        self.cleared.add(day)

    @rule(
        day=days, meter=st.sampled_from(METERS), mw=figures, price=st.none() | figures, at_once=st.booleans()
    )
    def read(self, day, meter, mw, price, at_once):
        put_readings(self.exchange, self.market, {meter: [mw] * 12 + [mw / 2] * 12}, day, amend="validated")
        if price is not None:
            put_prices(self.exchange, self.market, {"": [price - 20] * 22}, day, amend="validated")
        if at_once:
            self.settle(day)

    @rule(day=days)
    def settle(self, day):
        if day not in self.cleared:
            with pytest.raises(InputError, match="not settled"):
                settle(self.exchange, self.market, day)
            return
        before = self.totals("ledger")
        settlement = settle(self.exchange, self.market, day)
        self.assert_came_true(settlement.effects, before)
        self.reached["settlements"] += settlement.outcome == "posted"

    @precondition(lambda self: self.cleared)
    @rule(name=st.sampled_from(["Alder", "Poplar", "town"]), cents=st.integers(-9999, 9999).filter(bool))
    def adjust(self, name, cents):
        put_adjustment(self.exchange, self.market, name, f"{cents}e-2", max(self.cleared))

    @rule(day=days)
    def invoice(self, day):
        self.exchange.clock.advance(days=1)
        run = invoice(self.exchange, self.market, day)
        for held in run.held_days:
            approve(self.exchange, self.market, held)
        self.reached["invoices"] += len(run.invoices) + len(invoice(self.exchange, self.market, day).invoices)
        assert self.rows(f"SELECT * FROM ledger WHERE invoice IS NULL AND day <= '{day}'") == []
        self.assert_no_invoice_has_changed()

    @invariant()
    def invoices_and_the_rest_are_the_ledger(self):
        owed = self.totals("invoices")
        owed.update(self.totals("ledger WHERE invoice IS NULL"))
        assert owed == self.totals("ledger") == self.totals("participant_days", "total_cents")
        numbers = [number for (number,) in self.rows("SELECT number FROM invoices ORDER BY 1")]
        assert numbers == list(range(1, len(self.documents) + 1))

    @invariant()
    def the_ledger_only_grows_and_each_posting_sums_to_zero(self):
        entries = Counter(self.rows("SELECT day, posting, participant, unit, kind, amount_cents FROM ledger"))
        assert entries >= self.entries
        self.entries = entries
        assert self.rows("SELECT day FROM ledger GROUP BY day, posting HAVING sum(amount_cents) <> 0") == []

    def teardown(self):
        with self.stack:
            self.assert_no_invoice_has_changed()
            assert self.totals("charge_lines", "amount * 100") == self.totals("ledger")
            assert_sound(self.exchange, self.market)
            sql = "SELECT count(*) FROM ledger WHERE reverses_posting IS NOT NULL AND invoice IS NOT NULL"
            self.reached["invoiced reversals"] += self.rows(sql)[0][0]

    def totals(self, source, cents="amount_cents"):
        sums = self.rows(f"SELECT participant, sum({cents}) FROM {source} GROUP BY participant")
        return Counter({name: round(total) for name, total in sums})

    def assert_came_true(self, effects, before):
        before.update({effect.participant: effect.change_cents for effect in effects})
        assert self.totals("ledger") == before

    def assert_no_invoice_has_changed(self):
        with self.exchange.database.reading() as connection:
            for each in list_invoices(connection, self.market.id):
                document = load_invoice(connection, self.market, each)
                lines = list(charge_lines_of(connection, document.statement))
                assert round(100 * sum(line.amount for line in lines)) == each.amount_cents
                shown = (document.to_dict(), invoice_page(document), lines)
                assert self.documents.setdefault(each.number, shown) == shown


def run(new_address, examples):
    reached = Counter()
    options = settings(max_examples=examples, stateful_step_count=20, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: MarketLife(new_address, reached), settings=options)
    assert len(+reached) == 4, reached


@pytest.mark.slow
def test_on_sqlite(sqlite_template):
    def new_address(stack):
        return str(shutil.copy(sqlite_template, Path(stack.enter_context(tempfile.TemporaryDirectory()))))

    run(new_address, examples=12)


def test_on_postgres(postgres_server, postgres_template):
    run(lambda stack: stack.enter_context(postgres_database(postgres_server, postgres_template)), examples=5)
