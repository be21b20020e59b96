"""Cases with results worked out on paper, so that what reads a result is tested without a solver."""

from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import DemandBid, ProfiledUnit, StartCost, Step, StorageUnit, ThermalUnit
from market_engine.market.network import Line
from market_engine.market.responder import Prices
from market_engine.market.result import BindingConstraint, Imbalance, LineResult, Plan, Result, UnitResult

BACKSTOP = ThermalUnit("P", [Step(200, 50)])


def plan(output_mw, cost=0.0, reserve_mw=None, on=None):
    on = tuple(on or (int(mw != 0) for mw in output_mw))
    return Plan(on, tuple(output_mw), tuple(reserve_mw or [0.0] * len(output_mw)), cost)


def unit_result(offer, schedule, profit=0.0, best=None, best_profit=None, **fields):
    return UnitResult(
        name=offer.name,
        participant=offer.participant,
        kind=getattr(offer, "kind", "responsive"),
        bus=offer.bus,
        schedule=schedule,
        best=best or schedule,
        profit=profit,
        best_profit=profit if best_profit is None else best_profit,
        **{"make_whole": max(0.0, -profit)} | fields,
    )


def result_of(case, prices, units, *, reserve_prices=None, **fields):
    energy = prices if isinstance(prices, dict) else {"system": tuple(prices)}
    defaults = {"demand_mw": (0.0,) * case.periods, "dual_value": 0.0, "cost": 0.0, "schedule_gap": 0.0}
    return Result(
        rule="chp",
        method="exact",
        status="optimal",
        periods=case.periods,
        period_minutes=case.period_minutes,
        prices=Prices(energy, tuple(reserve_prices or [0.0] * case.periods)),
        price_gap=0.0,
        iterations=(),
        units={unit.name: unit for unit in units},
        **defaults | fields,
    )


def with_unit(result, name, **changes):
    return replace(result, units={**result.units, name: replace(result.units[name], **changes)})


def start_sets_price():
    a = ThermalUnit("A", [Step(100, 20)])
    b = ThermalUnit("B", [Step(100, 40)], min_mw=50, start_costs=[StartCost(1000)])
    case = Case(1, [a, b], [Load(130)])
    units = [
        unit_result(a, plan([80], 1600), 2400, plan([100], 2000), 3000),
        unit_result(b, plan([50], 3000), -500, plan([0]), 0),
    ]
    return case, result_of(case, [50], units, demand_mw=(130,), cost=4600, dual_value=3500)


def with_reserve():
    a, b = ThermalUnit("A", [Step(100, 20)]), ThermalUnit("B", [Step(100, 40)])
    c = ThermalUnit("C", [Step(50, 60)], min_mw=20, start_costs=[StartCost(500)])
    case = Case(1, [a, b, c], [Load(150)], reserve_mw=70)
    units = [
        unit_result(a, plan([100], 2000), 3800),
        unit_result(b, plan([30], 1200, [70]), 1800),
        unit_result(c, plan([20], 1700), -540, plan([0]), 0),
    ]
    totals = {"demand_mw": (150,), "cost": 4900, "dual_value": 4360}
    return case, result_of(case, [58], units, reserve_prices=[18], **totals)


def short_then_surplus():
    m = ThermalUnit("M", [Step(100, 20)], min_mw=50, must_run=True)
    case = Case(2, [m], [Load((130, 30))], price_cap=3000, price_floor=-500)
    imbalances = (
        Imbalance("shortage", 1, "system", 30, "capacity"),
        Imbalance("surplus", 2, "system", 20, "M must run"),
    )
    units = [unit_result(m, plan([100, 50], 3000), 272_000)]
    totals = {"demand_mw": (130, 30), "cost": 3000, "dual_value": 103_000}
    return case, result_of(case, [3000, -500], units, imbalances=imbalances, **totals)


def wind_and_bids():
    w, a = ProfiledUnit("W", 80, -15), ThermalUnit("A", [Step(100, 20)])
    bid = DemandBid("D", [Step((50, 120), 100)])
    case = Case(2, [w, a, bid])
    units = [
        unit_result(w, plan([50, 80], -1950), 2800),
        unit_result(a, plan([0, 40], 800), 0),
        unit_result(bid, plan([-50, -120], -17_000), 15_350),
    ]
    totals = {"demand_mw": (50, 120), "cost": -1150, "demand_value": 17_000, "dual_value": -18_150}
    return case, result_of(case, [-15, 20], units, **totals)


def parallel_lines():
    a, p = ThermalUnit("A", [Step(200, 10)], bus="1"), replace(BACKSTOP, bus="2")
    lines = [Line("short", "1", "2", 0.1, 40), Line("long", "1", "2", 0.2, 40)]
    case = Case(1, [a, p], [Load(100, bus="2")], lines=lines)
    units = [unit_result(a, plan([60], 600)), unit_result(p, plan([40], 2000))]
    flows = {"short": LineResult((40,), (60,)), "long": LineResult((20,), (0,))}
    totals = {"demand_mw": (100,), "cost": 2600, "dual_value": 2600, "congestion_rent": 2400}
    totals["constraints"] = (BindingConstraint("short", None, 1, 60, 40, 40),)
    return case, result_of(case, {"1": (10,), "2": (50,)}, units, lines=flows, **totals)


def arbitrage():
    a = ThermalUnit("A", [Step(100, 10)])
    s = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, charge_efficiency=0.8)
    case = Case(2, [a, BACKSTOP, s], [Load((50, 130))])
    units = [
        unit_result(a, plan([70, 100], 1700), 4000),
        unit_result(BACKSTOP, plan([0, 14], 700)),
        unit_result(s, plan([-20, 16]), 600, level_mwh=(16, 0)),
    ]
    return case, result_of(case, [10, 50], units, demand_mw=(50, 130), cost=2400, dual_value=2400)


WORKED = (start_sets_price, with_reserve, short_then_surplus, wind_and_bids, parallel_lines, arbitrage)
