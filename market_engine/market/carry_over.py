"""How one day's schedule becomes the next day's opening state."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

from market_engine.market.case import Case
from market_engine.market.kinds import Offer, ThermalUnit, UnitState
from market_engine.market.kinds.thermal_runs import run_after
from market_engine.market.result import Result

States: TypeAlias = Mapping[str, UnitState | float]
"""By unit: a thermal unit's state, or a storage unit's level in MWh."""


def closing_states(case: Case, result: Result) -> States:
    """The state in which each unit ends a stored market's day, with the run of each that is on."""
    states = dict(final_states(case, result))
    for unit in case.offers:
        if isinstance(unit, ThermalUnit) and isinstance(state := states[unit.name], UnitState) and state.on:
            states[unit.name] = replace(state, run=run_after(unit.resolved(case), state, case, result))
    return states


def final_states(case: Case, result: Result) -> States:
    """The state in which each unit ends a case."""
    return {o.name: state for o in case.offers if (state := o.closing_state(case, result)) is not None}


def opening_states(offers: Iterable[Offer]) -> States:
    return {offer.name: offer.opening_state for offer in offers if offer.opening_state is not None}
