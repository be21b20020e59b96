from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_engine.market.calendar import calendar_of, gate_of, local_day, next_gate_day
from market_engine.market.errors import InputError
from market_engine.market.settings import MarketSettings

BERLIN = MarketSettings(name="m", timezone="Europe/Berlin", gate_closure=time(2, 30))
ZONES = ("UTC", "Europe/Berlin", "America/Santiago", "America/Havana", "Asia/Kathmandu", "Pacific/Auckland")


@pytest.mark.parametrize(("day", "periods"), [("2026-03-29", 23), ("2026-07-01", 24), ("2026-10-25", 25)])
def test_a_day_is_as_long_as_the_clocks_make_it(day, periods):
    assert calendar_of(BERLIN, date.fromisoformat(day)).periods == periods


def test_a_gate_that_the_clocks_skip_comes_an_hour_later_and_one_they_repeat_comes_first():
    assert gate_of(BERLIN, date(2026, 3, 30)) == datetime(2026, 3, 29, 1, 30, tzinfo=UTC)
    assert gate_of(BERLIN, date(2026, 10, 26)) == datetime(2026, 10, 25, 0, 30, tzinfo=UTC)


def test_the_gate_is_closed_from_its_very_instant():
    gate = datetime(2026, 1, 4, 1, 30, tzinfo=UTC)

    assert next_gate_day(BERLIN, gate - timedelta(microseconds=1)) == date(2026, 1, 5)
    assert next_gate_day(BERLIN, gate) == date(2026, 1, 6)


def test_a_half_hour_clock_change_needs_shorter_periods():
    day, zone = date(2026, 10, 4), "Australia/Lord_Howe"

    assert calendar_of(MarketSettings(name="m", timezone=zone, period_minutes=30), day).periods == 47
    with pytest.raises(InputError, match=r"lasts 23\.5 hours"):
        calendar_of(MarketSettings(name="m", timezone=zone), day)


@given(st.sampled_from(ZONES), st.dates(date(2015, 1, 1), date(2035, 1, 1)), st.sampled_from([5, 15, 60]))
def test_days_meet_with_no_gap_and_no_overlap(zone, day, minutes):
    settings = MarketSettings(name="m", timezone=zone, period_minutes=minutes)
    calendar = calendar_of(settings, day)

    assert calendar.ends_at == calendar_of(settings, day + timedelta(days=1)).starts_at
    assert {local_day(start, zone) for start in calendar.period_starts} == {day}
