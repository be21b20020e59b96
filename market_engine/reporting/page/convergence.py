"""How the price loop closed in on the dual value."""

import math

import numpy as np

from market_engine.market.words import counted, price_gap_text
from market_engine.reporting.page.parts import BLUE, GREEN, ORANGE, Mark, Plot, Section, Tick
from market_engine.reporting.page.plotting import Axis, polyline
from market_engine.reporting.page.record import ReportData
from market_engine.reporting.page.timeline import Floats

SMALLEST_GAP_POWER = -9
_MOST_POWERS = 5


def convergence_section(record: ReportData, currency: str) -> Section | None:
    day = record.slowest
    if not day.iterations:
        return None
    dual_value = np.array([step.dual_value for step in day.iterations])
    bound = np.array([np.nan if step.bound is None else step.bound for step in day.iterations])
    across = Axis(0, len(dual_value) - 1, whole=True)
    x = across.share(np.arange(len(dual_value)))
    up = Axis(np.nanmin([dual_value, bound]), np.nanmax([dual_value, bound]), 6)
    marks = [
        Mark("Dual value", BLUE, "solid", polyline(x, up.share(dual_value))),
        Mark("Upper bound", ORANGE, "dashed", polyline(x, up.share(bound))),
    ]
    plots = [
        Plot("Dual value and bound", "Iteration", f"Value, {currency}", across.ticks(), up.ticks(), marks)
    ]
    if len(bound) > 1 and np.isfinite(bound).any():
        plots.append(_gap_plot(across, x, dual_value, float(np.nanmin(bound))))
    which = f"{day.calendar.day} was the hardest day. Its" if len(record.days) > 1 else "The"
    text = (
        f"{which} prices took {counted(len(dual_value) - 1, 'iteration')} under the rule {day.rule},"
        f" and ended with {price_gap_text(day.money.totals.price_gap)}."
        " The best prices make the dual value as high as it can be."
        " Once the loop has a bound, that proves how much higher it could still be."
    )
    return Section("convergence", "Convergence", text, plots)


def _gap_plot(across: Axis, x: Floats, dual_value: Floats, bound: float) -> Plot:
    best = np.maximum.accumulate(dual_value)
    powers = np.log10(np.maximum((bound - best) / np.maximum(np.abs(best), 1), 10.0**SMALLEST_GAP_POWER))
    lowest = math.floor(np.nanmin(powers))
    step = max(1, math.ceil((np.nanmax(powers) - lowest) / _MOST_POWERS))
    steps = max(1, math.ceil((np.nanmax(powers) - lowest) / step))
    ticks = [Tick(k / steps, f"1e{lowest + k * step}") for k in range(steps + 1)]
    mark = Mark("Gap", GREEN, "solid", polyline(x, (powers - lowest) / (steps * step)))
    caption = f"How far the best dual value so far lay below the last bound, down to 1e{SMALLEST_GAP_POWER}."
    return Plot(
        "Gap", "Iteration", "Relative gap, log scale", across.ticks(), ticks, [mark], caption, low=True
    )
