"""Prices that can be read off one step of an offer or bid."""

from collections import defaultdict
from collections.abc import Iterator

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.base import Band
from market_engine.market.kinds.explainers.plans import LOOSE_PRICE_TOLERANCE, TOLERANCE_MW, same_price
from market_engine.market.result import Plan
from market_engine.market.words import listed, mw_text, number, price_text
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter


def step_setters(day: ClearedDay, t: int) -> list[Setter]:
    """Offers and bids with a step at just the price. Equal ones are told together."""
    groups: defaultdict[tuple[bool, float], list[tuple[Explainer, Band]]] = defaultdict(list)
    for unit in day.near_a_step[t]:
        if band := _band_at(unit, t, unit.prices[t]):
            groups[unit.result.is_buyer, band.price_per_mwh].append((unit, band))
    return [_step_setter(day, t, group) for group in groups.values()]


def reserve_trade_setters(day: ClearedDay, t: int) -> Iterator[Setter]:
    """Units with no room to spare, to which a MW of energy and a MW of reserve are worth the same."""
    reserve_price = day.result.prices.reserve[t]
    for unit in day.units.values() if reserve_price > 0 else ():
        if unit.offers_spinning_reserve and (band := _band_at(unit, t, unit.prices[t] - reserve_price)):
            text = (
                f"{day.named(unit)} ties the two prices together. Each MW of energy that it gives is a MW of "
                f"reserve that it cannot sell, "
                f"so its step at {price_text(band.price_per_mwh)} and the reserve "
                f"price of {price_text(reserve_price)} add up to {price_text(unit.prices[t])}."
            )
            yield Setter((unit.name,), "step and reserve", text)


def fractional_setters(day: ClearedDay, t: int) -> Iterator[Setter]:
    """Under the dispatchable rule a fraction of a unit may run, at that fraction of its fixed costs."""
    for unit in day.units.values():
        if reason := unit.fractional_reason(t):
            yield Setter((unit.name,), reason.label, f"{day.sets(unit)} by running in part: {reason.text}.")


def neighbours(day: ClearedDay, t: int) -> str:
    """The steps on either side of a price that matches none."""
    below, above = [], []
    for unit in day.units.values():
        if not unit.result.is_buyer and unit.is_running(unit.result.best, t):
            mw = unit.result.best.output_mw[t]
            if (band := unit.last_band(t, mw)) and band.price_per_mwh <= unit.prices[t]:
                below.append((band.price_per_mwh, unit.name))
            if (band := unit.next_band(t, mw)) and band.price_per_mwh >= unit.prices[t]:
                above.append((band.price_per_mwh, unit.name))
    sides = (("the dearest step in use", max(below, default=None)), ("the next", min(above, default=None)))
    found = [f"{what} is {side[1]}'s at {price_text(side[0])}" for what, side in sides if side]
    return f"Among units that choose to run, {listed(found)}." if below else ""


def _band_at(unit: Explainer, t: int, price: float) -> Band | None:
    """Its step at this price, if a plan that it would choose is on that step."""
    for band in unit.bands[t]:
        if same_price(band.price_per_mwh, price, LOOSE_PRICE_TOLERANCE):
            chosen = unit.chosen_plans[:1] if unit.is_held else unit.chosen_plans
            is_reached = unit.rule == "dispatchable" or _outputs_in(unit, band, t, chosen)
            if is_reached and same_price(band.price_per_mwh, price):
                return band
            is_indifferent = len({round(mw, 5) for mw in _outputs_in(unit, band, t, unit.mixed_plans)}) > 1
            if is_indifferent and _agree_around(unit, t, unit.mixed_plans):
                return band
    return None


def _outputs_in(unit: Explainer, band: Band, t: int, plans: list[Plan]) -> list[float]:
    outputs_mw = (abs(plan.output_mw[t]) for plan in plans if unit.is_running(plan, t))
    return [mw for mw in outputs_mw if band.holds(mw)]


def _agree_around(unit: Explainer, t: int, plans: list[Plan]) -> bool:
    """Whether the plans agree in the periods before and after `t`, so that no ramp is involved."""
    near = [s for s in (t - 1, t + 1) if 0 <= s < unit.case.periods]
    return all(abs(plan.output_mw[s] - plans[0].output_mw[s]) <= TOLERANCE_MW for s in near for plan in plans)


def _step_setter(day: ClearedDay, t: int, group: list[tuple[Explainer, Band]]) -> Setter:
    unit, band = group[0]
    how = "demand bid" if unit.result.is_buyer else "cost curve" if unit.is_curved else "energy step"
    text = _equal_steps_text(day, t, group) if group[1:] else _step_text(day, t, unit, band, how)
    return Setter(tuple(unit.name for unit, _ in group), how, text)


def _equal_steps_text(day: ClearedDay, t: int, group: list[tuple[Explainer, Band]]) -> str:
    size_mw = sum(band.to_mw - band.from_mw for _, band in group)
    used_mw = sum(
        max(0.0, min(abs(unit.result.output_mw[t]), band.to_mw) - band.from_mw) for unit, band in group
    )
    unit, band = group[0]
    return (
        f"{listed([day.named(unit) for unit, _ in group], most=4)} "
        f"set {'the price there' if day.case.is_nodal else 'it'} with equal "
        f"{'bids' if unit.result.is_buyer else 'energy steps'}: {mw_text(size_mw)} in all at "
        f"{price_text(band.price_per_mwh)}, of which the schedule takes {mw_text(used_mw)}."
    )


def _step_text(day: ClearedDay, t: int, unit: Explainer, band: Band, how: str) -> str:
    price, stretch = price_text(band.price_per_mwh), f"{number(band.from_mw)} to {mw_text(band.to_mw)}"
    opening = {
        "demand bid": f"with a bid: it will pay at most {price} for {stretch}",
        "cost curve": f"with its cost curve, whose slope from {stretch} is {price}",
        "energy step": f"with an energy step: it offers {stretch} at {price}",
    }[how]
    mw = abs(unit.result.output_mw[t])
    if band.holds(mw) and mw > band.from_mw + TOLERANCE_MW:
        outcome = f"The schedule has it at {mw_text(mw)}, so the last MW is on that step."
    elif band.holds(mw) and unit.is_running(unit.result.schedule, t):
        outcome = f"The schedule has it at {mw_text(mw)}, where that step begins."
    else:
        outcome = (
            f"The schedule has it at {mw_text(mw)}, but if each unit ran as it chose at these prices, "
            "supply would meet demand on that step."
        )
    return f"{day.sets(unit)} {opening}. {outcome}"
