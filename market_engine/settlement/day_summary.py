"""A result summarised for studies and pages, with its money as the ledger would post it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.day_summary import (
    BindingLine,
    Bounds,
    DaySummary,
    Earnings,
    Money,
    RealTimeTotals,
    Totals,
    UnitDay,
    result_totals,
)
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.ledger import LedgerEntry
from market_engine.market.names import OPERATOR
from market_engine.market.order_results import forgone_surpluses
from market_engine.market.reserve_results import (
    price_zones,
    product_totals,
    requirement_results,
    requirement_totals,
    value_of,
)
from market_engine.market.result import BUYER_KINDS, Result, UnitResult, by_limit
from market_engine.market.series import Series
from market_engine.settlement.as_dispatched import as_dispatched
from market_engine.settlement.imbalance import settle_imbalance
from market_engine.settlement.ledger import ledger_entries
from market_engine.settlement.purchases import purchases


def summarise_day(
    calendar: DayCalendar,
    case: Case,
    result: Result,
    uplift_policy: str,
    congestion_rent: str = "operator",
    markups: Mapping[str, float] | None = None,
) -> DaySummary:
    """Summarise a cleared day. `markups` are by unit: its offered cost less its true cost."""
    entries = ledger_entries(case, result, uplift_policy, congestion_rent)
    zones, requirements = price_zones(result), requirement_results(case, result)
    forgone = forgone_surpluses(result)
    return DaySummary(
        calendar=calendar,
        rule=result.rule,
        uplift_policy=uplift_policy if result.pays_uplift else None,
        money=Money(
            _totals(case, result, entries),
            earnings_of(result, entries, markups),
            product_totals(zones, case.period_h),
            requirement_totals(requirements, case.period_h),
        ),
        prices=result.prices,
        demand_mw=result.demand_mw,
        units=tuple(
            _unit_day(result.units[name], case.period_h, forgone.get(name)) for name in sorted(result.units)
        ),
        binding_lines=tuple(_binding_lines(case, result)),
        iterations=tuple(Bounds(step.dual_value, step.bound) for step in result.iterations),
        imbalances=result.imbalances,
        price_ranges=result.bus_price_ranges,
        price_zones=zones,
        requirements=requirements,
        budgets=result.budgets,
        electric_mw=dict(_electric_mw(case, result)),
    )


def _electric_mw(case: Case, result: Result) -> Iterator[tuple[str, Series]]:
    for unit in result.units.values():
        if unit.other_buses_mw or not case.is_electric(unit.bus):
            legs = ((unit.bus, unit.output_mw), *unit.other_buses_mw.items())
            own = (mw for bus, mw in legs if case.is_electric(bus))
            yield unit.name, tuple(map(math.fsum, zip(*own, strict=True)))


def with_real_time(
    summary: DaySummary,
    case: Case,
    result: Result,
    dispatch: DispatchedDay,
    uplift_policy: str,
    markups: Mapping[str, float] | None = None,
) -> DaySummary:
    """The summary with its second settlement, in which everyone follows the dispatch."""
    entries = settle_imbalance(case, result, (), {}, uplift_policy, 0.0, dispatch).posting.entries
    _, followed = as_dispatched(case, result, dispatch)
    prices = [price for series in followed.prices.electricity.values() for price in series]
    day_ahead = summary.money.totals
    own = RealTimeTotals(
        hours=day_ahead.hours,
        min_price_per_mwh=min(prices),
        mean_price_per_mwh=fmean(prices),
        max_price_per_mwh=max(prices),
        shortage_mwh=dispatch.shortage_mwh(case.carriers),
        cost=dispatch.cost,
        load_pays_cents=-sum(entry.amount_cents for entry in entries if _belongs_to_buyer(entry, result)),
        uplift_paid_cents=sum(entry.amount_cents for entry in entries if entry.kind == "real_time_uplift"),
        estimated_periods=len(dispatch.estimated),
    )
    totals = day_ahead._replace(
        load_pays_cents=day_ahead.load_pays_cents + own.load_pays_cents,
        uplift_paid_cents=day_ahead.uplift_paid_cents + own.uplift_paid_cents,
    )
    earnings, nothing = earnings_of(followed, entries, markups), Earnings(0, 0, 0.0)
    for name, (amount_cents, uplift_cents, *_) in summary.money.earnings.items():
        later = earnings.get(name, nothing)
        # The costs that count are the dispatch's, which the later net benefit has already.
        net_benefit = later.net_benefit + amount_cents / 100
        earnings[name] = Earnings(
            later.amount_cents + amount_cents, later.uplift_cents + uplift_cents, net_benefit, later.markup
        )
    money = summary.money._replace(totals=totals, earnings=dict(sorted(earnings.items())), real_time=own)
    return replace(summary, money=money)


def _totals(case: Case, result: Result, entries: Sequence[LedgerEntry]) -> Totals:
    return Totals(
        **result_totals(result) | {"cost": result.cost or 0.0, "schedule_gap": result.schedule_gap or 0.0},
        status=result.status,
        hours=case.periods * case.period_h,
        load_pays_cents=-sum(entry.amount_cents for entry in entries if _belongs_to_buyer(entry, result)),
        uplift_paid_cents=sum(entry.amount_cents for entry in entries if entry.kind == "uplift"),
        paradoxically_rejected=len(result.paradoxically_rejected),
        load_weighted_price_per_mwh=load_weighted_price(case, result),
    )


def load_weighted_price(case: Case, result: Result) -> float | None:
    """The mean price of electricity, weighted by each bus's and period's demand before any shortage."""
    demand_mw, prices = math.fsum(result.demand_mw), result.prices.energy
    bought = (each for each in purchases(case, result) if case.is_electric(each.bus))
    values = (value_of(each.demand_mw, prices[case.priced_at(each.bus)]) for each in bought)
    return math.fsum(values) / demand_mw if demand_mw > 1e-9 else None


def _belongs_to_buyer(entry: LedgerEntry, result: Result) -> bool:
    if entry.unit is None:
        return entry.participant != OPERATOR
    return result.units[entry.unit].kind in BUYER_KINDS


def earnings_of(
    result: Result, entries: Sequence[LedgerEntry], markups: Mapping[str, float] | None = None
) -> dict[str, Earnings]:
    amount_cents: Counter[str] = Counter()
    uplift_cents: Counter[str] = Counter()
    costs: defaultdict[str, list[float]] = defaultdict(list)
    for entry in entries:
        amount_cents[entry.participant] += entry.amount_cents
        if entry.kind in ("uplift", "real_time_uplift"):
            uplift_cents[entry.participant] += entry.amount_cents
    for unit in result.units.values():
        costs[unit.participant].append(unit.schedule.cost)
    markup: defaultdict[str, float] = defaultdict(float)
    for name, amount in (markups or {}).items():
        markup[result.units[name].participant] += amount
    return {
        name: Earnings(
            amount_cents[name],
            uplift_cents[name],
            amount_cents[name] / 100 - math.fsum(costs[name]),
            markup[name],
        )
        for name in sorted({*amount_cents, *costs})
    }


def _unit_day(unit: UnitResult, period_h: float, forgone_surplus: float | None) -> UnitDay:
    return UnitDay(
        unit=unit.name,
        participant=unit.participant,
        kind=unit.kind,
        energy_mwh=math.fsum(unit.output_mw) * period_h,
        cost=unit.schedule.cost,
        profit=unit.profit,
        lost_opportunity=unit.lost_opportunity,
        make_whole=unit.make_whole,
        on=unit.on,
        output_mw=unit.output_mw,
        forgone_surplus=forgone_surplus,
    )


def _binding_lines(case: Case, result: Result) -> Iterator[BindingLine]:
    """The limits that have a price. Each one's rent is on its own contingency's flow, so they add up.

    What a lossy link earns is the operator's, and no congestion rent.
    """
    lines = case.limited_by_name
    for (name, outage), own in sorted(by_limit(result.constraints).items()):
        rent_per_h = math.fsum(one.price_per_mwh * (one.flow_mw or 0.0) for one in own)
        yield BindingLine(
            line=name,
            from_bus=getattr(lines[name], "from_bus", ""),
            to_bus=getattr(lines[name], "to_bus", ""),
            hours=len({one.period for one in own}) * case.period_h,
            max_price_per_mwh=max(abs(one.price_per_mwh) for one in own),
            congestion_rent=0.0 if getattr(lines[name], "is_lossy", False) else rent_per_h * case.period_h,
            kind=lines[name].kind,
            outage=outage or None,
        )
