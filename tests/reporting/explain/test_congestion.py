"""Which line, link and outage lie behind a price."""

from dataclasses import replace
from random import Random

import pytest

from market_engine import Case, InputError, Line, Load, clear, read_case
from market_engine.market.calendar import DayCalendar, midnight
from market_engine.reporting.explain.congestion import split_prices
from market_engine.reporting.explain.period import explain_period
from market_engine.settlement.day_summary import summarise_day
from tests.support.explained import cleared_day, text_of
from tests.support.offers import BACKSTOP, unit
from tests.support.random_cases import random_case, with_random_grid
from tests.support.stored import DAY


def explained(lines, bus=None, others=(), **terms):
    """A is 0-200 at 10 at bus 1. The backstop at 50, and 100 MW of load, are at the last bus."""
    last = max(line.to_bus for line in lines)
    offers = [unit("A", 0, 200, 10, bus="1"), replace(BACKSTOP, bus=last), *others]
    case = Case(1, offers, [Load(100, bus=last)], lines=lines, **terms)
    return explain_period(cleared_day(case), 0, bus, everything=True)


def test_congestion_is_split_by_line():
    # A third of what flows from 1 to 3 goes round by 2, so the direct line is worth 60: 40 / (2 / 3).
    lines = [Line("direct", "1", "3", 1, 40), Line("west", "1", "2", 1), Line("east", "2", "3", 1)]
    text = text_of(section := explained(lines, "2"))
    assert "At bus 2 the price of 30.00 is 50.00 for energy and -20.00 for congestion" in text
    assert "-20.00 from line direct" in text
    assert "from bus 1 to bus 3 to 40 MW" in text
    assert "would save 60.00" in text
    assert [row["bus"] for row in section.to_dict()["buses"]] == ["3", "2", "1"]


def test_the_outage_is_named_with_the_emergency_limit():
    lines = [Line("x", "2", "1", 0.1, 60, emergency_limit_mw=70), Line("y", "1", "2", 0.1, 60)]
    text = text_of(section := explained(lines, "1", contingencies=["y"]))
    assert "After the loss of line y, line x may carry 70 MW from bus 1 to bus 2" in text
    assert "it would then carry 70 MW. One more MW of limit would save 40.00" in text
    assert "-40.00 from line x after the loss of y" in text
    assert section.to_dict()["limits"] == [
        {"line": "x", "kind": "line", "outage": "y", "price_per_mwh": -40, "limit_mw": 70, "flow_mw": -70}
    ]


def test_prices_step_by_each_link_between_zones():
    links = [
        Line("west", "2", "1", 0, 99, kind="link", reverse_limit_mw=30),
        Line("east", "2", "3", 0, 60, kind="link"),
    ]
    text = text_of(explained(links, "1", [unit("B", 0, 200, 25, bus="2")]))
    assert "Link west limits the flow from bus 1 to bus 2 to 30 MW, and carries 30 MW" in text
    assert (
        "50.00 for energy and -40.00 for congestion: -25.00 from link east and -15.00 from link west" in text
    )


def test_a_bus_has_its_own_range():
    """The line is full just as A reaches its maximum, so its bus may have either offer's price."""
    case = Case(
        1,
        [unit("A", 0, 40, 10, bus="1"), replace(BACKSTOP, bus="2")],
        [Load(100, bus="2")],
        lines=[Line("x", "1", "2", 0.1, 40)],
    )
    first, second = (explain_period(cleared_day(case), 0, bus) for bus in "12")
    assert "Any price from 10.00 to 50.00 is equally right at bus 1" in text_of(first)
    assert "No other price is equally right at bus 2" in text_of(second)
    assert (first.facts["lowest_price_per_mwh"], first.facts["highest_price_per_mwh"]) == (10, 50)


def test_on_a_real_network_the_parts_add_up_to_each_price(data_dir):
    split = split_prices(cleared_day(read_case(data_dir / "unitcommitment-jl/lmp_simple_test_3.json.gz")), 0)
    assert split.energy + split.parts.sum(axis=1) == pytest.approx([50, 70, 100])


@pytest.mark.parametrize("seed", range(25))
def test_on_random_grids_the_parts_add_up_to_each_price(seed):
    random = Random(seed)
    case = with_random_grid(random, random_case(random, units=3, periods=2, buses=5))
    kinds = [
        replace(line, kind="link", phase_shift_mw=0) if random.random() < 0.4 else line for line in case.lines
    ]
    try:
        day = cleared_day(replace(case, lines=kinds, contingencies="all"))
    except InputError:
        return
    for t in range(2):
        split = split_prices(day, t)
        assert split.energy + split.parts.sum(axis=1) == pytest.approx(split.price, abs=1e-5)
        assert explain_period(day, t).lines()


@pytest.mark.parametrize("seed", range(12))
def test_the_limits_rents_add_up_to_the_days(seed):
    random = Random(seed)
    case = with_random_grid(random, random_case(random, units=3, periods=2, buses=4))
    case = replace(case, lines=[replace(line, phase_shift_mw=0) for line in case.lines])
    try:
        result = clear(case)
    except InputError:
        return
    calendar = DayCalendar(DAY, midnight(DAY, "UTC"), case.periods, case.period_minutes)
    limits = summarise_day(calendar, case, result, "lost_opportunity").binding_lines
    assert sum(one.congestion_rent for one in limits) == pytest.approx(result.congestion_rent, abs=1e-3)
