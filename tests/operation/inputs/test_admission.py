"""What `operation` refuses, sets aside and flags, whichever way an offer came in."""

from dataclasses import replace
from datetime import time, timedelta

import pytest

from market_engine.market.calendar import Span, calendar_of
from market_engine.market.errors import ClearingError, FailedForUnits, InputError
from market_engine.market.kinds import DemandBid, ProfiledUnit, StartCost, Step, StorageUnit, UnitState
from market_engine.market.kinds.thermal_runs import Run
from market_engine.market.network import Line
from market_engine.market.register import RegisteredUnit
from market_engine.market.reserves import ReserveOffer
from market_engine.market.settings import DemandResponse, PricingSettings, ScheduleSettings
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.day.clearing_day import solve_case
from market_engine.operation.inputs.admission import RefusedOffers
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from market_engine.operation.inputs.forecasts import UnitForecast, plan_forecasts
from market_engine.operation.inputs.network import plan_sound_network
from market_engine.operation.inputs.periods import day_records
from market_engine.operation.inputs.register import plan_register
from market_engine.store.day.versions import load_case, load_day
from market_engine.store.inputs.networks import Network
from tests.support.databases import query
from tests.support.stored import (
    BACKSTOP,
    CHEAP,
    DAY,
    clear_day,
    make_market,
    put_demand,
    put_offers,
    submit_offers,
)
from tests.support.terminal import Terminal, unwrapped

NEXT_DAY = DAY + timedelta(1)
NEW = replace(CHEAP, name="N")
STORE = StorageUnit("S", participant="Alder", max_charge_mw=5, max_discharge_mw=5, max_level_mwh=20)
REGISTER = [
    RegisteredUnit("Alder", "A", max_mw=100, max_start_cost=900, initial_h=3, initial_mw=70),
    RegisteredUnit("Alder", "S", max_mw=5, initial_level_mwh=12),
    RegisteredUnit("Poplar", "P", max_mw=200),
]


@pytest.fixture
def db_address(sqlite_address):
    return sqlite_address


def put_register(exchange, market, entries=REGISTER, **options):
    with exchange.changing(market.id) as change:
        return plan_register(change, entries, **options).store(change)


def flags(exchange):
    return query(exchange.database, "SELECT flag, unit FROM day_flags")


@pytest.mark.parametrize(
    ("offers", "settings", "cause"),
    [
        ([replace(NEW, steps=(Step(100, 1e5),))], {}, "above the price cap"),
        ([replace(NEW, steps=(Step(float("nan"), 10),))], {}, "must be a finite number"),
        ([replace(NEW, min_mw=[10.0] * 24)], {}, "must be for one day"),
        ([replace(NEW, min_mw=50, stop_limit_mw=30)], {}, "could never stop"),
        ([replace(NEW, participant="operator")], {}, "is reserved"),
        ([replace(NEW, final_on=True)], {}, "final_on is for a case"),
        ([replace(NEW, reserves=(ReserveOffer("spin", 10),))], {}, "spin"),
        ([NEW, NEW], {}, "is offered 2 times"),
        ([STORE], {"pricing": PricingSettings(rule="convex")}, "the convex rule"),
        ([replace(NEW, min_mw=50)], {"pricing": PricingSettings(rule="european")}, "the european rule"),
        ([replace(NEW, name="responsive demand")], {"demand_response": DemandResponse()}, "the market's own"),
        (
            [
                replace(
                    STORE,
                    min_level_mwh=9,
                    max_level_mwh=10,
                    initial_level_mwh=10,
                    loss_per_period=0.2,
                    min_charge_mw=5,
                )
            ],
            {},
            "no schedule keeps its level",
        ),
    ],
)
def test_an_offer_that_would_stop_the_day_is_refused_with_no_file_reader(exchange, offers, settings, cause):
    market = make_market(exchange, **settings)

    with pytest.raises(RefusedOffers, match=cause) as refusal:
        submit_offers(exchange, market, offers, BidTerms())
    assert list(refusal.value.causes) == [offers[0].name]


def test_on_a_network_an_offer_needs_a_bus(exchange):
    market = make_market(exchange, (replace(CHEAP, bus="1"), BACKSTOP))
    with exchange.changing(market.id) as change:
        # As an earlier release took it, though it strands P.
        plan_sound_network(
            change.market, Network(None, (Line("x", "1", "2", 0.1),)), Span(), Network()
        ).store(change)
    put_demand(exchange, market, bus="2")

    with pytest.raises(RefusedOffers, match="names no bus"):
        put_offers(exchange, market, [NEW])
    assert clear_day(exchange, market).result.cost == 24 * 800
    assert flags(exchange) == [("offer_set_aside", "P")]


def test_a_participant_offers_and_withdraws_only_its_own_and_never_amends(exchange):
    market = make_market(exchange, gate_closure=time(22), first_day=DAY)
    own = BidTerms(participant="Poplar")
    put_offers(exchange, market, [replace(NEW, participant="Poplar")])
    submit_offers(exchange, market, [BACKSTOP, replace(NEW, participant="Poplar")], own)

    for offer, terms in (
        (CHEAP, own),
        (replace(CHEAP, participant="Poplar"), own),
        (BACKSTOP, replace(own, amend="x")),
    ):
        with pytest.raises(NotPermitted) as refusal:
            submit_offers(exchange, market, [offer], terms)
        assert "Alder" not in str(refusal.value)
    with pytest.raises(NotPermitted), exchange.changing(market.id) as change:
        plan_withdrawal(change, "A", own).store(change)
    exchange.clock.move_to("2026-01-04T22:00Z")
    with pytest.raises(TooLate, match=r"Nothing was stored\.$"):
        submit_offers(exchange, market, [BACKSTOP], replace(own, day=DAY))


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (NEW, "is not in the market's register"),
        (replace(CHEAP, participant="Birch"), "is registered to 'Alder'"),
        (replace(CHEAP, bus="7"), "is offered at bus '7'"),
        (ProfiledUnit("A", 101.0, participant="Alder"), "max_mw 101 is above"),
        (replace(STORE, max_charge_mw=6), "charge_mw 6 is above"),
        (replace(CHEAP, start_costs=(StartCost(900), StartCost(901, 8))), "start_cost 901 is above"),
        (replace(CHEAP, initial=UnitState(True, 1, 70)), "its own opening state"),
        (replace(STORE, initial_level_mwh=20), "its own opening state"),
    ],
)
def test_an_offer_must_fit_the_register(exchange, offer, cause):
    put_register(exchange, market := make_market(exchange, ()))

    with pytest.raises(RefusedOffers, match=cause):
        put_offers(exchange, market, [offer])
    put_offers(exchange, market, [CHEAP, STORE, DemandBid("mill", (Step(30, 100),))])


def test_units_open_as_the_register_says_and_then_as_the_ledger_does(exchange):
    market = make_market(exchange, (replace(CHEAP, initial=UnitState(True, 500, 100)), STORE, BACKSTOP))
    assert "takes the place of the one offered for A" in put_register(exchange, market).warnings[0]
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)
    clear_day(exchange, market, amend="again")

    with exchange.database.reading() as connection:
        first, second = (load_case(connection, load_day(connection, market, day)) for day in (DAY, NEXT_DAY))
    assert (first.offers[0].initial, first.offers[1].initial_level_mwh) == (
        UnitState(True, 3, 70, run=Run()),
        12,
    )
    assert second.offers[0].initial.hours == 27
    assert query(exchange.database, "SELECT sum(opening_changed) FROM day_summary") == [(0,)]


def test_a_new_register_sets_aside_what_no_longer_fits_but_a_settled_day_keeps_its_own(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    clear_day(exchange, market)

    receipt = put_register(exchange, market, [replace(REGISTER[0], max_mw=90), REGISTER[2]])
    assert "unit 'A' will be set aside" in receipt.warnings[0]
    assert clear_day(exchange, market, amend="again").result.cost == 24 * 800
    assert clear_day(exchange, market, NEXT_DAY).result.cost == 24 * 4000
    assert flags(exchange) == [("offer_set_aside", "A")]


def test_the_register_goes_in_and_out_as_a_file(exchange, db_address, tmp_path):
    make_market(exchange, ())
    terminal, path = Terminal(db_address), tmp_path / "units.csv"
    path.write_text("participant,unit,bus,max_mw,max_start_cost\nAlder,A,,100,900\nPoplar,P,hill,200,\n")
    terminal.run("units", "import", path)
    path.write_text(terminal.text("units", "list", "--format", "csv"))
    assert "Nothing changed" in terminal.text("units", "import", path)

    path.write_text("participant,unit,max_mw\nBirch,B,5\n")
    assert "3 units: added B" in terminal.text("units", "import", path, "--dry-run")
    assert "1 unit: added B; removed A, P" in terminal.text("units", "import", path, "--replace")
    path.write_text("participant,unit,max_mw,initial_mw\nBirch,B,5,\nBirch,B,-1,\nBirch,C,5,3\n")
    refusal = unwrapped(terminal.refusal("units", "import", path))
    assert all(
        part in refusal for part in ("row 3, unit 'B': repeats row 2", "not be negative", "row 4, unit 'C'")
    )
    with pytest.raises(InputError, match="is reserved"):
        put_register(exchange, exchange.market(), [RegisteredUnit("operator", "A", max_mw=1)])


@pytest.mark.parametrize(
    ("max_mw", "failure"),
    [
        (1e6, ClearingError("numerical trouble:\nA: a name in the text blames nobody")),
        (50, FailedForUnits("the result failed its check", {"N": "in period 3 it passes its ramp"})),
    ],
)
def test_if_the_solvers_fail_they_try_again_without_the_likely_cause(exchange, max_mw, failure):
    market = make_market(exchange, (CHEAP, BACKSTOP, replace(NEW, steps=(Step(max_mw, 99),))))
    put_demand(exchange, market)

    oracles = []

    def solve(case):
        if len(case.offers) == 3:
            oracles.append(case.pricing.oracle)
            raise failure
        return solve_case(case)

    assert clear_day(exchange, market, solve=solve).result.cost == 24 * 800
    assert flags(exchange) == [("offer_set_aside", "N")]
    assert oracles == ["compiled", "pulp"]


@pytest.mark.parametrize(
    ("stated", "found", "is_flagged"),
    [
        (None, 0.0009, False),
        (None, 0.0017, True),
        (0.005, 0.004, False),
        (0.005, 0.006, True),
        (0.5, 0.02, True),
    ],
)
def test_a_wide_gap_is_flagged(exchange, stated, found, is_flagged):
    market = make_market(exchange, schedule=ScheduleSettings(gap=stated))
    put_demand(exchange, market)

    clear_day(exchange, market, solve=lambda case: replace(solve_case(case), schedule_gap=found))
    assert flags(exchange) == [("wide_gap", None)] * is_flagged


def test_a_unit_whose_forecast_has_run_out_is_flagged(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    with exchange.changing(market.id) as change:
        plan_forecasts(
            change, [UnitForecast("A", day_records(calendar_of(market.settings, DAY), [90.0] * 24))]
        ).store(change)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)

    assert flags(exchange) == [("missing_forecast", "A")]


@pytest.mark.parametrize(
    ("gate", "stated", "pursued"), [(None, None, None), (time(22), None, 0.0005), (time(22), 0.01, 0.01)]
)
def test_a_market_with_a_gate_pursues_a_gap_unless_it_states_its_own(exchange, gate, stated, pursued):
    market = make_market(exchange, gate_closure=gate, first_day=DAY, schedule=ScheduleSettings(gap=stated))
    put_demand(exchange, market)
    exchange.clock.move_to("2026-01-04T22:00Z")
    gaps = []

    clear_day(exchange, market, solve=lambda case: gaps.append(case.schedule.gap) or solve_case(case))
    assert gaps == [pursued]
