"""Put a tie into words, as the sum that gives a period's price."""

from dataclasses import replace

from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW, award_in
from market_engine.market.words import (
    fixed,
    listed,
    mw_text,
    mwh_text,
    period_clauses,
    periods_text,
    price_text,
    sentences,
)
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.earnings import fixed_costs_in
from market_engine.reporting.explain.ties import Tie


def tie_setter(day: ClearedDay, tie: Tie, t: int, product: str | None = None) -> Setter:
    """The tie solved for the price in period `t`: of energy, or else of that reserve product."""
    if tie.extra_mw(t, product) < 0:
        tie = replace(tie, first=tie.second, second=tie.first)
    unit, reason = tie.unit, tie.reason(t)
    assert reason
    limits = period_clauses(
        (s, f"its {limit.text}") for s in tie.periods for limit in unit.linking_limits_at(tie.second, s)
    )
    schedule = unit.result.schedule
    is_used = unit.is_running(schedule, t) or award_in(schedule, t, product or "") > TOLERANCE_MW
    text = sentences(
        f"{day.sets(unit) if product is None else f'{day.named(unit)} sets that'} through {reason.text}.",
        _choice(tie, t, product),
        f"In that plan {listed(limits[:3])}." if limits and tie.periods[1:] else "",
        _costs(tie),
        _remainder(tie, t, product),
        "" if is_used else "The schedule leaves it off, but a unit need not run to set a convex hull price.",
    )
    return Setter((unit.name,), reason.label, text)


def _choice(tie: Tie, t: int, product: str | None) -> str:
    starts, stops, of_reserve = tie.switched(on=True), tie.switched(on=False), product is not None
    if t in starts:
        choice = f"runs in {periods_text(starts)}"
    elif of_reserve and t in stops:
        choice = f"is off in {periods_text(stops)}, and holds {product or 'reserve'} instead"
    elif of_reserve:
        choice = f"holds {mw_text(tie.extra_mw(t, product))} more {product or 'reserve'} here"
    else:
        choice = f"gives {mw_text(tie.extra_mw(t))} more here"
    changes = [] if t in starts else [(s, "running") for s in starts]
    changes += [] if of_reserve and t in stops else [(s, "being off") for s in stops]
    changes += (
        (s, _change(tie, s, skip_output=s == t and not of_reserve, skip=product if s == t else None))
        for s in tie.periods
        if s not in starts and s not in stops
    )
    along = listed(period_clauses(changes))
    means = f", which means {along}" if along else ""
    return f"At these prices it earns the same whether or not it {choice}{means}."


def _change(tie: Tie, s: int, skip_output: bool, skip: str | None) -> str:
    extra_mw = tie.extra_mw(s)
    if abs(extra_mw) > TOLERANCE_MW and not skip_output:
        if min(tie.first.output_mw[s], tie.second.output_mw[s]) < -TOLERANCE_MW:
            return "less charging" if extra_mw > 0 else "more charging"
        return "more output" if extra_mw > 0 else "less output"
    for product in (name for name in tie.unit.reserves if name != skip):
        if abs(extra_reserve_mw := tie.extra_mw(s, product)) > TOLERANCE_MW:
            return f"{'more' if extra_reserve_mw > 0 else 'less'} {product or 'reserve'}"
    return ""


def _costs(tie: Tie) -> str:
    extra, fixed_costs = tie.extra, fixed_costs_in(tie.unit, tie.extra)
    if not (tie.unit.is_committed or fixed_costs):
        return f"Its own charges for that come to {fixed(extra.cost)}." if extra.cost else ""
    energy_mwh = sum(map(tie.extra_mw, tie.periods)) * tie.unit.case.period_h
    amounts = (
        (extra.energy_cost, f"for {mwh_text(abs(energy_mwh))} {'of' if energy_mwh >= 0 else 'less'} energy"),
        *((amount, f"in {cost.name}") for cost, amount in fixed_costs),
        (extra.reserve_cost, "for its reserve offers"),
    )
    parts = [f"{fixed(amount)} {what}" for amount, what in amounts if abs(amount) > HALF_CENT]
    if len(parts) <= 1:
        return f"The choice costs {parts[0] if parts else 'nothing'}."
    saved = [f"a {cost.name}" for cost, amount in fixed_costs if amount < 0 and not cost.is_hourly]
    saving = f" (it saves {listed(saved)})" if saved else ""
    return f"The choice costs {fixed(extra.cost)}: {listed(parts)}{saving}."


def _remainder(tie: Tie, t: int, product: str | None) -> str:
    unit, hours = tie.unit, tie.unit.case.period_h
    mwh = tie.extra_mw(t, product) * hours
    energy, reserve = tie.extra.energy_revenue, tie.extra.reserve_revenue
    if product is not None:
        others = "other reserve" if product else "reserve in other periods"
        sources = ((energy, "energy"), (reserve - mwh * unit.reserves[product].prices[t], others))
    else:
        sources = ((energy - mwh * unit.prices[t], "energy in other periods"), (reserve, "reserve"))
    left = tie.extra.cost - sum(amount for amount, _ in sources)
    earned = [
        f"{'earns' if amount > 0 else 'loses'} {fixed(abs(amount))} on {what}"
        for amount, what in sources
        if abs(amount) > HALF_CENT
    ]
    of_what = "" if product is None else f" of {product or 'reserve'}"
    here = f"{mwh_text(mwh)}{of_what} in this period"
    answer = f"{price_text(left / mwh)} per MWh"
    if earned:
        return f"It {listed(earned)}, which leaves {fixed(left)} to be earned by {here}: {answer}."
    return f"Spread over {here}, that is {answer}."
