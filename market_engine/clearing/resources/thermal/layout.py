"""A fleet of thermal units, laid out in arrays for the compiled best response."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.thermal.unit import Thermal

UNIT_FIGURES, PERIOD_FIGURES, DAY_FIGURES = 12, 13, 6

# Fields of `units[member]`.
(
    MIN_UP,
    MIN_DOWN,
    COLD_AFTER,
    INITIALLY_ON,
    INITIALLY_OFF_FOR,
    INITIAL_MW,
    RAMPS,
    STOP_LIMIT_BINDS,
    MEMORYLESS,
    LIMITED_DAYS,
    MOST_PIVOTS,
    SHORTEST_RUN,
) = range(UNIT_FIGURES)

# Fields of `limited_days[member, day]`, as in `LimitedDay`.
BEGINS, ENDS, MOST_STARTS, LEAST_ENERGY, MOST_ENERGY, LIMITS_ENERGY = range(DAY_FIGURES)

# Fields of `days[member, period]`: the cost curve's, and then those of `Limits`.
(
    MIN_MW,
    SPAN_MW,
    AT_MIN,
    FIRST_STEP,
    STEPS,
    RAMP_UP,
    RAMP_DOWN,
    START_ROOM,
    START_RAMP,
    STOP_ROOM,
    STOP_RAMP,
    CUT_SHORT,
    OFFLINE_ROOM,
) = range(PERIOD_FIGURES)

# Fields of `products[product]`, and of `reserves[member, product]`.
IS_DOWN, IS_OFFLINE, SHARES_RAMP = range(3)
CAP_MW, PRICE = range(2)

# Rows of the kernel's scratch arrays. A start is numbered by its period + 1, and start 0 is a run that began
# before the day. Each start opens a slot for its curve, at a cost of ENTRY. Once that has the shape of an
# earlier slot's, plus a SHIFT, it is merged into that SLOT. LIVE lists the slots in use, earliest first.
# Each knows its cheapest start, and the cheapest that is mature: past its minimum up time.
TABLE_ROWS, LINK_ROWS = 19, 10
STOPPED, ENTRY, SHIFT, LEAST_OFFSET, MATURE_OFFSET = range(5)
LOWEST, BEST_MW, STOP_COST, PROFIT_TO_GO, BEST_RUN, MOST_GAIN = range(5, 11)
# A slot's best output in a last period before a stop, and in the period before. Then those of the best run.
SLOT_STOP_MW, SLOT_BEFORE_STOP_MW, STOP_MW, BEFORE_STOP_MW = range(11, 15)
# The table's last rows are by period. The charges, on a start and on being on, price the daily limits.
ENERGY_PRICE, RESERVE_PRICE, START_CHARGE, ON_CHARGE = range(15, TABLE_ROWS)
SLOT, SIZE, CAME_FROM, RAN_FROM, LIVE, LEAST_START, MATURE_START, MAY_START, MAY_STOP = range(9)
MERGED_AT = 9
# Besides its points, a slot's curve keeps the best output to have come from, by period, where ramps bind.
CAME_FROM_MW = 2

# The vectors of the simplex method that keeps the daily limits, each by row.
VECTORS = 5
ENTERING, DIRECTION, DUAL, PENALTY, ROOT_BOUND = range(VECTORS)

# A unit's own mixed-integer model takes about as long as this many steps of that method.
_PIVOTS_WORTH_A_MODEL = 20_000

TINY_MW = 1e-9
SLACK_MW = 1e-7
# Screening spares a plan that loses by less than this, so that it does not decide ties.
TINY_MONEY = 1e-6


class KernelArrays:
    """The kernel's input. `steps` holds (width, price).

    `tiers` holds a unit's restart and then its first-start tiers, as rows of the fleet's `start_costs`.
    """

    def __init__(self, thermals: Sequence[Thermal], periods: int, products: int) -> None:
        self.units = np.array([_figures(unit) for unit in thermals], dtype=float).reshape(-1, UNIT_FIGURES)
        start_costs = [costs for unit in thermals for costs in unit.start_costs]
        self.start_costs = np.array(start_costs, dtype=float).reshape(-1, periods)
        tiers = [(unit.restart_tiers, unit.first_start_tiers) for unit in thermals]
        first_rows = np.cumsum([0, *(len(unit.start_costs) for unit in thermals)])[:-1, None, None]
        self.tiers = np.array(tiers, dtype=np.int64).reshape(-1, 2, periods) + first_rows
        most_days = max((len(unit.limited_days) for unit in thermals), default=0)
        self.limited_days = np.zeros((len(thermals), most_days, DAY_FIGURES))
        for own, unit in zip(self.limited_days, thermals, strict=True):
            if unit.limited_days:
                own[: len(unit.limited_days)] = unit.limited_days
        self.days = np.zeros((len(thermals), periods, PERIOD_FIGURES))
        steps: list[tuple[float, float]] = []
        self.most_steps = most_points = 0
        for day, unit in zip(self.days, thermals, strict=True):
            figures = []
            for curve in unit.curves:
                figures.append(
                    (curve.min_mw, curve.span_mw, curve.cost_at_min, len(steps), len(curve.steps) or 1)
                )
                steps.extend(curve.steps or [(0.0, 0.0)])
            day[:, :RAMP_UP], day[:, RAMP_UP:] = figures, unit.limits
            own_steps = max(len(curve.steps) for curve in unit.curves) + products + 2
            self.most_steps = max(self.most_steps, own_steps)
            # Each period adds its steps' ends, the reserve's kink and the ramp's flat. With no ramp none
            # last.
            most_points = max(most_points, (periods if unit.ramps else 2) * (own_steps + 3))
        self.steps = np.array(steps, dtype=float).reshape(-1, 2)
        self.most_points = most_points + 8

    def with_surcharge(self, above_mw: Floats, price: float) -> "KernelArrays":
        """A copy in which output above a limit, by member and period, costs `price` more."""
        layout, steps = copy(self), list[tuple[float, float]]()
        layout.days = self.days.copy()
        for member, t in np.argwhere(np.isfinite(above_mw)).tolist():
            period, count = layout.days[member, t], len(steps)
            left_mw = above_mw[member, t] - period[MIN_MW]
            period[AT_MIN] += price * max(-left_mw, 0.0)
            for width_mw, own_price in self.steps[int(period[FIRST_STEP]) :][: int(period[STEPS])].tolist():
                below_mw, left_mw = min(max(left_mw, 0.0), width_mw), left_mw - width_mw
                parts = ((below_mw, own_price), (width_mw - below_mw, own_price + price))
                steps += [part for part in parts if part[0] > 0] or parts[:1]
            period[FIRST_STEP], period[STEPS] = len(self.steps) + count, len(steps) - count
        layout.steps = np.vstack([self.steps, np.reshape(steps, (-1, 2))])
        layout.most_steps, layout.most_points = self.most_steps + 1, self.most_points + above_mw.shape[1] + 2
        return layout


def _figures(unit: Thermal) -> tuple[float, ...]:
    return (
        unit.min_up,
        unit.min_down,
        unit.cold_after,
        unit.initially_on,
        unit.initially_off_for,
        unit.initial_above_min_mw,
        unit.ramps,
        unit.stop_limit_binds,
        unit.memoryless,
        len(unit.limited_days),
        _PIVOTS_WORTH_A_MODEL,
        1 if any(limit.cut_short for limit in unit.limits) else unit.min_up,
    )
