"""How one day's schedule becomes the next day's opening state."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TypeAlias

from market_engine.market.case import Case
from market_engine.market.offers import LONG_AGO_H, Offer, StorageUnit, ThermalUnit, UnitState
from market_engine.market.reserves import ReserveProduct
from market_engine.market.resolved import resolved
from market_engine.market.result import Result
from market_engine.market.runs import run_after
from market_engine.market.series import PerPeriod, by_period

States: TypeAlias = Mapping[str, UnitState | float]
"""By unit: a thermal unit's state, or a storage unit's level in MWh."""


def closing_states(case: Case, result: Result) -> States:
    """The state in which each unit ends a stored market's day, with the run of each that is on."""
    states = dict(final_states(case, result))
    running = {name: state for name, state in states.items() if isinstance(state, UnitState) and state.on}
    offers = tuple(offer for offer in case.offers if offer.name in running)
    for unit in resolved(replace(case, offers=offers, requirements=()))[0].offers:
        assert isinstance(unit, ThermalUnit)
        state = running[unit.name]
        states[unit.name] = replace(state, run=run_after(unit, state, case, result))
    return states


def final_states(case: Case, result: Result) -> States:
    """The state in which each unit ends a case."""
    states: dict[str, UnitState | float] = {}
    for offer in case.offers:
        unit = result.units[offer.name]
        if isinstance(offer, ThermalUnit):
            on = bool(unit.on[-1])
            periods = sum(1 for _ in takewhile(unit.on[-1].__eq__, reversed(unit.on)))
            hours = periods * case.period_h
            if periods == case.periods and offer.initial.on == on:
                hours = min(hours + offer.initial.hours, LONG_AGO_H)
            states[offer.name] = UnitState(on, hours, unit.output_mw[-1])
        elif unit.level_mwh is not None:
            states[offer.name] = unit.level_mwh[-1]
    return states


def opening_with(offer: Offer, states: States) -> Offer:
    """The offer as it enters a day. A unit with no day before keeps the state that its offer gives."""
    state = states.get(offer.name)
    if isinstance(offer, ThermalUnit) and isinstance(state, UnitState):
        return replace(offer, initial=state)
    if isinstance(offer, StorageUnit) and isinstance(state, int | float):
        # A changed offer may no longer allow the level that the day before left.
        lowest, highest = (_at_first(limit) for limit in (offer.min_level_mwh, offer.max_level_mwh))
        return replace(offer, initial_level_mwh=min(max(state, lowest), highest))
    return offer


def opened_with(offer: Offer, states: States) -> Offer:
    """The offer as it did enter a day: even at a level outside its first period's limits."""
    if isinstance(offer, StorageUnit) and isinstance(level_mwh := states.get(offer.name), int | float):
        return replace(offer, initial_level_mwh=level_mwh)
    return opening_with(offer, states)


def offering_only(offer: Offer, products: Sequence[ReserveProduct]) -> Offer:
    """A standing offer, less its offers of products that the market has since dropped."""
    if not (reserves := getattr(offer, "reserves", ())):
        return offer
    names = {product.name for product in products}
    return replace(offer, reserves=tuple(each for each in reserves if each.product in names))  # type: ignore[arg-type]


def _at_first(figure: PerPeriod) -> float:
    return by_period(figure, 1)[0]
