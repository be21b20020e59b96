"""Series as SVG paths on round axes.

The paths stretch to any width while the labels keep their size. A picture scaled as a whole, as a plotting
library would give, cannot be read on a phone.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from market_engine.market.words import fixed, number
from market_engine.reporting.page.parts import Mark, Plot, Tick
from market_engine.reporting.page.timeline import Floats, TimeAxis

SIDE = 1000
_LARGE = ((1e12, 1e12, "tn"), (1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e5, 1e3, "k"))


class PlottedSeries(NamedTuple):
    """A series by slot of the time axis. With a `base`, the space between the two is filled."""

    label: str
    colour: str
    style: str
    values: Floats
    base: Floats | None = None


class Axis:
    """A value axis from `low` to `high`, widened to round ticks."""

    def __init__(self, low: float, high: float, steps: int = 5, whole: bool = False) -> None:
        if high - low <= 1e-7 * max(abs(low), abs(high), 1e-2):
            margin = abs(high) / 10 if abs(high) > 1e-6 else 1.0
            low, high = low if low == 0 else low - margin, high + margin
        rough = max((high - low) / steps, 1.0 if whole else 0.0)
        power = 10.0 ** math.floor(math.log10(rough))
        self.step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * (1 - 1e-9))
        self._multiples = range(math.floor(low / self.step + 1e-9), math.ceil(high / self.step - 1e-9) + 1)
        self.low, self.high = self._multiples[0] * self.step, self._multiples[-1] * self.step

    def share(self, values: Any) -> Any:
        return (values - self.low) / (self.high - self.low)

    def ticks(self) -> list[Tick]:
        size = max(-self.low, self.high)
        unit, suffix = next(((unit, suffix) for least, unit, suffix in _LARGE if size >= least), (1.0, ""))
        places = max(0, -math.floor(math.log10(self.step / unit) + 1e-9))
        return [
            Tick(self.share(k * self.step), fixed(k * self.step / unit, places) + suffix if k else "0")
            for k in self._multiples
        ]


def time_plot(
    timeline: TimeAxis,
    title: str,
    y_title: str,
    curves: Sequence[PlottedSeries],
    *,
    caption: str = "",
    low: bool = False,
    cut_spikes: bool = False,
    whole: bool = False,
) -> Plot:
    """A step chart over time, whose vertical axis always shows zero."""
    values = np.concatenate([each for c in curves for each in (c.values, c.base) if each is not None])
    values = values[np.isfinite(values)]
    shown = _without_spikes(values) if cut_spikes else values
    axis = Axis(min(0.0, shown.min()), max(0.0, shown.max()), 5 if low else 8, whole)
    if len(shown) < len(values) and not axis.low <= values.min() <= values.max() <= axis.high:
        caption += f" The axis is cut: the curves run from {number(values.min())} to {number(values.max())}."
    if timeline.is_averaged:
        caption += f" Each step is the mean of {timeline.slot_text()}."
    marks = [Mark(*curve[:3], _stepped(timeline.edges, axis, curve)) for curve in curves]
    return Plot(
        title, time_title(timeline), y_title, time_ticks(timeline), axis.ticks(), marks, caption.strip(), low
    )


def time_title(timeline: TimeAxis) -> str:
    return f"Time ({timeline.timezone})"


def time_ticks(timeline: TimeAxis) -> list[Tick]:
    return [Tick(*tick) for tick in timeline.ticks()]


def polyline(x: Floats, y: Floats) -> str:
    """An SVG path through the finite points. One point alone shows as a dot."""
    known = np.isfinite(y)
    points = [f"{_across(a)} {_down(b)}" for a, b in zip(x[known], y[known], strict=True)]
    return "M" + "L".join(points) + "h0" if points else ""


def boxes(edges: Floats, filled: NDArray[np.bool_], top: float, bottom: float) -> str:
    """One rectangle for each run of slots that are `filled`."""
    sides = [(_across(edges[start]), _across(edges[end])) for start, end in _runs(filled)]
    return "".join(f"M{left} {_down(top)}H{right}V{_down(bottom)}H{left}Z" for left, right in sides)


def _stepped(edges: Floats, axis: Axis, curve: PlottedSeries) -> str:
    """A series as an SVG path of steps. Days that are missing leave a gap."""
    path = ""
    for start, end in _runs(np.isfinite(curve.values)):
        x = edges[start : end + 1]
        path += f"M{_across(x[0])} {_down(axis.share(curve.values[start]))}"
        path += _steps(x[1:], axis.share(curve.values[start:end]))
        if curve.base is not None:
            path += _steps(x[-2::-1], axis.share(curve.base[start:end][::-1])) + "Z"
    return path


def _steps(ends: Floats, shares: Floats) -> str:
    levels = groupby(zip(map(_down, shares), ends, strict=True), key=lambda step: step[0])
    return "".join(f"V{level}H{_across(list(steps)[-1][1])}" for level, steps in levels)


def _runs(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    turns = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)).tolist()
    return zip(turns[::2], turns[1::2], strict=True)


def _without_spikes(values: Floats) -> Floats:
    """The values less their outliers, since an hour at the price cap would flatten the plot."""
    low, high = np.percentile(values, [10, 90])
    reach = 15 * max(high - low, abs(low), abs(high))
    return values[(values >= low - reach) & (values <= high + reach)] if reach else values


def _across(share: float) -> str:
    return f"{round(SIDE * float(share), 1):g}"


def _down(share: float) -> str:
    return f"{round(SIDE * (1 - min(max(float(share), -0.1), 1.1)), 1):g}"
