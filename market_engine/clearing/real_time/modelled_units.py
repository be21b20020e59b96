"""Units that enter the program by their own mixed-integer models: storage, and at times fast-start units."""

from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import Entries, Flags, Floats, Ints, stacked, totals
from market_engine.clearing.real_time.held_units import TIE_COST_PER_MWH
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.resources import resources_of
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, LEVEL, MW
from market_engine.market.kinds import StorageUnit
from market_engine.market.series import by_period, collapsed


class UnitModels:
    """The mixed-integer models of a resource's members, as arrays.

    A plan is `fixed` plus `terms`. `decisions` are the integer columns, and `places` their member, number and
    interval.
    """

    def __init__(self, resource: Resource, relaxed: bool = False) -> None:
        from market_engine.clearing.solver.formulation import Model, Part

        self.resource, model = resource, Model("interval")
        parts = [Part(model, f"u{member}") for member in range(len(resource.offers))]
        for k, part in enumerate(parts):
            resource.formulate(part, k, resource.status[k], relaxed)
        self.program = model.program()
        terms = [part.plan_terms(resource.plan_shape) for part in parts]
        self.fixed = np.array([constant for _, constant in terms])
        self.terms = stacked(*(e.shifted(k * self.fixed[0].size, 0) for k, (e, _) in enumerate(terms)))
        self.kept_low = model.weights([term for part in parts for term in part.kept_low])
        found = [(x.column, k, *place) for k, part in enumerate(parts) for place, x in part.decisions.items()]
        self.decisions, *self.places = np.array(found, dtype=int).reshape(-1, 4).T


class ModelledUnits:
    """A resource's members in the program, with their decisions as fractions until they are fixed."""

    def __init__(self, program: HorizonProgram, models: UnitModels) -> None:
        self._program, self.resource = program, models.resource
        self.units = np.array([program.horizon.ahead.numbers[offer.name] for offer in self.resource.offers])
        self._own, self._first = own, first = models.program, len(program.cost)
        self._fixed, self._terms = models.fixed, models.terms.shifted(0, first)
        self.decisions: Ints = first + models.decisions
        self.places = tuple(models.places)
        member, field, t = np.unravel_index(self._terms.row, self._fixed.shape)
        costs = models.terms.take(field == COST)
        cost = totals(costs.column, costs.value, len(own.cost))
        program.add_columns(own.lower, own.upper, cost, cost + models.kept_low * TIE_COST_PER_MWH / 10)
        rows = program.add_rows(own.row_lower, own.row_upper)
        program.add_entries(rows[own.matrix.row], first + own.matrix.column, own.matrix.value)
        is_leg = field >= MW
        _, columns, mw = self._terms.take(is_leg)
        program.add_unit_supply(self.units[member[is_leg]], field[is_leg] - MW, t[is_leg], columns, mw)
        fixed_mw = np.zeros(program.fixed_output_mw.shape)
        fixed_mw[self.units] = self._fixed[:, MW]
        program.add_fixed_output(fixed_mw)

    def plans(self) -> Floats:
        return self._fixed + self._terms.times(self._program.x, self._fixed.size).reshape(self._fixed.shape)

    def implied_decisions(self) -> Ints:
        """The status of each of `decisions` that the solution's plans imply: FREE where either suits."""
        return self.resource.decisions(self.plans(), np.arange(len(self.units)))[self.places]

    def keeps(self, decisions: Ints, values: Flags) -> bool:
        """Whether the solution stays within the members' limits with these of `decisions` so set."""
        x = self._program.x[self._first : self._first + len(self._own.cost)].copy()
        x[decisions - self._first] = values
        return self._own.allows(x)

    def aim_at(self, field: int, t: int, targets: Floats, cost: float) -> Ints:
        """Make each member's field meet a target, or miss it at a cost. Gives the columns of the misses."""
        program, count = self._program, len(self.units)
        left = targets - self._fixed[:, field, t]
        rows = program.add_rows(left, left)
        member, own_field, own_t = np.unravel_index(self._terms.row, self._fixed.shape)
        is_it = (own_field == field) & (own_t == t)
        program.add_entries(*Entries(rows[member], self._terms.column, self._terms.value).take(is_it))
        misses = program.add_columns(0.0, np.inf, np.zeros(2 * count), cost)
        program.add_entries(np.tile(rows, 2), misses, np.repeat([1.0, -1.0], count))
        return misses


def add_stores(program: HorizonProgram, miss_cost_per_mwh: float) -> tuple[list[ModelledUnits], Ints]:
    """Add the stores, each aiming at its scheduled level. Also gives the columns by which they miss it."""
    horizon, ahead = program.horizon, program.horizon.ahead
    offers = [_store_offer(horizon, number) for number in ahead.level_mwh]
    stores, misses, frame = [], [np.zeros(0, dtype=int)], horizon.frame
    if offers != frame.stores[0]:
        resources = resources_of(offers, horizon.day.case, horizon.day.commodities)
        frame.stores = offers, [UnitModels(resource) for resource in resources]
    for models in frame.stores[1]:
        stores.append(own := ModelledUnits(program, models))
        levels_mwh = np.array([ahead.level_mwh[unit][horizon.intervals][-1] for unit in own.units.tolist()])
        misses.append(own.aim_at(LEVEL, program.periods - 1, levels_mwh, miss_cost_per_mwh / ahead.period_h))
        own.aim_at(MW, 0, ahead.scheduled_mw[own.units, horizon.periods[0]], TIE_COST_PER_MWH)
    return stores, np.concatenate(misses)


def _store_offer(horizon: Horizon, number: int) -> StorageUnit:
    """The store with a free ending. Its limits on level are widened as far as resting would need."""
    ahead, periods = horizon.ahead, horizon.ahead.periods
    offer: StorageUnit = horizon.offer(number)
    kept = (1 - np.array(by_period(offer.loss_per_period, periods))) ** (1 / ahead.ratio)
    level_mwh = horizon.state.units[offer.name]
    assert isinstance(level_mwh, int | float)
    resting_mwh = level_mwh * np.cumprod(kept)
    return replace(
        offer,
        initial_level_mwh=level_mwh,
        loss_per_period=collapsed((1 - kept).tolist()),
        min_level_mwh=collapsed(np.minimum(offer.min_level_mwh, resting_mwh).tolist()),
        max_level_mwh=collapsed(np.maximum(offer.max_level_mwh, resting_mwh).tolist()),
        min_final_level_mwh=0.0,
        max_final_level_mwh=np.inf,
        cyclic=False,
    )
