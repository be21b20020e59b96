"""Checks that a result has its case's units, buses, lines and periods, and a finite number for each."""

import math
from collections.abc import Iterable, Iterator, Sequence

from market_engine.checker.kinds import rules_of
from market_engine.checker.tolerance import MW
from market_engine.market.case import Case
from market_engine.market.errors import AboutUnit
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.result import Imbalance, Plan, Result, UnitResult
from market_engine.market.series import by_period
from market_engine.market.settings import RULES


def problems(case: Case, result: Result) -> Iterator[str]:
    if (result.periods, result.period_minutes) != (case.periods, case.period_minutes):
        yield (
            f"the result has {result.periods} periods of {result.period_minutes} minutes, "
            f"but the case has {case.periods} of {case.period_minutes}"
        )
    if result.status not in ("optimal", "feasible"):
        yield f"the status {result.status!r} is neither optimal nor feasible"
    yield from _same_names("bus", result.prices.energy, case.buses)
    for bus, prices in result.prices.energy.items():
        yield from _numbers(f"the prices at {bus}", prices, case.periods)
    yield from _numbers("the reserve prices", result.prices.reserve, case.periods)
    if not any(by_period(case.reserve_mw, case.periods)) and _uses_system_reserve(result):
        yield "the result prices or awards reserve_mw, but the case requires none"
    yield from _numbers("the demand", result.demand_mw, case.periods)
    yield from _numbers("the dual value", [result.dual_value], 1)
    yield from _same_names("product", result.prices.products, [product.name for product in case.products])
    yield from _same_names("requirement", result.requirement_prices, [one.name for one in case.requirements])
    yield from _same_names("line", result.lines, [line.name for line in case.lines])
    yield from _same_names("interface", result.interfaces, [each.name for each in case.interfaces])
    yield from _same_names("budget", result.budgets, [budget.name for budget in case.budgets])
    if result.prices.carriers != case.other_carriers:
        yield "the carriers of the result's buses are not those of the case"
    if result.rule not in RULES:
        yield f"there is no rule {result.rule!r}"
    for one in result.constraints:
        if (
            not (one.line in result.lines or one.line in result.interfaces)
            or one.period not in range(1, case.periods + 1)
            or not math.isfinite(one.price_per_mwh)
        ):
            yield f"period {one.period}: there can be no binding limit of {one.line} at {one.price_per_mwh}"
    if (certificate := result.certificate) is not None:
        yield from _numbers("the certificate's bounds", [certificate.lower_bound, certificate.upper_bound], 2)
        yield from _imbalance_problems(case, result, certificate.imbalances)
        responders = {one.name for one in case.responders}
        for name, weighted in certificate.mix.items():
            for _, plan in weighted:
                if plan.net_mw is not None and name not in responders:
                    yield f"{name}: a plan in the certificate has output by bus, which only a responder may"
                yield from _plan_problems(f"{name}: a plan in the certificate", plan, case.periods)
    for name, line in result.lines.items():
        yield from _numbers(f"the prices of line {name}", line.price_per_mwh, case.periods)
    for name, interface in result.interfaces.items():
        yield from _numbers(f"the prices of interface {name}", interface.price_per_mwh, case.periods)
        if result.cost is not None:
            yield from _numbers(f"the flows of interface {name}", interface.flow_mw, case.periods)
    if result.cost is not None:
        yield from _schedule_problems(case, result)


def _uses_system_reserve(result: Result) -> bool:
    used = (result.prices.reserve, *(unit.reserve_mw for unit in result.units.values()))
    return any(any(series) and max(map(abs, series)) > MW for series in used)


def _schedule_problems(case: Case, result: Result) -> Iterator[str]:
    offers = case.offers_and_consumers
    offered = {
        name: (getattr(o, "result_kind", "responsive"), o.participant, o.bus) for name, o in offers.items()
    }
    yield from _same_names(
        "unit", result.units, [*offered, *(responder.name for responder in case.responders)]
    )
    for name, unit in result.units.items():
        kind, participant, bus = offered.get(name, ("responder", unit.participant, unit.bus))
        listed = (unit.name, unit.kind, unit.participant, case.priced_at(unit.bus))
        if listed != (name, kind, participant, case.priced_at(bus)):
            yield f"{name}: its name, kind, participant or bus is not that of its offer"
        if name in offered and any(one.net_mw is not None for one in (unit, unit.schedule, unit.best)):
            yield f"{name}: it has output by bus, which only a responder may"
        yield from (
            AboutUnit(problem, name) for problem in _unit_problems(unit, offers.get(name), case.periods)
        )
    for name, line in result.lines.items():
        yield from _numbers(f"the flows of line {name}", line.flow_mw, case.periods)
    yield from _imbalance_problems(case, result, result.imbalances)


def _plan_problems(what: str, plan: Plan, periods: int) -> Iterator[str]:
    for series in (
        plan.on,
        plan.output_mw,
        plan.reserve_mw,
        plan.on_share or plan.on,
        plan.level_mwh or plan.on,
        plan.charge_mw or plan.on,
        *plan.products_mw.values(),
    ):
        if len(series) != periods or not math.isfinite(sum(series)):
            yield from _numbers(what, series, periods)
    if not set(plan.on) <= {0, 1} or not all(0 <= share <= 1 + 1e-6 for share in plan.on_share or ()):
        yield f"{what} is neither on nor off in some period"


def _unit_problems(unit: UnitResult, offer: object, periods: int) -> Iterator[str]:
    yield from _plan_problems(f"{unit.name}: its schedule", unit.schedule, periods)
    if unit.best is not unit.schedule:
        yield from _plan_problems(f"{unit.name}: its best plan", unit.best, periods)
    if rules_of(offer).levels_mwh:
        yield from _numbers(f"{unit.name}: its levels", unit.level_mwh or (), periods)
    for bus, net_mw in (unit.net_mw or {}).items():
        yield from _numbers(f"{unit.name}: its output at {bus}", net_mw, periods)


def _imbalance_problems(case: Case, result: Result, imbalances: Sequence[Imbalance]) -> Iterator[str]:
    has_system_reserve = any(by_period(case.reserve_mw, case.periods))
    places = {
        "shortage": result.prices.energy,
        "surplus": result.prices.energy,
        "reserve_shortfall": (SYSTEM_BUS,) if has_system_reserve else result.requirement_prices,
        "overload": result.lines,
    }
    for item in imbalances:
        known = item.place in places.get(item.kind, ()) and 1 <= item.period <= case.periods
        if not (known and 0 <= item.mw < math.inf):
            yield f"period {item.period}: there can be no {item.kind} of {item.mw} MW at {item.place}"


def _same_names(noun: str, found: Iterable[str], expected: Iterable[str]) -> Iterator[str]:
    found, expected = set(found), set(expected)
    yield from (f"{noun} {name} is missing from the result" for name in sorted(expected - found))
    yield from (f"{noun} {name} is in the result but not in the case" for name in sorted(found - expected))


def _numbers(what: str, values: Sequence[float], count: int) -> Iterator[str]:
    if len(values) != count:
        yield f"{what}: {len(values)} values where there should be {count}"
    elif not math.isfinite(sum(values)):
        yield f"{what}: a value is not a finite number"
