"""A participant's own answers keep its daily limits."""

import pytest

from market_engine import Case, Prices, ProfiledUnit, Step, ThermalUnit
from market_engine.agent import own_offers
from market_engine.clearing.rounds.local import LocalAnswers

PRICES = (30.0, 5.0, 50.0, 8.0)


def answer(hold=None, **limits):
    dam = ProfiledUnit("dam", 10, 10, **limits)
    question = Prices({"system": PRICES}, (0.0,) * 4, hold=hold)
    return LocalAnswers(Case(4, [dam], period_minutes=30))(1, {"dam": [question]})["dam"][0]


@pytest.mark.parametrize(
    ("terms", "output_mw"),
    [
        ({"max_energy_mwh": 7}, (4, 0, 10, 0)),
        ({"max_energy_mwh": 7, "min_mw": 1}, (2, 1, 10, 1)),
        ({"min_energy_mwh": 16}, (10, 2, 10, 10)),
        ({"min_energy_mwh": 2, "max_energy_mwh": 15}, (10, 0, 10, 0)),
        ({"max_energy_mwh": 7, "hold": (None, None, False, None)}, (10, 0, 0, 0)),
    ],
)
def test_limited_energy_goes_to_the_best_periods(terms, output_mw):
    found = answer(**terms)
    assert found.net_mw["system"] == pytest.approx(output_mw)
    assert found.profit == pytest.approx(
        sum(mw * (p - 10) / 2 for mw, p in zip(output_mw, PRICES, strict=True))
    )


def test_a_hold_that_puts_the_least_energy_out_of_reach_has_no_answer():
    assert answer(hold=(False, None, None, None), min_energy_mwh=16) is None


def test_an_agent_starts_with_a_unit_that_needs_many_periods_for_its_least_energy(monkeypatch):
    offered = []
    monkeypatch.setattr(own_offers, "offer_privately", lambda client, offers: offered.extend(offers))
    monkeypatch.setattr(own_offers, "answer_rounds", lambda *_: None)
    client = type("Client", (), {"report": lambda *_: None})()

    own_offers.run_agent(client, [ThermalUnit("coal", [Step(100, 20)], min_energy_mwh=500)])

    assert [(offer.name, offer.max_mw) for offer in offered] == [("coal", 100)]
