"""What sets each period's price. Simple reasons are tried first, and each is checked against the numbers."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.plans import PRICE_TOLERANCE, TOLERANCE_MW, same_price
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.series import by_period
from market_engine.market.words import (
    counted,
    fixed,
    listed,
    mw_text,
    number,
    price_gap_text,
    price_text,
    sentences,
)
from market_engine.reporting.explain import products, steps
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.joint import JointSetters
from market_engine.reporting.explain.tie_text import tie_setter
from market_engine.reporting.explain.ties import Tie, hidden_ties, mixed_ties

MOST_TIES_TOLD = 2


class PriceCauses:
    def __init__(self, day: ClearedDay) -> None:
        self._day = day
        self._converters = [unit for unit in day.units.values() if unit.result.other_buses_mw]

    def of_energy(self, t: int, enough: float = math.inf) -> list[Setter]:
        """What sets the prices of electricity, dearest bus first; then converters, and other carriers.

        Each binding line limit frees one more price, and so needs one more setter.
        The search stops once it has `enough`.
        """
        day, carriers = self._day, self._day.result.prices.carriers
        others = [
            one for one in self._plain[t] if one.units and day.units[one.units[0]].result.bus in carriers
        ]
        found = [one for one in self._plain[t] if one not in others]
        wanted = int(min(enough, 1 + sum(one.period == t + 1 for one in day.result.constraints)))
        if len(found) < wanted and day.result.rule == "dispatchable":
            found += islice(steps.fractional_setters(day, t), wanted)
        if len(found) < wanted:
            found += [setter for periods, setter in self._break_even if t in periods][: wanted - len(found)]
        if len(found) < wanted:
            ties = self._ties_over(t, None, look_further=not found)
            found += self._tie_setters(ties, t, found, max(wanted - len(found), MOST_TIES_TOLD))
        trades = products.energy_setters(day, t) if day.case.products else steps.reserve_trade_setters(day, t)
        found += islice(trades, max(0, wanted - len(found)))
        found.sort(key=lambda one: -day.units[one.units[0]].bus_prices[t] if one.units else -math.inf)
        links = ((unit, unit.link_text(t)) for unit in self._converters)
        found += (
            Setter((unit.name,), "conversion", f"{day.named(unit)} {text}") for unit, text in links if text
        )
        found = found or [_responsive_demand(day, t) or self._joint_setter(t) or _unmatched(day, t)]
        return [_with_budgets(day, setter, t) for setter in (*found, *others)]

    def of_reserve(self, t: int, of_energy: list[Setter]) -> list[Setter]:
        """What sets the reserve price. A unit that links it to energy explains only one of the two."""
        day, case, price = self._day, self._day.case, self._day.result.prices.reserve[t]
        penalty = case.price_cap if case.reserve_penalty_per_mwh is None else case.reserve_penalty_per_mwh
        if price <= 0:
            return []
        if same_price(price, by_period(penalty, case.periods)[t]):
            return [Setter((), "scarcity", "Reserve is scarce, so that is the penalty for going without.")]
        traded = list(islice(steps.reserve_trade_setters(day, t), 1))
        if traded and traded[0] not in of_energy:
            return traded
        ties = self._ties_over(t, SYSTEM_RESERVE.name, look_further=True)
        return self._tie_setters(ties, t, [], 1, SYSTEM_RESERVE.name) or traded

    def of_product(self, t: int, product: str, buses: Collection[str]) -> list[Setter]:
        """What sets a reserve product's price, at buses where it has the same one."""
        day = self._day
        units = [unit for unit in day.units.values() if product in unit.products and unit.result.bus in buses]
        if setter := products.offer_setter(day, t, product, units):
            return [setter]
        ties = self._ties_over(t, product, look_further=True, units=units)
        return self._tie_setters(ties, t, [], 1, product)

    def _joint_setter(self, t: int) -> Setter | None:
        day = self._day
        return None if day.result.method != "exact" or day.nothing_runs(t) else self._joint.of_energy(t)

    @cached_property
    def _joint(self) -> JointSetters:
        return JointSetters(self._day, self._plain.__getitem__)

    @cached_property
    def _plain(self) -> list[list[Setter]]:
        """For each period, the reasons that involve no other period."""
        day = self._day
        if day.result.rule == "convex":
            return [[*_at_bounds(day, t)] or [_convex(day, t)] for t in range(day.case.periods)]
        return [[*_at_bounds(day, t), *steps.step_setters(day, t)] for t in range(day.case.periods)]

    @cached_property
    def _break_even(self) -> list[tuple[list[int], Setter]]:
        """Orders that break even, those with the fewest unexplained prices first."""
        found = []
        for unit in self._day.units.values():
            if breaks_even := unit.break_even_reason():
                periods, (how, text) = breaks_even
                found.append((periods, Setter((unit.name,), how, f"{self._day.sets(unit)} {text}")))
        return sorted(found, key=lambda one: sum(not self._plain[t] for t in one[0]))

    def _ties_over(
        self, t: int, product: str | None, look_further: bool, units: Collection[Explainer] | None = None
    ) -> list[Tie]:
        """Ties that move energy, or else `product`, in period `t`: the fewest unexplained prices first."""
        units = self._day.units.values() if units is None else units
        is_exact = self._day.result.method == "exact"
        for find in (mixed_ties, hidden_ties) if look_further and is_exact else (mixed_ties,):
            found = (tie for unit in units if unit.needs_solver for tie in find(unit, t))
            if ties := [
                tie for tie in found if abs(tie.extra_mw(t, product)) > TOLERANCE_MW and tie.reason(t)
            ]:
                break
        return sorted(ties, key=lambda tie: (self._unexplained_periods(tie), len(tie.periods)))

    def _unexplained_periods(self, tie: Tie) -> int:
        return sum(not self._plain[t] for t in tie.periods)

    def _tie_setters(
        self, ties: list[Tie], t: int, already: list[Setter], most: int, product: str | None = None
    ) -> list[Setter]:
        """Up to `most` ties as setters, one for each unit. Identical units share one."""
        seen = {name for setter in already for name in setter.units}
        twins: dict[object, list[Tie]] = {}
        for tie in ties:
            if tie.unit.name not in seen:
                seen.add(tie.unit.name)
                key = tie.periods, round(abs(tie.extra.cost), 2), tie.unit.prices
                twins.setdefault(key, []).append(tie)
        groups = list(twins.values())
        if groups and not self._day.case.is_nodal and self._unexplained_periods(groups[0][0]) == 1:
            most = 1
        return [_with_twins(tie_setter(self._day, own[0], t, product), own) for own in groups[:most]]


def _with_twins(setter: Setter, ties: list[Tie]) -> Setter:
    names = [tie.unit.name for tie in ties]
    also = f"The same holds for {listed(names[1:], most=4)}." if names[1:] else ""
    return Setter(tuple(names), setter.how, sentences(setter.text, also))


def _with_budgets(day: ClearedDay, setter: Setter, t: int) -> Setter:
    """A setter's text speaks of what its unit earns. A budget's price comes on top of that."""
    unit = day.units[setter.units[0]] if setter.units else None
    if unit is None or unit.result.other_buses_mw or not (paid := unit.deductions_text([t])):
        return setter
    total = f"Each MWh of {unit.name}'s also pays {paid}, which makes {price_text(unit.bus_prices[t])}."
    return setter._replace(text=sentences(setter.text, total))


def _at_bounds(day: ClearedDay, t: int) -> Iterator[Setter]:
    case, result = day.case, day.result
    bounds = (
        ("scarcity", "cap", case.price_cap, "shortage", "demand that cannot be served"),
        ("surplus", "floor", case.lowest_price, "surplus", "output that cannot be avoided"),
    )
    for how, bound, price, kind, what in bounds:
        near = np.flatnonzero(
            np.isclose(day.prices[:, t], price, rtol=PRICE_TOLERANCE, atol=PRICE_TOLERANCE / 10)
        )
        buses = [day.buses[row] for row in near.tolist()]
        if not buses:
            continue
        where = f" at bus {listed(buses)}" if case.is_nodal else ""
        own = (item for item in result.imbalances if (item.kind, item.period) == (kind, t + 1))
        mw = math.fsum(item.mw for item in own)
        why = f"there is {mw_text(mw)} of {what}" if mw else "supply and demand would meet only beyond it"
        text = (
            f"{how.capitalize()} sets it{where}: {why}, "
            f"so the price stops at the {bound} of {price_text(price)}."
        )
        yield Setter((), how, text)


def _convex(day: ClearedDay, t: int) -> Setter:
    factor, price = day.case.pricing.convex_cost, day.mean_price(t)
    text = (
        f"No offer sets it. This rule takes the fleet's cost to be {number(factor, 6)} × MW², "
        f"whose slope at {mw_text(price / (2 * factor))} is {price_text(price)}."
    )
    return Setter((), "convex cost", text)


def _responsive_demand(day: ClearedDay, t: int) -> Setter | None:
    consumers = [day.units[consumer.name] for consumer in day.case.consumers]
    spend = sum(unit.series(unit.offer.spend_per_h)[t] for unit in consumers)
    if not spend or day.result.method != "exact" or day.result.rule == "ip":
        return None
    taken_mw = -sum(unit.result.output_mw[t] for unit in consumers)
    text = (
        f"Responsive demand sets it, since no offer changes near this price. Units choose to give "
        f"{mw_text(day.result.demand_mw[t])}, "
        f"and other demand leaves {mw_text(taken_mw)} of that. Responsive "
        f"demand spends {fixed(spend)} an hour, "
        f"and so takes just that much at {price_text(spend / taken_mw)}."
    )
    names = tuple(unit.name for unit in consumers)
    return Setter(names, "responsive demand", sentences(text, steps.neighbours(day, t)))


def _unmatched(day: ClearedDay, t: int) -> Setter:
    result = day.result
    if result.method == "subgradient":
        supply_mw = sum(max(0.0, unit.best.output_mw[t]) for unit in result.units.values())
        how = "subgradient"
        text = (
            f"No offer sets it exactly: it is where the subgradient method stood after "
            f"{counted(result.iterations[-1].number, 'update')}, "
            f"with {price_gap_text(result.price_gap)}. At this "
            f"price units would give {mw_text(supply_mw)}, against demand of {mw_text(result.demand_mw[t])}."
        )
    elif day.nothing_runs(t):
        how, text = "nothing runs", "No unit gives anything in this period, so no offer sets it."
    else:
        how = "no single offer"
        text = (
            "No step has this price, and no one tie was found that gives it. "
            "It is the price at which supply meets demand, "
            "given the prices of the periods linked to this one."
        )
    return Setter((), how, sentences(text, steps.neighbours(day, t)))
