"""Explanations of orders."""

from dataclasses import replace
from random import Random

import pytest

from market_engine import Case, Order, OrderRow, PricingSettings
from market_engine.clearing.engine import clear_under_rules
from market_engine.reporting.explain.period import explain_period
from market_engine.reporting.explain.unit import explain_unit
from tests.support.explained import cleared_day, text_of
from tests.support.order_books import random_book


def test_a_block_that_may_not_lose_holds_the_price_up():
    """With the block accepted, any price from 0 to 50 balances the day. Below 35 the block would lose."""
    orders = [
        Order("block", "sell", [OrderRow(1, 100, 35)], type="block"),
        Order("peak", "sell", [OrderRow(1, 100, 50)]),
        Order("bid", "buy", [OrderRow(1, 100, 90)]),
    ]
    day = cleared_day(Case(1, orders, pricing=PricingSettings(rule="european")))
    assert "block sets it with a block order to sell" in text_of(section := explain_period(day, 0))
    assert section.facts["price_per_mwh"] == 35


@pytest.mark.parametrize("seed", range(12))
def test_every_order_has_a_reason_that_names_no_other_participants(seed):
    case = random_book(Random(seed), indivisible=7)
    case = replace(
        case, offers=[replace(o, participant=o.name) if o.type != "block" else o for o in case.offers]
    )
    for result in clear_under_rules(case, ["chp", "ip", "european"]).values():
        day = cleared_day(case, result)
        for order in case.offers:
            section, mwh = explain_unit(day, order.name), abs(sum(result.units[order.name].output_mw))
            text, (_, verdict, *_) = text_of(section), section.to_dict()["text"]
            assert not [o.name for o in case.offers if o.participant != order.participant and o.name in text]
            assert verdict.count(". ") >= 1
            assert section.facts["status"].endswith("rejected") == (mwh < 1e-6)
            assert sum(row["accepted_mw"] for row in section.to_dict()["periods"]) == pytest.approx(mwh)
            if "would gain" in verdict and result.rule == "european":
                assert "paradoxically" in verdict or order.parent or order.exclusive_group
        assert all(explain_period(day, t).facts["set_by"][0]["unit"] for t in range(case.periods))
