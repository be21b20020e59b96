"""A horizon's whole market as one program: units, the system's own steps, and the last resorts."""

from enum import Enum, auto

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, totals
from market_engine.clearing.day import PRICED
from market_engine.clearing.real_time.fast_starts import FastStarts
from market_engine.clearing.real_time.held_units import add_held_units
from market_engine.clearing.real_time.horizon import Horizon
from market_engine.clearing.real_time.modelled_units import ModelledUnits, UnitModels, add_stores
from market_engine.clearing.real_time.open_offers import open_fleet
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.real_time.remaining_limits import RemainingLimits
from market_engine.market.errors import ClearingError

_SIGN = np.array([-1.0, 1.0])
_MOST_ROUNDS = 2000

# In the dispatch, last resorts cost these multiples of the dearest price, which puts them in order.
_OFF_TARGET, _RESERVE_SHORTFALL, _SHED_OR_SPILL, _BREACH = 1.0, 5.0, 100.0, 1000.0
# The same MW are better shed later than now, since the forecast may be wrong.
_PREMIUM_FOR_NOW = 1.001


class OpenUnits(Enum):
    """How open units enter: as mixes of plans, by their models, or as the dispatchable rule relaxes those."""

    PLANS = auto()
    MODELS = auto()
    RELAXED = auto()


class HorizonMarket:
    """It first minimises the cost of the dispatch, and after `start_pricing` the cost that sets prices."""

    def __init__(self, horizon: Horizon, limits: RemainingLimits, form: OpenUnits = OpenUnits.PLANS) -> None:
        self.horizon, self.day = horizon, horizon.day
        self.program = program = HorizonProgram(horizon)
        self._scale = scale = horizon.ahead.last_resort_price
        self.fast_starts = FastStarts(program) if form is OpenUnits.PLANS else None
        self.fleet = None
        if form is not OpenUnits.PLANS and len(units := np.flatnonzero(horizon.is_open)):
            self.fleet = ModelledUnits(
                program, UnitModels(open_fleet(horizon, units), form is OpenUnits.RELAXED)
            )
        self._reserves = add_held_units(program, sifts=form is OpenUnits.PLANS)
        self.stores, misses = add_stores(program, _OFF_TARGET * scale)
        self.off_target = np.append(misses, limits.add_to(program, _OFF_TARGET * scale, _BREACH * scale))
        """The columns by which stores miss their levels, and units their share of a daily limit."""

        steps = self.day.steps
        self._steps = program.add_columns(steps.low_mw, steps.high_mw, steps.price)
        program.add_supply(steps.cell, self._steps, 1.0)
        self._slack_places, self._slack_columns = np.zeros((2, 0), dtype=int)
        self._is_unbounded = np.zeros(self.day.price_limits.shape, dtype=bool)
        self._left_mw = self._most_shed_and_spilled_mw()
        """What may be shed and spilled, and has no column yet. Few horizons need more than one bus's."""
        is_largest = np.arange(self._left_mw.shape[1])[:, None] == self._left_mw.argmax(axis=1)[:, None]
        self._add_shed_and_spill(is_largest | (form is not OpenUnits.PLANS))
        wanted = np.isfinite(self.day.price_limits)
        wanted[:, self.day.commodities.energy] = False
        self._add_unbounded_slack(wanted, _RESERVE_SHORTFALL)

    def optimise(self, may_breach: bool = True) -> bool:
        """Solve, adding rows, plans and slack until none is missing. Says whether there is a solution."""
        program, limits, energy = self.program, self.day.price_limits, self.day.commodities.energy
        for _ in range(_MOST_ROUNDS):
            if not program.solve():
                if self._add_shed_and_spill() | bool(self._reserves and self._reserves.add_missing()):
                    continue
                if may_breach and self._add_unbounded_slack(np.isfinite(limits), _BREACH):
                    continue
                return False
            if program.add_violated_rows() | bool(self._reserves and self._reserves.add_paying()):
                continue
            is_beyond = _SIGN[:, None, None] * (program.prices - limits) > 1e-7
            if program.is_pricing and is_beyond.any():
                if is_beyond[:, energy].any() and self._add_shed_and_spill():
                    continue
                if self._add_unbounded_slack(is_beyond, _BREACH):
                    continue
            if self.fast_starts and self.fast_starts.add_better_plans():
                continue
            is_dear = is_beyond[:, energy].any() or np.abs(program.prices[energy]).max() > self._scale
            if not (is_dear and self._add_shed_and_spill()):
                return True
        raise ClearingError("the dispatch did not converge")

    def start_pricing(self, off_target: Floats) -> None:
        """Targets are moved by as much as the dispatch missed them, so that missing one sets no price."""
        self.program.start_pricing()
        self.program.set_bounds(self.off_target, 0.0, np.where(off_target > 0, off_target + 1e-7, 0.0))

    def step_mw(self) -> Floats:
        return self.program.x[self._steps]

    def slack_mw(self) -> Floats:
        """By commodity and interval: positive for a shortage."""
        way, cell = np.divmod(self._slack_places, self.program.fixed_mw.size)
        return totals(cell, _SIGN[way] * self.program.x[self._slack_columns], self.program.fixed_mw.shape)

    def _most_shed_and_spilled_mw(self) -> Floats:
        """A bus may shed what it takes, and spill what it could give."""
        horizon, ahead, energy = self.horizon, self.horizon.ahead, self.day.commodities.energy
        most_mw = np.zeros(self.day.price_limits.shape)
        most_mw[0], most_mw[1] = horizon.fixed_mw + horizon.taken_mw, horizon.taken_mw
        is_forced = ahead.is_thermal[:, None] | (horizon.low_mw > 0)
        forced_mw = horizon.high_mw * is_forced * (horizon.status != 0) * (ahead.sign[:, None] > 0)
        np.add.at(most_mw[0], horizon.frame.legs[:, 0], forced_mw)
        most_mw[:, energy.stop :] = 0.0
        return most_mw

    def _add_shed_and_spill(self, wanted: Flags | bool = True) -> bool:
        """Add those of these columns that are missing, and say whether any was."""
        left_mw = self._left_mw
        if len(places := np.flatnonzero((left_mw > 0) & wanted)):
            price = np.where(places < left_mw[0].size, self.day.case.lowest_price, self.day.case.price_cap)
            self._add_slack(places, left_mw.flat[places], price, _SHED_OR_SPILL)
            left_mw.flat[places] = 0.0
        return bool(len(places))

    def _add_unbounded_slack(self, wanted: np.ndarray, rank: float) -> bool:
        places = np.flatnonzero(wanted & ~self._is_unbounded)
        if len(places):
            self._is_unbounded |= wanted
            self._add_slack(places, np.inf, self.day.price_limits.ravel()[places], rank)
        return bool(len(places))

    def _add_slack(self, places: Ints, most_mw: Floats | float, price: Floats, rank: float) -> None:
        """`places` are flat positions by way, commodity and interval. Way 0 takes, and way 1 gives."""
        program = self.program
        way, cell = np.divmod(places, program.fixed_mw.size)
        commodity, t = np.divmod(cell, program.periods)
        cost = _SIGN[way] * price
        is_cost = (self.day.slack_kind[commodity] == PRICED) & (rank < _BREACH)
        ranked = np.where(is_cost, cost, rank * self._scale * np.where(t == 0, _PREMIUM_FOR_NOW, 1.0))
        columns = program.add_columns(0.0, most_mw, cost, ranked)
        program.add_supply(cell, columns, _SIGN[way])
        self._slack_places = np.append(self._slack_places, places)
        self._slack_columns = np.append(self._slack_columns, columns)
