"""Markets with private units whose answers are known, and the same markets with open offers."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import (
    Answer,
    Case,
    ClearingError,
    DemandBid,
    InputError,
    Load,
    PricingSettings,
    PrivateOffer,
    ProfiledUnit,
    ReserveOffer,
    ReserveProduct,
    ReserveRequirement,
    ResponsiveConsumer,
    Step,
    ThermalUnit,
    clear,
    read_case,
    settle,
)
from market_engine.checker.kinds import plan_cost, plan_problems
from market_engine.clearing.rounds.local import LocalAnswers, with_private_units
from market_engine.demos.paper_markets import GRIBIK
from market_engine.market.resolved import resolved
from tests.support.offers import unit
from tests.support.private import Plant, hidden, recording
from tests.support.random_cases import random_case, with_random_products
from tests.support.reference import reference_figure

NO_LOAD = [unit("A", 0, 200, 20), unit("C", 0, 100, 80), unit("B", 50, 200, 40, no_load=1000)]


@pytest.mark.parametrize("as_responders", [False, True])
@pytest.mark.parametrize(
    ("offers", "private", "demand_mw", "outputs_mw", "price", "cost", "uplift"),
    [
        ([unit("P", 0, 200, 20)], "P", 130, [130], 20, 2600, 0),
        ([unit("A", 0, 100, 20), unit("P", 0, 100, 30)], "P", 150, [100, 50], 30, 3500, 0),
        (NO_LOAD, "B", 260, [200, 0, 60], 45, 7400, 700),
        (GRIBIK.offers, "ABC", 480, [100, 180, 200], 95, 37_700, 100),
    ],
)
def test_known_answers(offers, private, demand_mw, outputs_mw, price, cost, uplift, as_responders):
    case, ask = hidden(Case(1, offers, [Load(demand_mw)]), private, as_responders)
    result = clear(case, ask=ask)
    assert result.prices.energy["system"] == approx((price,), rel=1e-9)
    assert [result.units[offer.name].output_mw[0] for offer in offers] == approx(outputs_mw)
    assert (result.cost, result.uplift) == approx((cost, uplift))
    assert (result.imbalances, result.warnings) == ((), ())
    assert result.schedule_gap == approx(uplift / (cost - uplift))
    assert result.status == ("feasible" if uplift else "optimal")


@pytest.mark.parametrize("direction", ["reserve_mw", "up", "down"])
def test_no_more_reserve_is_awarded_and_paid_than_is_required(direction):
    """A gives 67 MW and B its minimum of 50, so they could hold 83 MW upward and 67 downward."""
    offers = [unit("A", 0, 100, 20), unit("B", 50, 100, 40, no_load=1000)]
    case = Case(1, offers, [Load(117)], reserve_mw=20)
    if direction != "reserve_mw":
        case = Case(
            1,
            [replace(offer, reserves=[ReserveOffer("spin", 100)]) for offer in offers],
            [Load(117)],
            products=[ReserveProduct("spin", direction=direction)],
            requirements=[ReserveRequirement("all", ["spin"], 20)],
        )
    case, ask = hidden(case, "AB")
    result = clear(case, ask=ask)
    held_mw = [own.products_mw.get("spin", own.reserve_mw)[0] for own in result.units.values()]
    assert (sum(held_mw), result.cost) == approx((20, 67 * 20 + 50 * 40 + 1000))
    # B is marginal at 40, with 10 of no-load for each MW of room, so energy is 40 + r and A forgoes 20.
    paid = sum(e.amount_cents for e in settle(case, result).entries if e.kind == "reserve" and e.unit) / 100
    assert paid == approx(0 if direction == "down" else 20 * (50 - 10 - 20), abs=0.02)


def random_market(seed):
    random = Random(seed)
    case = random_case(random, units=4, periods=3, buses=1 + 2 * (seed % 3 == 1), storage=seed % 4 == 3)
    return with_random_products(random, case) if seed % 5 == 2 else case


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(s, marks=pytest.mark.slow) for s in range(6, 16))]
)
def test_a_random_market_clears_as_with_open_offers(seed):
    case = random_market(seed)
    expected = clear(case)
    private, ask = with_private_units(case)
    result = clear(private, ask=ask)
    assert result.dual_value == approx(expected.dual_value, rel=1e-6)
    assert result.answer_faults == () and result.rounds <= 60
    # Each schedule is feasible for the unit's true offer, and costs it no more than is settled.
    true = resolved(case, result.endings)[0]
    for offer in true.offers:
        plan = result.units[offer.name].schedule
        assert plan_problems(offer, plan, true) == []
        assert plan_cost(offer, plan, true) <= plan.cost + 1e-3
    unbalanced_mw = [sum(one.shortage_mw) + sum(one.surplus_mw) for one in (result, expected)]
    assert unbalanced_mw[0] == approx(unbalanced_mw[1], abs=1e-3)
    if not expected.imbalances:
        net, least = (one.cost - one.demand_value for one in (result, expected))
        assert least - 1e-3 <= net <= least + 0.005 * abs(least)
        assert result.schedule_gap >= (net - least) / abs(net) - 1e-6


def test_the_papers_day_is_scheduled_as_with_open_offers_though_each_hour_has_its_own_commitment():
    expected = clear(case := GRIBIK.case())
    private, ask = with_private_units(case)
    result = clear(private, ask=ask)
    assert result.prices.energy["system"] == approx(expected.prices.energy["system"])
    assert (result.cost, result.uplift) == approx((expected.cost, expected.uplift))


@pytest.mark.slow
def test_a_day_of_73_units_is_priced_in_few_rounds(pglib_dir):
    case = read_case(pglib_dir / "rts_gmlc/2020-08-12.json")
    private, ask = with_private_units(replace(case, pricing=PricingSettings(price_sets=32, most_rounds=20)))
    result = clear(private, prices_only=True, ask=ask)
    assert result.dual_value == approx(
        reference_figure("pglib_uc", "rts_gmlc/2020-08-12", "dual_value"), rel=1e-6
    )


@pytest.mark.parametrize("rule", ["ip", "dispatchable"])
def test_other_rules_ask_within_the_same_rounds(rule):
    case = Case(1, NO_LOAD, [Load(260)], pricing=PricingSettings(rule=rule, most_rounds=30))
    private, ask = hidden(case, "B")
    result = clear(private, ask=ask)
    # A private unit has no relaxed model, so under `dispatchable` it answers as it is.
    assert result.prices.energy["system"] == approx((40 if rule == "ip" else 45,))
    assert (result.cost, result.units["B"].make_whole) == approx((7400, 1000 if rule == "ip" else 700))
    assert result.rounds <= 30


@pytest.mark.parametrize("as_responders", [False, True])
def test_a_private_buyers_value_is_demand_value(as_responders):
    offers = [unit("A", 0, 100, 20), DemandBid("mill", [Step(80, 35)])]
    case, ask = hidden(Case(1, offers, [Load(50)]), ["mill"], as_responders)
    result = clear(case, ask=ask)
    assert result.prices.energy["system"] == approx((35,))
    assert (result.cost, result.demand_value, *result.demand_mw) == approx((2000, 50 * 35, 100))
    assert sum(entry.amount_cents for entry in settle(case, result).entries) == 0


@pytest.mark.parametrize(("most_rounds", "price_sets"), [(1, 16), (2, 16), (5, 4), (9, 1), (60, 1)])
def test_whenever_the_rounds_end_the_gaps_are_true(most_rounds, price_sets):
    case = Case(2, GRIBIK.offers, [Load([480, 250])])
    expected = clear(case)
    pricing = PricingSettings(most_rounds=most_rounds, price_sets=price_sets)
    private, ask = with_private_units(replace(case, pricing=pricing))
    result = clear(private, ask=(asked := recording(ask)))
    assert [number for number, _, _ in asked.rounds] == list(range(1, result.rounds + 1))
    assert result.rounds <= most_rounds
    assert {len(own) for _, questions, _ in asked.rounds for own in questions.values()} == {price_sets}
    assert result.dual_value <= expected.dual_value + 1e-6 <= result.certificate.upper_bound + 1e-3
    assert result.status == "feasible" or result.cost == approx(expected.cost)


def test_questions_follow_from_the_answers_so_that_a_clearing_can_be_replayed():
    private, ask = with_private_units(random_market(1))
    first = clear(private, ask=(asked := recording(ask)))

    def replay(number, questions):
        _, stored, replies = asked.rounds[number - 1]
        assert questions == stored
        assert all(len(one.energy) == 1 and one.round == number for own in questions.values() for one in own)
        return replies

    assert clear(private, ask=replay) == first


def test_the_papers_protocol_asks_once_for_each_iteration_and_needs_only_quantities():
    pricing = PricingSettings(method="subgradient", iterations=10)
    case = Case(1, GRIBIK.offers, [Load(384)], consumers=[ResponsiveConsumer(7800)], pricing=pricing)
    plants = [Plant(offer, 1, quantities_only=True) for offer in case.offers]
    result = clear(replace(case, offers=[ProfiledUnit("spare", 500, 500)], responders=plants))
    assert [plant.questions for plant in plants] == [11] * 3 and result.rounds == 11
    assert [one.price_per_mwh for one in result.iterations] == [
        one.price_per_mwh for one in clear(case).iterations
    ]
    for plant in plants:
        own = result.units[plant.name]
        assert (own.output_mw, own.uplift_owed) == (plant.last.net_mw["system"], 0)
    assert (result.status, result.schedule_gap, result.certificate) == ("feasible", None, None)
    assert result.to_dict()["price_gap"] is None


def test_a_responder_without_states_is_never_mixed_and_is_told_what_to_add():
    plant = Plant(unit("P", 0, 200, 20), 1, gives_states=False)
    with pytest.raises(ClearingError, match=r"P: the day balances only on a mix.*add `on`"):
        clear(Case(1, [], [Load(130)], responders=[plant]))
    result = clear(Case(1, [unit("A", 0, 200, 50)], [Load(130)], responders=[plant]))
    assert (result.units["P"].output_mw, result.cost) == ((0,), 6500)


def test_a_curved_cost_that_gives_states_balances_the_day_alone():
    class Curved:
        name = "curved"

        def answer(self, prices):
            price, on = (
                np.array(prices.energy["system"]),
                [held is not False for held in prices.hold or [None] * 3],
            )
            mw = np.clip((price - 10) / 0.2, 0, 200) * on
            return Answer({"system": mw}, float((price * mw - 10 * mw - 0.1 * mw**2).sum()), on=on)

    result = clear(Case(3, [], [Load([20, 50, 80])], responders=[Curved()]))
    assert result.prices.energy["system"] == approx([14, 20, 26], rel=1e-3)
    assert (result.cost, result.imbalances) == (approx(1500 + 930, rel=1e-6), ())


def test_a_given_schedule_is_priced_from_the_answers_that_it_rests_on():
    case, _ = hidden(Case(1, NO_LOAD, [Load(260)]), "B", as_responders=True)
    again = clear(replace(case, pricing=PricingSettings(rule="ip")), schedule=clear(case))
    assert (again.prices.energy["system"], again.cost) == (approx((40,)), approx(7400))


def test_a_private_offer_needs_someone_to_ask():
    with pytest.raises(InputError, match="'P' is a private offer"):
        clear(Case(1, [PrivateOffer("P", 100)], [Load(50)]))


def test_only_kinds_whose_answers_mix_can_answer():
    with pytest.raises(InputError, match="'P': is of kind private"):
        LocalAnswers(Case(1, [ThermalUnit("A", [Step(10, 5)]), PrivateOffer("P", 100)]))
