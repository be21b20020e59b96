import dataclasses
import json
import math
from datetime import date, time

import pytest

from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.kinds import (
    DemandBid,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.kinds.thermal_runs import Run
from market_engine.market.network import Line
from market_engine.market.result import BindingConstraint, Plan
from market_engine.market.settings import DemandResponse, MarketSettings
from market_engine.store.db.codec import codec_of
from market_engine.store.db.documents import CASE_TERMS, LINES, OFFER, PLAN, SETTINGS

RUNNING = UnitState(True, 2.0, 90.0, run=Run(paid_h=3.0, terms=ThermalUnit("", (Step(90.0, 5.0),))))
OFFERS = (
    ThermalUnit(
        "A",
        (Step((90.0, 100.0), 1 / 3),),
        start_costs=(StartCost(5, 2),),
        must_run=(True, False),
        initial=RUNNING,
    ),
    ProfiledUnit("風", (1.5, 0.0), -15.0, participant='"quoted"'),
    DemandBid("Infinity", (Step(10, 100),), bus="2"),
    StorageUnit("S", max_charge_mw=1, max_discharge_mw=(2, 3), max_level_mwh=4, min_final_level_mwh=0.0),
)
EXAMPLES = [
    *((OFFER, offer) for offer in OFFERS),
    (LINES, (Line("l", "1", "2", 0.1, (math.inf, 40.0), 5000.0), Line("m", "1", "2", 0.2))),
    (
        PLAN,
        Plan(
            (0, 1),
            (0.0, 2.5),
            (0.0, 0.1),
            12.0,
            {"up": (1.0, 2.0)},
            (0.0, 0.5),
            {"1": (0.0, 2.5)},
            (1.0, 2.0),
            (0.0, 1.0),
        ),
    ),
    (SETTINGS, MarketSettings(name="m", gate_closure=time(0), first_day=date(2027, 1, 1))),
    (SETTINGS, MarketSettings(name="m", demand_response=DemandResponse(seed=2**70))),
]


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def field_names(value):
    if dataclasses.is_dataclass(value):
        return {name for field, item in vars(value).items() for name in (field, *field_names(item))}
    return {name for item in value for name in field_names(item)} if isinstance(value, tuple) else set()


@pytest.mark.parametrize(("codec", "value"), EXAMPLES)
def test_a_document_is_strict_json_that_holds_every_field(codec, value):
    text = codec.dumps(value)

    assert codec.decode(json.loads(text, parse_constant=refuse)) == value
    assert [name for name in field_names(value) if f'"{name}":' not in text] == []


def test_the_terms_are_all_of_a_case_but_its_offers_and_lines():
    case = Case(2, (), (Load((1.0, 2.0)),), consumers=(ResponsiveConsumer(3.0),), reserve_mw=(4.0, 5.0))
    terms = CASE_TERMS.loads(CASE_TERMS.dumps(case))

    assert Case(offers=(), **terms) == case
    assert vars(case).keys() - terms.keys() == {"offers", "lines", "responders", "look_ahead"}


def test_a_field_that_an_older_document_lacks_takes_its_default():
    assert SETTINGS.loads('{"name": "old", "pricing": {"rule": "ip"}}').pricing.tolerance == 1e-6


def test_a_field_that_an_older_tuple_lacks_takes_its_default():
    stored = '["l", null, 1, 5.0, 40.0]'

    assert codec_of(BindingConstraint).loads(stored) == BindingConstraint("l", None, 1, 5.0, 40.0, None)
