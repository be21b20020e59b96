from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market_engine.market.calendar import calendar_of
from market_engine.market.settings import MarketSettings
from market_engine.reporting.page.plotting import Axis, PlottedSeries, time_plot
from market_engine.reporting.page.timeline import MOST_SLOTS, MOST_TICKS, Means, TimeAxis

FIGURES = st.floats(-1e13, 1e13)


def calendars(first, offsets, **settings):
    return [calendar_of(MarketSettings(name="m", **settings), first + timedelta(n)) for n in offsets]


@given(FIGURES, FIGURES, st.integers(3, 8))
def test_an_axis_holds_its_values_under_distinct_labels(one, other, steps):
    axis = Axis(min(one, other), max(one, other), steps)
    labels = [tick.label for tick in axis.ticks()]
    assert all(-1e-6 <= axis.share(value) <= 1 + 1e-6 for value in (one, other))
    assert 2 <= len(set(labels)) == len(labels) <= steps + 3


@settings(max_examples=40)
@given(
    st.dates(date(2020, 1, 1), date(2021, 1, 1)),
    st.sets(st.integers(0, 3) | st.integers(0, 90) | st.integers(0, 4000), min_size=1, max_size=4),
    st.sampled_from([5, 15, 60]),
    st.sampled_from(["UTC", "Europe/Berlin", "America/Santiago"]),
)
def test_any_range_gets_few_slots_and_loses_no_time(first, offsets, period_minutes, timezone):
    days = calendars(first, sorted(offsets), period_minutes=period_minutes, timezone=timezone)
    timeline = TimeAxis(days, timezone)
    assert timeline.slots <= MOST_SLOTS
    assert 2 <= len(timeline.ticks()) <= MOST_TICKS
    for day in days:
        assert timeline.overlap_h(day)[1].sum(axis=1) == pytest.approx(period_minutes / 60)


def test_a_missing_day_is_a_gap_and_a_spike_is_cut_and_named():
    days = calendars(date(2026, 1, 5), [0, 2])
    timeline = TimeAxis(days, "UTC")
    means = Means(timeline)
    for day in days:
        means.add(day, {"price": [10_000] + [40] * 23})
    assert np.isnan(means["price"]).nonzero()[0].tolist() == list(range(24, 48))
    plot = time_plot(timeline, "", "", [PlottedSeries("", "", "solid", means["price"])], cut_spikes=True)
    assert plot.marks[0].path.count("M") == 2
    assert (plot.y_ticks[-1].label, plot.caption) == (
        "40",
        "The axis is cut: the curves run from 40 to 10,000.",
    )
