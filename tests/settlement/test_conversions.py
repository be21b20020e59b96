"""The money, certificates and outside schedules of cases with converters, carriers, links and budgets."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import (
    Budget,
    Case,
    Converter,
    DemandBid,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    StartCost,
    Step,
    ThermalUnit,
    clear,
    settle,
)
from market_engine.intake.certificates import CertificateFile, certificate_document
from market_engine.operation.audit.certificates import certificate_problems
from market_engine.settlement.ledger import day_ahead_posting


def heated_town(seed):
    draw = Random(seed).uniform
    offers = [
        ThermalUnit(
            "coal", [Step(90, 10)], min_mw=draw(20, 80), start_costs=[StartCost(draw(0, 900))], bus="a"
        ),
        ProfiledUnit("gas", 200, draw(40, 60), bus="b"),
        ProfiledUnit("boiler", 100, draw(10, 40), bus="heat"),
        Converter("pump", 15, {"heat": [draw(2, 4), 3, 2]}, 1, bus="b"),
        DemandBid("baths", [Step(10, draw(5, 50))], bus="heat"),
    ]
    loads = [Load([draw(5, 90) for _ in range(3)], "shops", "b"), Load(40, "flats", "heat")]
    return Case(
        3,
        offers,
        loads,
        period_minutes=30,
        lines=[Line("cable", "a", "b", 0, draw(40, 100), kind="link", efficiency=0.9, cost_per_mwh=2)],
        carriers={"heat": "heat"},
        budgets=[Budget("co2", draw(60, 120), {"coal": 1, "gas": 0.4, "pump": 0.1})],
        pricing=PricingSettings(rule=["chp", "ip"][seed % 2]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_each_unit_is_paid_its_cost_and_its_profit_and_electricity_bears_the_uplift(seed):
    result = clear(case := heated_town(seed))
    entries, energy = settle(case, result).entries, Counter()
    for entry in entries:
        energy[entry.unit] += entry.amount_cents / 100 * (entry.kind == "energy")
    assert sum(entry.amount_cents for entry in entries) == 0
    assert all(abs(entry.amount_cents) <= 5 for entry in entries if entry.kind == "rounding")
    for name, unit in result.units.items():
        assert energy[name] == approx(unit.profit + unit.schedule.cost, abs=0.01)
    assert {entry.participant for entry in entries if entry.kind == "uplift_charge"} <= {"shops"}
    assert "operator" not in {
        e.participant for e in settle(case, result, uplift="make_whole") if e.kind == "uplift"
    }


def test_a_surplus_of_heat_is_borne_by_those_who_take_heat_and_is_no_surplus_of_electricity():
    offers = [ProfiledUnit("A", 50, 10, bus="x"), ProfiledUnit("kiln", 30, min_mw=30, bus="heat")]
    case = Case(1, offers, [Load(10, "shops", "x"), Load(20, "flats", "heat")], carriers={"heat": "heat"})
    result = clear(case)
    lines = day_ahead_posting(case, result, "lost_opportunity").lines
    assert [(line.participant, line.mwh) for line in lines if line.detail == "surplus"] == [("flats", -10)]
    assert result.surplus_mw == (0,)


def test_a_certificate_holds_a_budgets_price():
    offers = [ProfiledUnit("A", 100, 10, bus="a"), ProfiledUnit("P", 100, 50, bus="b")]
    link = Line("cable", "a", "b", 0, 100, kind="link", efficiency=0.9)
    case = Case(2, offers, [Load(90, bus="b")], lines=[link], budgets=[Budget("co2", 150, {"A": 1})])
    document = json.loads(json.dumps(certificate_document(case, clear(case))))
    assert document["budget_prices"] == {"co2": approx(35)}
    for prices, is_true in ((document["budget_prices"], True), ({"co2": 34}, False), ({}, False)):
        claimed = CertificateFile.model_validate(document | {"budget_prices": prices})
        assert (certificate_problems(case, claimed, prove=True) == []) == is_true


def test_an_outside_schedule_gives_converters_and_links_by_their_flow():
    case = replace(heated_town(0), budgets=())
    own = clear(case)
    given = {name: unit.output_mw for name, unit in own.units.items() if not unit.other_buses_mw}
    given["pump"] = {"flow_mw": [-mw for mw in own.units["pump"].output_mw]}
    given["cable"] = {"flow_mw": own.lines["cable"].flow_mw}
    assert any(own.lines["cable"].flow_mw) and clear(case, schedule=given).cost == approx(own.cost)


def test_a_unit_too_small_for_its_plans_rounding_passes_the_check_at_the_cap():
    offers = [ProfiledUnit("A", 10, 1, bus="x"), Converter("tiny", 7e-10, {"y": 1.0}, bus="x")]
    assert clear(Case(24, offers, [Load(1, bus="y")], price_cap=1e6)).shortage_mw == approx((1,) * 24)
