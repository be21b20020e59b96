"""A fleet of thermal units, laid out in arrays for the compiled best response."""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.model.thermal import CostCurve, Thermal

UNIT_FIGURES, DAY_FIGURES = 14, 5
TABLE_ROWS, LINK_ROWS = 7, 5
"""The heights of the kernel's two scratch arrays."""

# Fields of `units[member]`.
(
    MIN_UP,
    MIN_DOWN,
    RAMP_UP,
    RAMP_DOWN,
    START_LIMIT,
    STOP_LIMIT,
    COLD_AFTER,
    INITIALLY_ON,
    INITIALLY_OFF_FOR,
    INITIAL_MW,
    OFFERS_RESERVE,
    RAMPS,
    STOP_LIMIT_BINDS,
    MEMORYLESS,
) = range(UNIT_FIGURES)

# Fields of `days[member, period]`.
MIN_MW, MAX_MW, AT_MIN, FIRST_STEP, STEPS = range(DAY_FIGURES)


class Layout:
    """`steps` holds (width, price).

    `start_costs[member]` holds its restart costs, then its first-start costs.
    """

    def __init__(self, thermals: Sequence[Thermal], periods: int) -> None:
        self.units = np.array([_figures(unit) for unit in thermals], dtype=float).reshape(-1, UNIT_FIGURES)
        self.status = np.array([unit.status for unit in thermals], dtype=np.int8).reshape(-1, periods)
        start_costs = [(unit.restart_costs, unit.first_start_costs) for unit in thermals]
        self.start_costs = np.array(start_costs, dtype=float).reshape(-1, 2, periods)
        self.days = np.zeros((len(thermals), periods, DAY_FIGURES))
        steps: list[tuple[float, float]] = []
        most_points = 0
        for member, unit in enumerate(thermals):
            constant = unit.curves.count(unit.curves[0]) == periods
            curves = unit.curves[:1] if constant else unit.curves
            self.days[member] = [_place(curve, steps) for curve in curves]
            # Each period adds its steps' ends, the reserve's kink and the ramp's flat; with no ramp
            # none last.
            remembered = periods if unit.ramps else 2
            most_points = max(most_points, remembered * (max(len(curve.steps) for curve in curves) + 3))
        self.steps = np.array(steps, dtype=float).reshape(-1, 2)
        self.most_points = most_points + 8


def _figures(unit: Thermal) -> tuple[float, ...]:
    return (
        unit.min_up,
        unit.min_down,
        unit.ramp_up_mw,
        unit.ramp_down_mw,
        unit.start_limit_mw,
        unit.stop_limit_mw,
        unit.cold_after,
        unit.initially_on,
        unit.initially_off_for,
        unit.initial_above_min_mw,
        unit.offers_reserve,
        unit.ramps,
        unit.stop_limit_binds,
        unit.memoryless,
    )


def _place(curve: CostCurve, steps: list[tuple[float, float]]) -> tuple[float, ...]:
    first = len(steps)
    steps.extend(curve.steps or [(0.0, 0.0)])
    return curve.min_mw, curve.max_mw, curve.cost_at_min, first, len(steps) - first
