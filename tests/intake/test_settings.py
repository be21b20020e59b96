from datetime import date, time

import pytest

from market_engine.intake.settings import read_settings
from market_engine.market.settings import DemandResponse, MarketSettings, PricingSettings, ScheduleSettings
from tests.support.files import refusal, written


@pytest.fixture
def read(tmp_path):
    return lambda content: read_settings(written(tmp_path, content, "market.toml"))


def test_only_the_name_is_required(read):
    assert read('name = "north"') == MarketSettings(name="north")


def test_every_section_is_read(read):
    text = """name = "Süd"
    timezone = "europe/berlin"
    period_minutes = "15"
    gate_closure = "9:30"
    first_day = 2027-01-01
    [pricing]
    rule = "IP"
    [schedule]
    gap = 0
    [demand_response]
    noise = 0.1
    """
    assert read(text.replace("\n", "\r\n").encode("utf-8-sig")) == MarketSettings(
        name="Süd",
        timezone="Europe/Berlin",
        period_minutes=15,
        gate_closure=time(9, 30),
        first_day=date(2027, 1, 1),
        pricing=PricingSettings(rule="ip"),
        schedule=ScheduleSettings(gap=0),
        demand_response=DemandResponse(noise=0.1),
    )


def test_an_empty_section_turns_demand_response_on(read):
    assert read('name = "n"\n[demand_response]').demand_response == DemandResponse()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("price_capp = 1", "line 2: unknown setting 'price_capp'; did you mean 'price_cap'?"),
        ('rule = "ip"', "it belongs under [pricing]"),
        ("[pricing]\nprice_cap = 1", "line 3: unknown setting 'pricing.price_cap'; it belongs at the top"),
        ('timezone = "Europe/Berln"', "did you mean 'Europe/Berlin'?"),
        ('timezone = "../../etc/passwd"', "is not a time zone"),
        ("period_minutes = 45", "period_minutes is 45, but must be one of 5, 6, 10, 12, 15, 20, 30, 60"),
        ("period_minutes = 7.5", "period_minutes must be a whole number, not 7.5"),
        ("price_cap = true", "price_cap must be a number, not True"),
        ("price_cap = nan", "price_cap must be a finite number"),
        ("price_cap = -2000", "price_floor -1000 must be below price_cap -2000"),
        ("gate_closure = 2200", "gate_closure must be a local time"),
        ('gate_closure = "25:00"', "gate_closure must be a local time"),
        ('first_day = "2027-02-30"', "first_day must be a day"),
        ("first_day = 9999-12-31", "first_day is 9999-12-31, but must lie"),
        ("reserve_share = 5", "reserve_share is 5, but must be at most 1"),
        (
            '[pricing]\nmethod = "fast"',
            "line 3: pricing.method is 'fast', but must be one of exact, subgradient",
        ),
        ('reserve_share = 0.1\n[pricing]\nrule = "convex"', "is for markets with no reserve"),
        ("[schedule]\ntime_limit_s = 0", "schedule.time_limit_s is 0, but must be above 0"),
        ("pricing = 3", "pricing must be a section"),
        ("currency = EUR", "is not valid TOML: Invalid value (at line 2, column 12): 'currency = EUR'"),
        ("x = " + "[" * 5000, "nests deeper than the limit of 32"),
        ("x" + ".x" * 5000 + " = 1", "nests deeper than the limit of 32"),
    ],
    ids=lambda text: text[:30],
)
def test_a_problem_is_named_by_line_and_setting(read, lines, cause):
    assert cause in refusal(read, f'name = "n"\n{lines}')


def test_every_problem_comes_at_once(read):
    assert len(refusal(read, 'uplift = "all"\ncolour = 1\n[pricing]\nstep = -1').splitlines()) == 4
