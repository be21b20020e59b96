"""The path that every change takes, tried with a kind of input that the package does not have."""

from dataclasses import replace
from datetime import timedelta

import pytest

from market_engine.market.errors import InputError
from market_engine.market.network import Line
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.inputs.changes import apply, with_event
from market_engine.operation.inputs.gates import Gates
from market_engine.operation.inputs.network import plan_network
from market_engine.store.day.days import find_day
from market_engine.store.service.events import list_events
from tests.support.databases import on_sqlite
from tests.support.stored import CHEAP, DAY, clear_day, make_market, put_demand, put_offers


@on_sqlite
def test_a_new_kind_of_input_gets_gates_amendments_events_and_flags(exchange):
    market, written = make_market(exchange), []
    put_demand(exchange, market)
    clear_day(exchange, market)

    def send(day, amend=None, participant=None, dry_run=False):
        def planner(view):
            gates = Gates(view, amend, participant)
            reason, settled = gates.reason(gates.closed([day])), gates.settled([day])
            return with_event("noted", "Noted", lambda _, k: written.append(k), day, settled, reason=reason)

        return apply(exchange, market, planner, dry_run=dry_run)

    with pytest.raises(TooLate):
        send(DAY)
    with pytest.raises(NotPermitted):
        send(DAY, "typo", "Alder")
    assert send(DAY, "typo", dry_run=True).settled_days == [DAY]
    assert not written

    send(DAY + timedelta(days=1), "needless")
    send(DAY, "typo")
    with exchange.database.reading() as connection:
        events = list_events(connection, market.id, kinds=["noted"])
        assert find_day(connection, market.id, DAY).inputs_changed
    assert [event.message for event in events] == ["Noted", "Noted (amended: typo)"]
    assert [event.id for event in events] == written


def test_lines_are_checked_again_if_an_offer_comes_before_they_are_stored(exchange):
    market, meanwhile = make_market(exchange, ()), [[replace(CHEAP, bus="island")]]

    def planner(view):
        plan = plan_network(view, [Line("x", "1", "2", 0.1)])
        put_offers(exchange, market, meanwhile.pop())
        return plan

    with pytest.raises(InputError, match="no line reaches bus island"):
        apply(exchange, market, planner)
