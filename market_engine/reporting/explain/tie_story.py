"""A tie told as the sum that gives a period's price."""

from market_engine.reporting.explain.cleared_day import CRUMB_MW, ClearedDay, award_mw
from market_engine.reporting.explain.setter import Setter
from market_engine.reporting.explain.ties import Tie
from market_engine.reporting.explain.unit_limits import limit_clauses, limits_holding
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text, price_text, sentences
from market_engine.reporting.format.text import fixed, listed

HALF_CENT = 0.005

_LINKING_LIMITS = ("ramp up", "ramp down", "start limit", "stop limit")
_OPENINGS = {
    "start cost": "a start cost spread over a run",
    "no-load cost": "its no-load cost spread over its output",
    "minimum output": "the cost of running at its minimum or more",
    "ramp": "a ramp that ties this period to others",
    "storage": "energy stored between periods",
    "other reserve": "what it gives up to hold it",
}


def tie_setter(
    day: ClearedDay, tie: Tie, t: int, *, of_reserve: bool = False, product: str | None = None
) -> Setter:
    """The tie solved for the energy price in period `t`, or for that of reserve: of `product`, if any."""
    if (tie.extra_reserve_mw(t, product) if of_reserve else tie.extra_mw(t)) < 0:
        tie = tie.turned()
    how = _how(tie, t)
    sets = f"{day.named(tie.unit)} sets that" if of_reserve else day.sets(tie.unit)
    text = sentences(
        f"{sets} through {_OPENINGS[how]}.",
        _choice(tie, t, of_reserve, product),
        _holding_back(tie),
        _costs(tie),
        _remainder(tie, t, of_reserve, product),
        "" if award_mw(tie.unit.result.schedule, t, product) > CRUMB_MW else _in_the_schedule(tie, t),
    )
    return Setter((tie.unit.name,), how, text)


def _how(tie: Tie, t: int) -> str:
    if tie.unit.kind == "storage":
        return "storage" if any(abs(tie.extra_mw(s)) > CRUMB_MW for s in tie.periods) else "other reserve"
    if tie.unit.is_running(tie.first, t) == tie.unit.is_running(tie.second, t):
        return "ramp"
    if abs(tie.extra.start_cost) > HALF_CENT:
        return "start cost"
    return "no-load cost" if abs(tie.extra.no_load_cost) > HALF_CENT else "minimum output"


def _switched(tie: Tie, on: bool) -> list[int]:
    running = tie.unit.is_running
    return [s for s in tie.periods if running(tie.first, s) != running(tie.second, s) == on]


def _choice(tie: Tie, t: int, of_reserve: bool, product: str | None) -> str:
    starts, stops = _switched(tie, on=True), _switched(tie, on=False)
    if t in starts:
        choice = f"runs in {periods_text(starts)}"
    elif of_reserve and t in stops:
        choice = f"is off in {periods_text(stops)}, and holds {product} instead"
    elif of_reserve:
        choice = f"holds {mw_text(tie.extra_reserve_mw(t, product))} more {product or 'reserve'} here"
    else:
        choice = f"gives {mw_text(tie.extra_mw(t))} more here"
    changes = {
        "running": [] if t in starts else starts,
        "being off": [] if of_reserve and t in stops else stops,
    }
    for s in tie.periods:
        if (
            s not in starts
            and s not in stops
            and (
                change := _change(
                    tie, s, skip_output=s == t and not of_reserve, skip=product if s == t else None
                )
            )
        ):
            changes.setdefault(change, []).append(s)
    along = listed([f"{what} in {periods_text(periods)}" for what, periods in changes.items() if periods])
    return f"At these prices it earns the same whether or not it {choice}" + (
        f", which means {along}." if along else "."
    )


def _change(tie: Tie, s: int, skip_output: bool, skip: str | None) -> str | None:
    extra_mw = tie.extra_mw(s)
    if abs(extra_mw) > CRUMB_MW and not skip_output:
        if min(tie.first.output_mw[s], tie.second.output_mw[s]) < -CRUMB_MW:
            return "less charging" if extra_mw > 0 else "more charging"
        return "more output" if extra_mw > 0 else "less output"
    for product in (None, *(name for name in tie.unit.products if name != skip)):
        if abs(extra_reserve_mw := tie.extra_reserve_mw(s, product)) > CRUMB_MW:
            return f"{'more' if extra_reserve_mw > 0 else 'less'} {product or 'reserve'}"
    return None


def _holding_back(tie: Tie) -> str:
    """The ramps and the like that keep a run below its best, and so leave more to be earned elsewhere."""
    if tie.unit.kind != "thermal" or len(tie.periods) == 1:
        return ""
    limits = {s: limits_holding(tie.unit, tie.second, s) for s in tie.periods}
    linking = {s: [limit for limit in found if limit.label in _LINKING_LIMITS] for s, found in limits.items()}
    clauses = limit_clauses(linking)
    return f"In that plan {listed(clauses[:3])}." if clauses else ""


def _costs(tie: Tie) -> str:
    extra = tie.extra
    energy_mwh = sum(map(tie.extra_mw, tie.periods)) * tie.unit.case.period_h
    if tie.unit.kind == "storage":
        return f"Its own charges for that come to {fixed(extra.cost)}." if extra.cost else ""
    energy = f"{mwh_text(abs(energy_mwh))} {'of' if energy_mwh >= 0 else 'less'} energy"
    amounts = (
        (extra.energy_cost, energy),
        (extra.no_load_cost, "no-load"),
        (extra.start_cost, "starting"),
        (extra.reserve_cost, "its reserve offers"),
    )
    parts = [f"{fixed(amount)} for {what}" for amount, what in amounts if abs(amount) > HALF_CENT]
    if len(parts) > 1:
        saved = " (it saves a start)" if extra.start_cost < -HALF_CENT else ""
        return f"The choice costs {fixed(extra.cost)}: {listed(parts)}{saved}."
    return f"The choice costs {parts[0] if parts else 'nothing'}."


def _remainder(tie: Tie, t: int, of_reserve: bool, product: str | None) -> str:
    unit, hours = tie.unit, tie.unit.case.period_h
    mwh = (tie.extra_reserve_mw(t, product) if of_reserve else tie.extra_mw(t)) * hours
    energy, reserve = tie.extra.energy_revenue, tie.extra.reserve_revenue
    if of_reserve:
        others = "other reserve" if product else "reserve in other periods"
        sources = ((energy, "energy"), (reserve - mwh * unit.reserve_price(t, product), others))
    else:
        sources = ((energy - mwh * unit.prices[t], "energy in other periods"), (reserve, "reserve"))
    left = tie.extra.cost - sum(amount for amount, _ in sources)
    earned = [
        f"{'earns' if amount > 0 else 'loses'} {fixed(abs(amount))} on {what}"
        for amount, what in sources
        if abs(amount) > HALF_CENT
    ]
    of_what = f" of {product or 'reserve'}" if of_reserve else ""
    here = f"{mwh_text(mwh)}{of_what} in this period"
    answer = f"{price_text(left / mwh)} per MWh"
    if earned:
        return f"It {listed(earned)}, which leaves {fixed(left)} to be earned by {here}: {answer}."
    return f"Spread over {here}, that is {answer}."


def _in_the_schedule(tie: Tie, t: int) -> str:
    if tie.unit.is_running(tie.unit.result.schedule, t):
        return ""
    return "The schedule leaves it off, but a unit need not run to set a convex hull price."
