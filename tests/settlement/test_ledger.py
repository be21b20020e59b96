from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_engine import clear, read_case
from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.errors import InputError
from market_engine.market.kinds import DemandBid, Step, ThermalUnit
from market_engine.market.result import Imbalance
from market_engine.settlement.ledger import ledger_entries
from market_engine.settlement.money import to_cents
from tests.support import by_hand
from tests.support.by_hand import plan, result_of, unit_result, with_unit


def settled(case, result, policy="lost_opportunity"):
    """Whole units of money by participant and kind."""
    totals = Counter()
    for entry in ledger_entries(case, result, policy):
        totals[entry.participant, entry.kind] += entry.amount_cents
    assert sum(totals.values()) == 0
    return {key: cents / 100 for key, cents in totals.items()}


@pytest.mark.parametrize(
    ("amount", "cents"),
    [
        (0.125, 12),
        (0.135, 14),
        (2.675, 268),
        (1.005, 100),
        (-0.125, -12),
        (0.1 + 0.2 - 0.275, 2),
        (0.1251, 13),
    ],
)
def test_halves_round_to_even(amount, cents):
    assert to_cents(amount) == cents


def test_lost_opportunity_is_paid_by_load():
    assert settled(*by_hand.start_sets_price()) == {
        ("A", "energy"): 4000,
        ("A", "uplift"): 600,
        ("B", "energy"): 2500,
        ("B", "uplift"): 500,
        ("load", "energy"): -6500,
        ("load", "uplift_charge"): -1100,
    }


def test_make_whole_pays_losses_only():
    amounts = settled(*by_hand.start_sets_price(), "make_whole")
    assert ("A", "uplift") not in amounts
    assert amounts["B", "uplift"] == 500
    assert amounts["load", "energy"] + amounts["load", "uplift_charge"] == -7000


def test_an_unknown_policy_is_refused():
    with pytest.raises(InputError, match="generous"):
        ledger_entries(*by_hand.start_sets_price(), "generous")


def test_a_loss_that_could_not_be_avoided_is_still_paid():
    case, result = by_hand.start_sets_price()
    assert settled(case, with_unit(result, "B", best_profit=-500))["B", "uplift"] == 500


def test_one_units_profit_does_not_offset_anothers_loss():
    case, result = by_hand.start_sets_price()
    assert settled(case, with_unit(result, "B", participant="A"), "make_whole")["A", "uplift"] == 500


def test_buyers_share_reserve_and_uplift_by_their_energy():
    case, result = by_hand.with_reserve()
    amounts = settled(replace(case, loads=[Load(100, "town"), Load(50, "mill")]), result)
    assert [amounts[name, "reserve"] for name in ("B", "town", "mill")] == [1260, -840, -420]
    assert [amounts[name, "uplift_charge"] for name in ("town", "mill")] == [-360, -180]


def test_cents_that_do_not_divide_go_to_the_operator():
    case, result = by_hand.start_sets_price()
    amounts = settled(replace(case, loads=[Load(130 / 3, name) for name in "xyz"]), result)
    assert (amounts["x", "energy"], amounts["x", "uplift_charge"]) == (-2166.67, -366.67)
    assert amounts["operator", "rounding"] == 0.02


def test_load_is_billed_pro_rata_for_what_was_generated():
    case, result = by_hand.short_then_surplus()
    amounts = settled(replace(case, loads=[Load((104, 6), "town"), Load((26, 24), "mill")]), result)
    assert amounts == {
        ("M", "energy"): 100 * 3000 - 50 * 500,
        ("town", "energy"): -80 * 3000 + 10 * 500,
        ("mill", "energy"): -20 * 3000 + 40 * 500,
    }


def test_a_shortage_falls_on_its_own_bus_and_a_surplus_on_all_load():
    case, result = by_hand.parallel_lines()
    case = replace(case, loads=[Load(110, "town", "2"), Load(25, "mill", "1")])
    imbalances = (Imbalance("shortage", 1, "2", 10, ""), Imbalance("surplus", 1, "1", 5, ""))
    result = with_unit(replace(result, imbalances=imbalances), "A", schedule=plan([90]))
    amounts = settled(case, result)
    assert amounts["town", "energy"] == -(100 * 50 + 4 * 10)
    assert amounts["mill", "energy"] == -(25 * 10 + 1 * 10)
    assert ("operator", "rounding") not in amounts


def test_congestion_rent_goes_to_the_operator():
    assert settled(*by_hand.parallel_lines()) == {
        ("A", "energy"): 600,
        ("P", "energy"): 2000,
        ("load", "energy"): -5000,
        ("operator", "congestion_rent"): 2400,
    }


def test_a_bid_is_paid_to_take_energy_at_a_negative_price():
    assert settled(*by_hand.wind_and_bids())["D", "energy"] == 50 * 15 - 120 * 20


def test_storage_pays_to_charge_but_bears_no_uplift():
    case, result = by_hand.arbitrage()
    amounts = settled(case, with_unit(result, "P", best_profit=90))
    assert amounts["S", "energy"] == 600
    assert ("S", "uplift_charge") not in amounts
    assert amounts["load", "uplift_charge"] == -90


def test_with_no_buyers_the_operator_bears_the_day():
    unit = ThermalUnit("A", [Step(100, 20)], min_mw=10)
    case = Case(1, [unit], [Load(0)], reserve_mw=5)
    result = result_of(
        case,
        [-100],
        [unit_result(unit, plan([10], 200, [5]), -1185)],
        reserve_prices=[3],
        imbalances=(Imbalance("surplus", 1, "system", 10, ""),),
    )
    operator = {kind: amount for (name, kind), amount in settled(case, result).items() if name == "operator"}
    assert operator == {"energy": 1000, "reserve": -15, "uplift_charge": -1185}


@st.composite
def balanced_days(draw):
    """Any schedule in which supply, with shortage and surplus, meets demand."""
    periods = draw(st.integers(1, 4))

    def series(low, high):
        return draw(st.lists(st.floats(low, high), min_size=periods, max_size=periods))

    loads = [Load(series(0, 500), f"load {i}") for i in range(draw(st.integers(0, 3)))]
    bid_mw, consumer_mw, served = series(0, 100), series(0, 100), series(0, 1.5)
    load_mw = [consumer_mw[t] + sum(load.demand_mw[t] for load in loads) for t in range(periods)]
    supply_mw = [bid_mw[t] + load_mw[t] * served[t] for t in range(periods)]
    imbalances = tuple(
        Imbalance("shortage" if share < 1 else "surplus", t + 1, "system", abs(share - 1) * load_mw[t], "")
        for t, share in enumerate(served)
    )
    sellers = [ThermalUnit(name, [Step(1e4, 0)]) for name in "ABC"]
    bid, consumer = DemandBid("D", [Step(100, 0)]), ResponsiveConsumer(1)
    case = Case(periods, [*sellers, bid], loads, period_minutes=draw(st.sampled_from([5, 15, 60])))
    units = [
        *(
            unit_result(s, plan([mw / 3 for mw in supply_mw], 0, series(0, 50)), draw(st.floats(-1e4, 1e4)))
            for s in sellers
        ),
        unit_result(bid, plan([-mw for mw in bid_mw]), best_profit=draw(st.floats(0, 100))),
        unit_result(consumer, plan([-mw for mw in consumer_mw])),
    ]
    return case, result_of(
        case, series(-500, 3000), units, reserve_prices=series(0, 90), imbalances=imbalances
    )


@given(balanced_days(), st.sampled_from(["lost_opportunity", "make_whole"]))
def test_every_kind_balances_but_for_half_a_cent_an_entry(day, policy):
    entries = ledger_entries(*day, policy)
    accounts = len(day[0].loads) + len(day[1].units) + 1
    assert sum(entry.amount_cents for entry in entries) == 0
    for kinds in (["energy"], ["reserve"], ["uplift", "uplift_charge"]):
        assert abs(sum(entry.amount_cents for entry in entries if entry.kind in kinds)) <= accounts / 2
    assert len({entry[:3] for entry in entries}) == len(entries)
    assert all(type(entry.amount_cents) is int and entry.amount_cents for entry in entries)


@given(balanced_days())
def test_the_order_of_the_input_does_not_matter(day):
    case, result = day
    backwards = (
        replace(case, loads=case.loads[::-1]),
        replace(result, units=dict(reversed(result.units.items()))),
    )
    assert ledger_entries(*backwards, "lost_opportunity") == ledger_entries(case, result, "lost_opportunity")


@pytest.mark.parametrize(
    "name", ["case14-fixed-status", "case14-storage", "case14-sub-hourly", "lmp_simple_test_4"]
)
@pytest.mark.filterwarnings("ignore")
def test_on_published_networks_only_true_rounding_is_left_over(data_dir, name):
    case = read_case(data_dir / "unitcommitment-jl" / f"{name}.json.gz", ignore_unsupported=True)
    entries = ledger_entries(case, clear(case), "lost_opportunity")
    assert abs(sum(entry.amount_cents for entry in entries if entry.kind == "rounding")) <= len(entries) / 2
