import math
from dataclasses import fields, is_dataclass, replace

import pytest

from market_engine.checker import check
from market_engine.clearing.engine import clear
from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.kinds import Step, ThermalUnit
from market_engine.market.network import Line
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.result import Imbalance, LineResult
from tests.support import by_hand
from tests.support.by_hand import plan, result_of, unit_result, with_unit

NOT_RECOMPUTED = {"price_gap", "schedule_gap", "curve_error_per_mwh"}


def each_number_changed(value, change, path=""):
    """Copies of a result, each with one of its numbers changed."""
    if is_dataclass(value):
        for name in {field.name for field in fields(value)} - NOT_RECOMPUTED:
            for where, new in each_number_changed(getattr(value, name), change, f"{path}.{name}"):
                yield where, replace(value, **{name: new})
    elif isinstance(value, dict):
        for key, item in value.items():
            for where, new in each_number_changed(item, change, f"{path}[{key}]"):
                yield where, value | {key: new}
    elif isinstance(value, tuple):
        for i, item in enumerate(value):
            for where, new in each_number_changed(item, change, f"{path}[{i}]"):
                yield where, (*value[:i], new, *value[i + 1 :])
    elif isinstance(value, int | float):
        yield path, change(value)


def complaints(case, result):
    return "\n".join(check(case, result))


@pytest.mark.parametrize("worked", by_hand.WORKED)
def test_results_worked_by_hand_pass(worked):
    assert check(*worked()) == []


@pytest.mark.parametrize("worked", by_hand.WORKED)
@pytest.mark.parametrize(
    "change", [lambda x: x + 0.25, lambda x: x - 0.25, lambda x: math.nan, lambda x: "text"]
)
def test_any_one_changed_number_is_found(worked, change):
    case, result = worked()
    missed = [where for where, changed in each_number_changed(result, change) if not check(case, changed)]
    # With no reserve to buy, its price multiplies nothing, and a best plan may hold any.
    harmless = () if case.reserve_mw else ("prices.reserve", "best.reserve_mw")
    harmless += (".rounds", "prices.round")  # counts, on which no money rests
    assert [where for where in missed if not any(part in where for part in harmless)] == []


def test_a_price_changed_by_a_cent_is_found():
    case, result = by_hand.start_sets_price()
    changed = replace(result, prices=replace(result.prices, energy={"system": (50.01,)}))
    assert "A: its profit is 2,400, but works out at 2,400.8" in check(case, changed)


def test_missing_parts_are_named():
    case, result = by_hand.parallel_lines()
    assert "unit P is missing" in complaints(case, replace(result, units={"A": result.units["A"]}))
    assert "line long is missing" in complaints(case, replace(result, lines={"short": result.lines["short"]}))
    assert "0 values where there should be 1" in complaints(case, with_unit(result, "A", schedule=plan([])))
    assert "not that of its offer" in complaints(case, with_unit(result, "A", participant="thief"))


def test_prices_alone_are_held_to_the_cap():
    case, result = by_hand.start_sets_price()
    prices_only = replace(result, cost=None, units={})
    assert check(case, prices_only) == []
    assert "not between the floor" in complaints(replace(case, price_cap=45), prices_only)


def test_reserve_is_awarded_up_to_the_requirement_and_no_more():
    case, result = by_hand.with_reserve()
    assert "come to 70 MW, but requirement system is 60" in complaints(replace(case, reserve_mw=60), result)
    assert "come to 70 MW, but requirement system is 80" in complaints(replace(case, reserve_mw=80), result)
    assert "but the case requires none" in complaints(replace(case, reserve_mw=0), result)


def test_a_best_plan_may_not_earn_less_than_the_schedule():
    case, result = by_hand.start_sets_price()
    changed = with_unit(result, "A", best=plan([10], 200), best_profit=300)
    assert "beats its best profit" in complaints(case, changed)


def test_a_unit_that_must_run_is_not_made_whole():
    case, result = by_hand.start_sets_price()
    must_run = replace(case, offers=[case.offers[0], replace(case.offers[1], must_run=True)])
    assert "B: its make-whole is 500, but works out at 0" in check(must_run, result)


def test_shortage_cannot_feed_a_bid():
    case, result = by_hand.wind_and_bids()
    changed = replace(result, imbalances=(Imbalance("shortage", 1, "system", 5, ""),))
    assert "more than the load of 0" in complaints(case, changed)


def test_flows_split_by_reactance():
    case, result = by_hand.parallel_lines()
    even = {"short": LineResult((30,), (60,)), "long": LineResult((30,), (0,))}
    assert "line short is 30 MW, but works out at 40" in complaints(case, replace(result, lines=even))


def test_a_limit_is_passed_only_at_a_penalty_and_openly():
    case, result = by_hand.parallel_lines()
    hard = replace(case, lines=[case.lines[0], replace(case.lines[1], limit_mw=15)])
    soft = replace(case, lines=[case.lines[0], replace(hard.lines[1], penalty_per_mwh=0.0)])
    declared = replace(result, imbalances=(Imbalance("overload", 1, "long", 5, ""),))
    assert "5 MW past its limit" in complaints(hard, declared)
    assert "its overload is 0, but works out at 5" in complaints(soft, result)
    assert check(soft, declared) == []


def test_each_island_balances_by_itself():
    case, result = by_hand.parallel_lines()
    cut = replace(case, lines=[Line("short", "1", "3", 0.1, 40), Line("long", "2", "4", 0.2, 40)])
    prices = replace(result.prices, energy=result.prices.energy | {"3": (10,), "4": (50,)})
    assert "stranded" in complaints(cut, replace(result, prices=prices))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"max_charge_mw": 15}, "in period 1 it charges 20 MW"),
        ({"min_discharge_mw": 18}, "in period 2 it discharges 16 MW"),
        ({"max_level_mwh": 12}, "after period 1 it holds 16 MWh"),
        ({"min_final_level_mwh": 5}, "after period 2 it holds 0 MWh"),
        ({"loss_per_period": 0.5}, "after period 2 it holds -8 MWh"),
        ({"discharge_efficiency": 0.8}, "after period 2 it holds -4 MWh"),
        ({"charge_cost_per_mwh": 1, "discharge_cost_per_mwh": 2}, "its cost is 0, but works out at 52"),
    ],
)
def test_storage_limits(change, complaint):
    case, result = by_hand.arbitrage()
    changed = replace(case, offers=[*case.offers[:2], replace(case.offers[2], **change)])
    assert complaint in complaints(changed, result)


def test_a_responsive_consumer_is_valued_by_a_logarithm():
    a, consumer = ThermalUnit("A", [Step(100, 20)]), ResponsiveConsumer(1000, constant_per_h=7)
    case = Case(1, [a], [Load(10)], consumers=[consumer])
    value = 1000 * math.log(50) + 7
    units = [unit_result(a, plan([60], 1200)), unit_result(consumer, plan([-50], -value), value - 1000)]
    totals = {"demand_mw": (60,), "cost": 1200, "demand_value": value, "dual_value": 1200 - value}
    assert check(case, result_of(case, [20], units, **totals)) == []


def test_a_product_named_reserve_is_not_taken_for_reserve_mw():
    case, _ = by_hand.with_reserve()
    offers = [replace(unit, reserves=[ReserveOffer("reserve", math.inf)]) for unit in case.offers]
    named = replace(
        case,
        offers=offers,
        reserve_mw=0.0,
        products=[ReserveProduct("reserve", shares_ramp=True)],
        requirements=[ReserveRequirement("system", ["reserve"], case.reserve_mw)],
    )
    short, spelled_out = clear(case), clear(named)
    assert short.prices.reserve == spelled_out.prices.products["reserve"]["system"] == (18,)
    assert spelled_out.prices.reserve == (0,)
    assert not (short.prices.products or short.requirement_prices)
    assert not any(unit.products_mw for unit in short.units.values())
    assert not any(any(unit.reserve_mw) for unit in spelled_out.units.values())
