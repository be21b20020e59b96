"""Prices that can be read off one unit's offers of energy and reserve products, within one period.

A MW of a unit's room goes to whatever earns most. So where a unit is at the margin, a product's price is its
offer plus the profit that the same MW forgoes: on energy, or on another product.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.base import Band, OfferedProduct, Reason
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW, award_in, same_price
from market_engine.market.result import Plan
from market_engine.market.words import mw_text, price_text, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter


class Trade(NamedTuple):
    """One more MW of output on a step earns what it costs: a MW less of `up`, and a MW more of `down`."""

    band: Band
    up: OfferedProduct | None
    down: OfferedProduct | None


def offer_setter(day: ClearedDay, t: int, product: str, units: Sequence[Explainer]) -> Setter | None:
    """A unit whose offer gives the product's price. Partly awarded ones are tried first, as the likeliest."""
    for unit in sorted(units, key=lambda unit: _distance_from_margin(unit, t, product)):
        offered = unit.products[product]
        if offered.max_mw[t] > TOLERANCE_MW and (found := _reason(unit, t, offered)):
            how, reason = found
            held_mw = award_in(unit.result.schedule, t, product)
            held = f"The schedule awards it {mw_text(held_mw) if held_mw > TOLERANCE_MW else 'none'}."
            return Setter((unit.name,), how, sentences(f"{day.named(unit)} sets that {reason}.", held))
    return None


def energy_setters(day: ClearedDay, t: int) -> Iterator[Setter]:
    """Units whose next MW of energy moves their reserve."""
    for unit in day.units.values():
        if trade := next(_trades(unit, t), None):
            terms = [f"its step at {price_text(trade.band.price_per_mwh)}"]
            if up := trade.up:
                terms.append(
                    f"plus {price_text(up.margin_per_mwh(t))} of profit forgone on {up.product.name}"
                )
            if down := trade.down:
                terms.append(
                    f"less {price_text(down.margin_per_mwh(t))} of profit gained on {down.product.name}"
                )
            text = (
                f"{day.sets(unit)} through its reserve, which each further MW of energy changes: "
                f"{', '.join(terms)}, is {price_text(unit.prices[t])}."
            )
            yield Setter((unit.name,), "step and reserve", text)


def _reason(unit: Explainer, t: int, offered: OfferedProduct) -> Reason | None:
    """Why the offer gives the price, in words that complete "It sets that ..."."""
    offer, margin = price_text(offered.offer_prices[t]), offered.margin_per_mwh(t)
    plans = [plan for plan in unit.chosen_plans if _may_hold(unit, plan, t, offered)]
    if not plans:
        return None
    if same_price(offered.prices[t], offered.offer_prices[t]):
        return Reason(
            "reserve offer", f"with its offer of {offer}: it has room to spare, and forgoes no energy profit"
        )
    if margin < 0:
        return None
    for trade in _trades(unit, t):
        if offered in (trade.up, trade.down):
            return Reason(
                "offer and energy profit", f"with its offer of {offer}, {_forgone(unit, t, offered, trade)}"
            )
    for other in unit.products.values():
        rivals = other is not offered and other.product.direction == offered.product.direction
        matches = same_price(offered.prices[t], offered.offer_prices[t] + other.margin_per_mwh(t))
        if rivals and matches and _pays(other, t) and any(_may_hold(unit, p, t, other) for p in plans):
            return Reason(
                "offer and other product",
                f"with its offer of {offer}, plus {price_text(margin)} of profit forgone on"
                f" {other.product.name}, which takes the same room and pays {price_text(other.prices[t])}"
                f" against its offer of {price_text(other.offer_prices[t])}",
            )
    return None


def _forgone(unit: Explainer, t: int, offered: OfferedProduct, trade: Trade) -> str:
    price, step = unit.prices[t], trade.band.price_per_mwh
    if offered is trade.up:
        profit, other, each = price - step, trade.down, "each MW held back would have sold"
    else:
        profit, other, each = step - price, trade.up, "each MW that it runs higher to have room sells"
    word = "forgone" if offered is trade.up else "lost"
    text = (
        f"plus {price_text(profit)} of energy profit {word}"
        if profit >= 0
        else f"less {price_text(-profit)} of energy profit gained"
    )
    if other:
        text += f", plus {price_text(other.margin_per_mwh(t))} forgone on {other.product.name}"
    return f"{text}: {each} at {price_text(price)}, against its step at {price_text(step)}"


def _trades(unit: Explainer, t: int) -> Iterator[Trade]:
    """The trades that give the unit's energy price, simplest first."""
    paying = [offered for offered in unit.products.values() if _pays(offered, t)]
    ups, downs = ([None, *(o for o in paying if o.product.direction == way)] for way in ("up", "down"))
    pairs = sorted(itertools.product(ups, downs), key=lambda pair: -pair.count(None))[1:]
    for (up, down), band in itertools.product(pairs, unit.bands[t]):
        forgone = (up.margin_per_mwh(t) if up else 0.0) - (down.margin_per_mwh(t) if down else 0.0)
        if same_price(band.price_per_mwh + forgone, unit.prices[t]) and (
            unit.rule == "dispatchable"
            or any(unit.is_running(plan, t) and band.holds(plan.output_mw[t]) for plan in unit.chosen_plans)
        ):
            yield Trade(band, up, down)


def _pays(offered: OfferedProduct, t: int) -> bool:
    above = offered.margin_per_mwh(t) > 0 and not same_price(offered.prices[t], offered.offer_prices[t])
    return above and offered.max_mw[t] > TOLERANCE_MW


def _may_hold(unit: Explainer, plan: Plan, t: int, offered: OfferedProduct) -> bool:
    return unit.is_running(plan, t) or offered.product.offline or unit.rule == "dispatchable"


def _distance_from_margin(unit: Explainer, t: int, product: str) -> int:
    max_mw, mixed_mw = unit.products[product].max_mw[t], [award_in(p, t, product) for p in unit.mixed_plans]
    held_mw = award_in(unit.result.schedule, t, product)
    if TOLERANCE_MW < held_mw < max_mw - TOLERANCE_MW:
        return 0
    if mixed_mw and max(mixed_mw) - min(mixed_mw) > TOLERANCE_MW:
        return 1
    return 2 if held_mw > TOLERANCE_MW else 3
