"""A tie told as the sum that gives a period's price."""

from market_engine.reporting.explain.cleared_day import CRUMB_MW, ClearedDay
from market_engine.reporting.explain.setter import Setter
from market_engine.reporting.explain.ties import Tie
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text, price_text, sentences
from market_engine.reporting.text import fixed, listed

HALF_CENT = 0.005

_OPENINGS = {
    "start cost": "a start cost spread over a run",
    "no-load cost": "its no-load cost spread over its output",
    "minimum output": "the cost of running at its minimum or more",
    "ramp": "a ramp that ties this period to others",
    "storage": "energy stored between periods",
    "reserve": "reserve given up for energy",
}


def tie_setter(day: ClearedDay, tie: Tie, t: int, *, of_reserve: bool = False) -> Setter:
    """The tie solved for the energy price in period `t`, or for the reserve price."""
    if (tie.extra_reserve_mw(t) if of_reserve else tie.extra_mw(t)) < 0:
        tie = tie.turned()
    how = _how(tie)
    text = sentences(
        f"{day.named(tie.unit)} sets {'the reserve price' if of_reserve else 'it'} through {_OPENINGS[how]}.",
        _choice(tie, t, of_reserve),
        _costs(tie),
        _remainder(tie, t, of_reserve),
        _in_the_schedule(tie, t),
    )
    return Setter((tie.unit.name,), how, text)


def _how(tie: Tie) -> str:
    if tie.unit.kind == "storage":
        return "storage"
    if abs(tie.extra.start_cost) > HALF_CENT:
        return "start cost"
    if tie.first.on != tie.second.on:
        return "no-load cost" if abs(tie.extra.no_load_cost) > HALF_CENT else "minimum output"
    return "ramp" if len(tie.periods) > 1 else "reserve"


def _choice(tie: Tie, t: int, of_reserve: bool) -> str:
    thermal = tie.unit.kind == "thermal"
    starts = [s for s in tie.periods if thermal and tie.second.on[s] > tie.first.on[s]]
    stops = [s for s in tie.periods if thermal and tie.second.on[s] < tie.first.on[s]]
    others = [s for s in tie.periods if s != t and s not in starts and s not in stops]
    changes = (
        ("running", [s for s in starts if t not in starts]),
        ("being off", stops),
        ("more output", [s for s in others if tie.extra_mw(s) > CRUMB_MW]),
        ("less output", [s for s in others if tie.extra_mw(s) < -CRUMB_MW]),
        ("less reserve", [s for s in (t, *others) if tie.extra_reserve_mw(s) < -CRUMB_MW and thermal]),
        ("more reserve", [s for s in others if tie.extra_reserve_mw(s) > CRUMB_MW]),
    )
    along = listed([f"{what} in {periods_text(periods)}" for what, periods in changes if periods])
    if t in starts:
        choice = f"runs in {periods_text(starts)}"
    elif of_reserve:
        choice = f"holds {mw_text(tie.extra_reserve_mw(t))} more reserve here"
    else:
        choice = f"gives {mw_text(tie.extra_mw(t))} more here"
    return (
        f"At these prices it earns the same whether or not it "
        f"{choice}{f', which means {along}' if along else ''}."
    )


def _costs(tie: Tie) -> str:
    extra = tie.extra
    energy_mwh = sum(map(tie.extra_mw, tie.periods)) * tie.unit.case.period_h
    if tie.unit.kind == "storage":
        return f"Its own charges for that come to {fixed(extra.cost)}." if extra.cost else ""
    energy = f"{mwh_text(abs(energy_mwh))} {'of' if energy_mwh >= 0 else 'less'} energy"
    amounts = ((extra.energy_cost, energy), (extra.no_load_cost, "no-load"), (extra.start_cost, "starting"))
    parts = [f"{fixed(amount)} for {what}" for amount, what in amounts if abs(amount) > HALF_CENT]
    if len(parts) > 1:
        saved = " (it saves a start)" if extra.start_cost < -HALF_CENT else ""
        return f"That costs {fixed(extra.cost)}: {listed(parts)}{saved}."
    return f"That costs {parts[0] if parts else 'nothing'}."


def _remainder(tie: Tie, t: int, of_reserve: bool) -> str:
    unit, hours = tie.unit, tie.unit.case.period_h
    mwh = (tie.extra_reserve_mw(t) if of_reserve else tie.extra_mw(t)) * hours
    energy, reserve = tie.extra.energy_revenue, tie.extra.reserve_revenue
    if of_reserve:
        sources = ((energy, "energy"), (reserve - mwh * unit.reserve_prices[t], "reserve in other periods"))
    else:
        sources = ((energy - mwh * unit.prices[t], "energy in other periods"), (reserve, "reserve"))
    left = tie.extra.cost - sum(amount for amount, _ in sources)
    earned = [
        f"{'earns' if amount > 0 else 'gives up'} {fixed(abs(amount))} on {what}"
        for amount, what in sources
        if abs(amount) > HALF_CENT
    ]
    here = f"{mwh_text(mwh)}{' of reserve' if of_reserve else ''} in this period"
    answer = f"{price_text(left / mwh)} per MWh"
    if earned:
        return f"It {listed(earned)}, which leaves {fixed(left)} to be earned by {here}: {answer}."
    return f"Spread over {here}, that is {answer}."


def _in_the_schedule(tie: Tie, t: int) -> str:
    if tie.unit.kind != "thermal" or tie.unit.result.on[t]:
        return ""
    return "The schedule leaves it off, but a unit need not run to set a convex hull price."
