"""What cannot be served sets no price. `MARKET_ENGINE_TEST_SEEDS=300` runs more of the random markets."""

import os
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from market_engine import Case, Line, Load, Order, OrderRow, PricingSettings, ProfiledUnit, Step, ThermalUnit
from market_engine.clearing import servable
from market_engine.clearing.engine import clear
from market_engine.clearing.resources.plans import COST
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.errors import FailedForUnits, MissedLevel, UnservableOrders
from market_engine.market.kinds import DemandBid, StorageUnit, UnitState
from market_engine.market.look_ahead import part_of
from market_engine.market.series import by_period
from market_engine.market.settings import DemandResponse, NetworkSettings
from market_engine.operation.day.clearing_day import solve_case
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.set_aside import solved_without_impossible
from market_engine.operation.inputs.network import plan_network
from market_engine.settlement.ledger import day_ahead_posting
from tests.support.random_markets import Draw
from tests.support.stored import DAY, make_market, put_demand, put_offers

SEEDS = range(int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", 8)))
CHEAP, DEAR = ThermalUnit("cheap", [Step(100, 10)]), ThermalUnit("dear", [Step(100, 50)])


def block(name, side, mw, price, **terms):
    rows = [OrderRow(period, own, price) for period, own in enumerate(np.atleast_1d(mw).tolist(), 1)]
    return Order(name, side, rows, type="block", participant="trader", **terms)


def cleared(*orders, units=(CHEAP, DEAR), load_mw=(80.0,), **terms):
    """The case as cleared, its prices and uplift, and the names of what was set aside."""
    case = Case(len(load_mw), (*units, *orders), [Load(load_mw)], **terms)
    case, result, causes = solved_without_impossible(case, solve_case)
    return case, (result.prices.energy["system"], round(result.uplift, 6)), sorted(causes)


@pytest.mark.parametrize("rule", ["chp", "ip", "dispatchable"])
@pytest.mark.parametrize(("side", "mw", "price"), [("buy", 121, 9000), ("sell", 81, -900)])
def test_a_block_just_past_what_can_be_served_is_set_aside(rule, side, mw, price):
    _, outcome, gone = cleared(block("X", side, mw, price), pricing=PricingSettings(rule=rule))

    assert (outcome, gone) == (((10,), 0), ["X"])


def test_a_case_is_priced_as_it_is_stated():
    result = clear(Case(1, [CHEAP, DEAR, block("X", "buy", 121, 9000)], [Load(80)]))

    assert result.prices.energy["system"] == (9000,)


def test_orders_that_fit_or_that_are_out_of_the_money_stay():
    orders = block("fits", "buy", 120, 30), block("too low", "buy", 900, 5)

    assert cleared(*orders)[1:] == (((30,), 400), [])


def test_a_block_that_the_schedule_wholly_accepts_stays_though_it_spills():
    rigid = ThermalUnit("rigid", [Step(200, 10)], min_mw=200)

    assert cleared(block("X", "sell", 90, 5), units=[rigid])[2] == []


def test_a_divisible_block_is_cut_by_one_ratio_and_its_child_with_it():
    parent = block("parent", "buy", [1000, 100], 9000, min_ratio=0.05)
    child = block("child", "buy", [0, 200], 9000, min_ratio=0, parent="parent")

    case, outcome, gone = cleared(parent, child, load_mw=(80.0, 80.0))

    assert case.servable_mw == {"parent": (120, 12), "child": (0, 24)}
    assert (outcome, gone) == (((50, 50), 0), [])


def test_a_complex_order_is_cut_period_by_period():
    rows = [OrderRow(1, 1000, 9000, 50), OrderRow(2, 10, 9000)]

    case, outcome, _ = cleared(Order("X", "buy", rows, type="complex"), load_mw=(80.0, 80.0))

    assert (case.servable_mw, outcome) == ({"X": (120, 10)}, ((50, 10), 0))


def test_a_child_is_tested_with_its_parent_and_rivals_without_each_other():
    family = block("parent", "buy", 70, 9000), block("child", "buy", 70, 9000, parent="parent")
    rivals = [block(name, "buy", 110, price, exclusive_group="g") for name, price in (("a", 900), ("b", 800))]

    assert cleared(*family)[1:] == (((50,), 0), ["child"])
    assert cleared(*rivals)[1:] == (((50,), 0), [])


def test_an_order_cannot_lean_on_another_that_cannot_be_served():
    pair = block("buyer", "buy", 1000, 9000), block("seller", "sell", 5000, 8000)

    assert cleared(*pair)[1:] == (((10,), 0), ["buyer", "seller"])


@pytest.mark.parametrize("matched_mw", [[], [5500]])
def test_a_traders_blocks_do_not_serve_each_other_in_fractions(matched_mw):
    """No number of 4,000 MW purchases is within the fleet's reach of any number of 3,000 MW sales."""
    orders = [block(f"b{k}", "buy", 4000, 10_000) for k in (1, 2)]
    orders += [block(f"s{k}", "sell", 3000, -1000) for k in (1, 2)]
    matched = [block(side, side, mw, 10) for mw in matched_mw for side in ("buy", "sell")]

    assert cleared(*orders, *matched)[1:] == (((10,), 0), ["b1", "b2", "s1", "s2"])


def test_a_traders_block_that_could_take_the_place_of_another_stays():
    orders = [block(f"b{k}", "buy", 70, 900) for k in (1, 2)]

    assert cleared(*orders, block("s", "sell", 5, 5000))[1:] == (((900,), 50 * 850), [])


def test_ramps_and_required_reserve_limit_what_can_be_served():
    slow = ThermalUnit("slow", [Step(500, 10)], ramp_up_mw_per_h=30, initial=UnitState(True, 9, 80))

    assert cleared(block("X", "buy", 31, 9000), units=[slow])[1:] == (((10,), 0), ["X"])
    assert cleared(block("X", "buy", 101, 9000), reserve_mw=20)[1:] == (((10,), 0), ["X"])


def test_on_a_day_of_shortage_only_more_shortage_counts():
    orders = block("short", "buy", [5, 20], 10_000), block("fits", "buy", [0, 120], 30)

    assert cleared(*orders, load_mw=(250.0, 80.0))[2] == ["short"]


def test_a_ladder_of_many_orders_takes_few_tests(monkeypatch):
    monkeypatch.setattr(servable, "MOST_TESTS", 20)
    ladder = [block(f"X{k}", "buy", 121 + k, 9000 - k) for k in range(300)]

    _, outcome, gone = cleared(*ladder, block("honest", "buy", 120, 30))

    assert (outcome, gone) == (((30,), 400), sorted(order.name for order in ladder))


def test_orders_that_are_left_untested_get_no_more_than_the_schedule_gave_them(monkeypatch):
    monkeypatch.setattr(servable, "MOST_TESTS", 2)
    ladder = [block(f"X{k}", "buy", 121 + k, 9000 - k, min_ratio=0) for k in range(30)]

    case, outcome, _ = cleared(*ladder)

    assert (case.servable_mw, outcome) == ({"X0": (120,)}, ((50,), 0))


def test_blame_survives_pickling():
    failure, orders, warning = pickle.loads(
        pickle.dumps(
            (
                FailedForUnits("no", {"A": "why"}),
                UnservableOrders({"B": "why"}, {"C": (1.0,)}),
                MissedLevel("low", "D"),
            )
        )
    )

    assert (str(failure), failure.causes) == ("no", {"A": "why"})
    assert (orders.causes, orders.servable_mw) == ({"B": "why"}, {"C": (1.0,)})
    assert (type(warning), warning, warning.unit) == (MissedLevel, "low", "D")


@pytest.mark.parametrize("wrong_cost", [-7.0, np.inf])
def test_a_fault_of_the_compiled_oracle_sets_no_offer_aside(monkeypatch, wrong_cost):
    sound = ThermalFleet.best_response

    def faulty(self, prices, members, status):
        plans = sound(self, prices, members, status)
        plans[members == 0, COST, 0] += wrong_cost
        return plans

    monkeypatch.setattr(ThermalFleet, "best_response", faulty)

    case, outcome, gone = cleared(units=(CHEAP, DEAR, replace(DEAR, name="spare")))

    assert (case.pricing.oracle, outcome, gone) == ("pulp", ((10,), 0), [])


# In 11 elastic demand follows the order's price. In 24 a dive accepts the order.
@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
@pytest.mark.parametrize(("seed", "periods"), [*((seed, 4) for seed in SEEDS), (11, 4), (24, 24)])
def test_an_order_that_fails_at_its_minimum_moves_no_price_and_no_cent(exchange, seed, periods):
    draw = Draw(seed)
    market = _random_market(exchange, draw)
    with exchange.database.reading() as connection:
        day = day_inputs(connection, market, DAY).case
    longer = day.look_ahead and part_of(day.look_ahead, range(periods + 2))
    day = replace(part_of(day, range(periods)), look_ahead=longer)
    case, before, _ = solved_without_impossible(day, solve_case)
    slack_mw = sum(item.mw for item in before.imbalances)
    hostile = _hostile_order(draw, day, "sell" if seed % 2 else "buy", slack_mw)
    longer = longer and replace(longer, offers=(*longer.offers, hostile))

    other, after, _ = solved_without_impossible(
        replace(day, offers=(*day.offers, hostile), look_ahead=longer), solve_case
    )

    assert _figures(after.prices.energy) == pytest.approx(_figures(before.prices.energy), abs=1e-6)
    if unit := after.units.get("hostile"):
        # It is out of the money, so it is not tested. The search may end on another schedule that is as good.
        assert not any(unit.best.on) and not any(unit.on)
    else:
        assert _cents(other, after) == _cents(case, before)


def _figures(prices):
    return [price for bus in sorted(prices) for price in prices[bus]]


def _cents(case, result):
    posting = day_ahead_posting(case, result, "lost_opportunity", "operator")
    return {entry[:3]: entry.amount_cents for entry in posting.entries if entry.amount_cents}


def _random_market(exchange, draw):
    """Three buses in a ring, with load in the first four periods."""
    rule = draw.choice(["chp", "chp", "ip", "dispatchable", "european"])
    settings = draw.some(0.4, network=NetworkSettings(contingencies="all"))
    offers = [ProfiledUnit(f"P{bus}", draw.randint(30, 90), draw.uniform(60, 200), bus=bus) for bus in "123"]
    offers.append(
        DemandBid("bid", (Step(draw.randint(5, 40), draw.uniform(20, 150)),), bus=draw.choice("123"))
    )
    if rule != "european":
        settings |= draw.some(
            0.15, look_ahead_h=3.0, reserve_share=0.05, demand_response=DemandResponse(utility=900)
        )
        for k in range(draw.randint(1, 3)):
            mw, terms = (
                draw.randint(30, 120),
                draw.some(0.5, min_up_h=3, ramp_up_mw_per_h=25, no_load_cost_per_h=200),
            )
            steps = (Step(mw, draw.uniform(10, 80)),)
            offers.append(
                ThermalUnit(
                    f"T{k}", steps, min_mw=mw * draw.choice([0, 0.2]), bus=draw.choice("123"), **terms
                )
            )
        if draw.chance(0.5):
            offers.append(
                StorageUnit(
                    "S",
                    max_charge_mw=20,
                    max_discharge_mw=20,
                    max_level_mwh=40,
                    charge_efficiency=0.9,
                    bus="2",
                )
            )
    market = make_market(exchange, (), pricing=PricingSettings(rule=rule), **settings)
    with exchange.changing(market.id) as change:
        plan_network(
            change,
            [
                Line(a + b, a, b, draw.uniform(0.05, 0.3), draw.randint(30, 120))
                for a, b in ("12", "23", "13")
            ],
        ).store(change)
    put_offers(exchange, market, offers)
    orders = [_order(draw, f"O{k}", draw.choice(["buy", "sell"]), draw.uniform(10, 200)) for k in range(4)]
    first, second = (
        replace(_order(draw, n, "sell", draw.uniform(10, 90), "block"), exclusive_group="g") for n in "ab"
    )
    child = replace(_order(draw, "c", "sell", draw.uniform(10, 90), "block"), parent="a")
    put_offers(exchange, market, [*orders, first, second, child], day=DAY)
    for bus in "23":
        put_demand(exchange, market, [draw.uniform(30, 80) for _ in range(4)] + [30.0] * 20, bus=bus)
    return market


def _order(draw, name, side, price, type=None):
    type, start = type or draw.choice(["step", "block", "block", "complex"]), draw.randint(1, 3)
    share = draw.choice([0.3, 1.0])
    sizes = {period: draw.uniform(5, 60) for period in range(start, start + draw.randint(1, 2))}
    rows = [OrderRow(period, mw, price, mw * share * (type == "complex")) for period, mw in sizes.items()]
    terms = {"block": {"min_ratio": share}, "complex": {"fixed_cost": draw.uniform(0, 300)}}.get(type, {})
    return Order(name, side, tuple(rows), type=type, participant="trader", bus=draw.choice("123"), **terms)


def _hostile_order(draw, case, side, slack_mw):
    """It grows in one period until its minimum leaves more slack there than the whole day had without it."""
    price = draw.choice(
        [9000, 500, draw.uniform(0, 200)] if side == "buy" else [-900, 1, draw.uniform(0, 200)]
    )
    order = _order(draw, "hostile", side, price, draw.choice(["block", "complex"]))
    if order.type == "block":
        order = replace(order, **draw.some(0.25, parent="b", exclusive_group="g"))
    first, sign = order.rows[0], 1 if side == "sell" else -1
    least_mw = first.min_mw or first.mw * order.min_ratio
    factor = 1.0
    while _least_slack_mw(case, first.period - 1, order.bus, sign * factor * least_mw) <= slack_mw + 0.01:
        factor *= 1.2
    grown = first._replace(mw=factor * first.mw, min_mw=factor * first.min_mw)
    return replace(order, rows=(grown, *order.rows[1:]))


def _least_slack_mw(case, t, bus, mw):
    """A lower bound, by a power flow of one period in which every offer may give any part of its size."""
    low, high, fixed = np.zeros((3, 3))
    fixed[int(bus) - 1] = mw
    for load in case.loads:
        fixed[int(load.bus) - 1] -= by_period(load.demand_mw, case.periods)[t]
    for consumer in case.consumers:
        low[int(consumer.bus) - 1] -= by_period(consumer.spend_per_h, case.periods)[t] / case.lowest_price
    for offer in case.offers:
        at = int(offer.bus) - 1
        if isinstance(offer, StorageUnit):
            low[at], high[at] = low[at] - offer.max_charge_mw, high[at] + offer.max_discharge_mw
            continue
        if isinstance(offer, Order):
            size_mw = sum(row.mw for row in offer.rows if row.period == t + 1)
        else:
            size_mw = offer.max_mw if isinstance(offer, ProfiledUnit) else offer.steps[-1].max_mw
        buys = offer.kind in ("demand", "buy_order")
        low[at], high[at] = low[at] - size_mw * buys, high[at] + size_mw * (not buys)
    rows, limits = [], []
    for lost in [None, *(case.lines if case.contingencies else ())]:
        lines = [line for line in case.lines if line is not lost]
        ends = np.array(
            [np.eye(3)[int(line.from_bus) - 1] - np.eye(3)[int(line.to_bus) - 1] for line in lines]
        )
        weighted = ends / np.array([[line.reactance] for line in lines])
        rows += list(weighted @ np.linalg.pinv(ends.T @ weighted))
        limits += [line.limit_mw for line in lines]
    flows, net = np.array(rows), np.hstack([np.eye(3), np.eye(3), -np.eye(3)])
    return linprog(
        [0] * 3 + [1] * 6,
        np.vstack([flows @ net, -flows @ net]),
        np.concatenate([limits - flows @ fixed, limits + flows @ fixed]),
        net.sum(axis=0)[None],
        [-fixed.sum()],
        [*zip(low, high, strict=True), *[(0, None)] * 6],
    ).fun
