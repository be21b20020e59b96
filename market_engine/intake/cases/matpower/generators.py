"""MATPOWER's generators. As in its optimal power flow, each one in service runs."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from market_engine.intake.cases.dispatchable import UNLIMITED_MW
from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.matpower.matrices import MatrixRow
from market_engine.market.kinds import Step, ThermalUnit, UnitState
from market_engine.market.limits import LARGEST_AMOUNT, MOST_STEPS
from market_engine.market.values import figure, shown

_PIECEWISE, _POLYNOMIAL = 1, 2


class _Segment(NamedTuple):
    price_per_mwh: float
    cost_at_zero: float

    def cost_at(self, mw: float) -> float:
        return self.cost_at_zero + self.price_per_mwh * mw

    def meets_at_mw(self, steeper: "_Segment") -> float:
        return (self.cost_at_zero - steeper.cost_at_zero) / (steeper.price_per_mwh - self.price_per_mwh)


def generator(gen: MatrixRow, cost: MatrixRow, bus: str, reading: Reading) -> ThermalUnit | None:
    """A generator as a must-run unit, whose minimum may be negative; or `None` if it is invalid."""
    name = f"g{gen.number}"
    min_mw, max_mw = max(gen.named["PMIN"], -UNLIMITED_MW), min(gen.named["PMAX"], UNLIMITED_MW)
    if min_mw > max_mw:
        reading.add(f"PMIN {figure(min_mw)} is above PMAX {figure(max_mw)}", gen.at)
        return None
    if problem := _cost_problem(cost):
        reading.add(problem, cost.at)
        return None
    if cost.named["STARTUP"] or cost.named["SHUTDOWN"]:
        reading.notice("start-up and shut-down costs play no part, since every generator in service runs")
    initial = UnitState(True, output_mw=min_mw)
    unit = ThermalUnit(name, (Step(max_mw, 0.0),), bus=bus, min_mw=min_mw, must_run=True, initial=initial)
    count = int(cost.named["NCOST"])
    if cost.named["MODEL"] == _PIECEWISE:
        return _on_curve(unit, min_mw, max_mw, cost.rest[: 2 * count], reading)
    constant, linear, square, *higher = [*reversed(cost.rest[:count]), 0.0, 0.0, 0.0]
    if any(higher):
        reading.unsupported("cost terms above the square", shown(name))
    if square < 0:
        reading.unsupported("a negative quadratic cost", shown(name))
    return replace(
        unit, steps=(Step(max_mw, linear),), no_load_cost_per_h=constant, quadratic_cost=max(square, 0.0)
    )


def _cost_problem(cost: MatrixRow) -> str | None:
    model, count = cost.named["MODEL"], cost.named["NCOST"]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        return f"MODEL must be 1 (piecewise linear) or 2 (polynomial), not {figure(model)}"
    fewest, each = (2, 2) if model == _PIECEWISE else (0, 1)
    if not count.is_integer() or not fewest <= count <= MOST_STEPS:
        return f"NCOST must be a whole number from {fewest} to {MOST_STEPS:,}, not {figure(count)}"
    if len(values := cost.rest[: int(count) * each]) < count * each:
        return (
            f"NCOST is {figure(count)}, which needs {figure(count * each)} values, but {len(values)} follow"
        )
    if odd := [value for value in values if not abs(value) <= LARGEST_AMOUNT]:
        return f"a cost must be a number of ordinary size, not {figure(odd[0])}"
    if model == _PIECEWISE and any(to_mw - from_mw < 1e-9 for from_mw, to_mw in pairwise(values[::2])):
        return "the points of a cost curve must rise in MW"
    return None


def _on_curve(
    unit: ThermalUnit, min_mw: float, max_mw: float, values: list[float], reading: Reading
) -> ThermalUnit:
    """MATPOWER's cost is the highest of the segments' lines, each extended both ways."""
    points = list(zip(values[::2], values[1::2], strict=True))
    segments = [
        _Segment(price := (to_cost - from_cost) / (to_mw - from_mw), from_cost - price * from_mw)
        for (from_mw, from_cost), (to_mw, to_cost) in pairwise(points)
    ]
    if any(later[0] < earlier[0] - 1e-3 * abs(earlier[0]) for earlier, later in pairwise(segments)):
        reading.notice(
            "a cost curve that is not convex becomes the highest of its segments' lines", shown(unit.name)
        )
    first = now = max(segments, key=lambda segment: (segment.cost_at(min_mw), segment.price_per_mwh))
    steps, from_mw = [], min_mw
    while steeper := [segment for segment in segments if segment.price_per_mwh > now.price_per_mwh + 1e-9]:
        following = min(steeper, key=now.meets_at_mw)
        if (to_mw := now.meets_at_mw(following)) > max_mw - 1e-6:
            break
        if to_mw > from_mw + 1e-6:
            steps.append(Step(from_mw := round(to_mw, 9), now.price_per_mwh))
        now = following
        first = first if steps else now
    return replace(
        unit, steps=(*steps, Step(max_mw, now.price_per_mwh)), no_load_cost_per_h=first.cost_at_zero
    )
