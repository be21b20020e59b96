"""A PyPSA network costs what PyPSA finds, and whatever the engine does not model is refused by name."""

import re
import warnings
from dataclasses import replace

import pandas as pd
import pytest

from market_engine import InputError, ScheduleSettings, StartCost, Step, clear, from_pypsa
from market_engine.intake.cases.pypsa import attributes
from tests.support.pypsa_networks import new_network, optimum, random_network, town

# PyPSA warns of changes in pandas, and the engine of where the two differ.
pytestmark = pytest.mark.filterwarnings("ignore")


def solved(network):
    return clear(replace(from_pypsa(network), schedule=ScheduleSettings(gap=0)))


def notices_of(network, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        from_pypsa(network, **options)
    return "\n".join(str(warning.message) for warning in caught)


def test_without_commitment_the_prices_are_pypsas_whatever_a_snapshot_weighs():
    network = random_network(7)
    network.generators["marginal_cost_quadratic"] = 0.0
    result = solved(network)
    assert 7 * (result.cost - result.demand_value) == pytest.approx(optimum(network), rel=1e-7)
    for bus, prices in network.buses_t.marginal_price.items():
        assert result.prices.energy[bus] == pytest.approx(prices.tolist(), abs=1e-5)


def test_long_snapshots_curves_direct_current_and_shared_names():
    network = town(minutes=180)
    network.add("Bus", ["a", "b", "c", "alone"], carrier="DC")
    network.add("Line", ["0", "1", "2"], bus0=[*"abc"], bus1=[*"bca"], r=[1, 2, 4], s_nom=[12, 50, 50])
    network.add("Link", "0", bus0="a", bus1="hills", p_nom=90, p_min_pu=-1)
    network.add("Link", "1", bus0="b", bus1="town", p_nom=float("inf"))
    curve = {0.0: 0.0, 0.2: 20.0, 1.0: 45.0}
    network.add("Generator", "0", bus="town", p_nom=50, marginal_cost=curve)
    network.add("Generator", "set", bus="town", p_nom=50, marginal_cost=99, p_set=[2, float("nan"), 3])
    network.add("Generator", "shed", bus="alone", p_nom=float("inf"), marginal_cost=700)
    network.add("Load", "0", bus="alone", p_set=5)
    store = {"p_nom": 4, "max_hours": float("inf"), "standing_loss": 0.01, "state_of_charge_initial": 3}
    network.add("StorageUnit", "0", bus="town", **store)
    result = solved(network)
    assert result.cost == pytest.approx(optimum(network), rel=1e-7)
    assert (result.periods, result.period_minutes) == (3, 180) and {
        "0",
        "StorageUnit 0",
    } <= result.units.keys()
    assert result.prices.energy["town"] == pytest.approx(network.buses_t.marginal_price["town"].tolist())


def test_a_quadratic_cost_sets_the_price_by_its_slope():
    network = town()
    network.generators.loc["turbine", "marginal_cost_quadratic"] = 0.25
    result = solved(network)
    assert result.prices.energy["town"] == pytest.approx([10, 50 + 0.5 * 5, 50 + 0.5 * 40], abs=0.11)


def test_times_count_in_snapshots_and_a_start_costs_the_same_in_any():
    network = town(minutes=30)
    terms = {"min_up_time": 3, "up_time_before": 2, "ramp_limit_up": 0.1, "start_up_cost": 70}
    terms |= {"ramp_limit_start_up": 0.1}
    network.add("Generator", "coal", bus="town", p_nom=100, marginal_cost=5, committable=True, **terms)
    network.generators["participant"] = ["Alder", None, "Alder"]
    river, turbine, coal = from_pypsa(network).offers
    assert (coal.min_up_h, coal.initial.hours, coal.ramp_up_mw_per_h) == (1.5, 1, 20)
    assert (coal.steps, coal.start_costs) == ((Step(100, 5),), (StartCost(70),))
    assert [unit.participant for unit in (river, turbine, coal)] == ["Alder", "turbine", "Alder"]


@pytest.mark.parametrize(("up_time_before", "on"), [(1, (1, 0, 0)), (0, (0, 0, 0))])
def test_a_unit_that_cannot_start_stays_off_once_it_is(up_time_before, on):
    network = town()
    network.loads_t.p_set["homes"] = [60.0, 10, 60]
    terms = {"p_min_pu": 0.5, "ramp_limit_start_up": 0.2, "up_time_before": up_time_before}
    network.add("Generator", "coal", bus="town", p_nom=100, marginal_cost=5, committable=True, **terms)
    assert solved(network).units["coal"].on == on


def test_buses_that_nothing_joins_have_their_own_prices():
    network = town()
    network.remove("Line", "tie")
    network.add("Load", "farm", bus="hills", p_set=1)
    assert solved(network).prices.energy == {"hills": (10,) * 3, "town": (50,) * 3}


def test_some_snapshots_can_be_chosen_and_the_network_is_left_as_it_was():
    network = town(2100)
    network.generators.loc["turbine", ["committable", "start_up_cost"]] = True, 10.0
    before = network.copy()
    with pytest.raises(InputError, match=r"has 2,100 periods.*snapshots="):
        from_pypsa(network)
    case = from_pypsa(network, snapshots="2027-01-02")
    assert case.loads[0].demand_mw == tuple(network.loads_t.p_set.loc["2027-01-02", "homes"])
    assert from_pypsa(network, snapshots=network.snapshots[2]).loads[0].demand_mw == 100
    with pytest.raises(InputError, match="does not have the snapshots"):
        from_pypsa(network, snapshots="2031-01-01")
    assert network.equals(before)


def test_every_attribute_of_pypsa_is_accounted_for_with_its_default():
    components = new_network(1).components
    for list_name in attributes.KINDS:
        ours = attributes.READ[list_name] | attributes.NOT_MODELLED.get(list_name, {})
        for name, default in components[list_name].defaults["default"].drop("name").items():
            if name in ours:
                assert (
                    ours[name] == default
                    or (pd.isna(ours[name]) and pd.isna(default))
                    or (list_name.endswith("_types"))
                ), name
            else:
                assert re.fullmatch(attributes.OF_NO_ACCOUNT, name), name


UNMODELLED = [
    ("Generator", {"p_nom_extendable": True}, "p_nom_extendable"),
    ("Generator", {"committable": True, "ramp_limit_up": 0.3}, "ramp_limit_start_up above p_min_pu"),
    ("Generator", {"committable": True, "ramp_limit_down": 0.3}, "ramp_limit_shut_down above p_min_pu"),
    ("Link", {"committable": True}, "committable"),
    ("Link", {"delay": 1}, "delay"),
    ("Transformer", {"type": "160 MVA 380/110 kV", "phase_shift": [0, 1, 2]}, "phase_shift that varies"),
    ("Generator", {"maintainable": True}, "maintainable"),
    ("Generator", {"ramp_limit_up": [0.1, 0.2, 0.3]}, "ramp_limit_up that varies by snapshot"),
    ("Generator", {"committable": True, "p_nom_mod": 5}, "p_nom_mod"),
    ("Generator", {"committable": True, "p_min_pu": -1}, "commitment with an output below 0"),
    ("StorageUnit", {"spill_cost": 1}, "spill_cost"),
    ("StorageUnit", {"marginal_cost": {0.0: 0.0, 1.0: 5.0}}, "piecewise marginal_cost"),
    ("Transformer", {"phase_shift_max": 10}, "phase_shift_min and phase_shift_max"),
]


def test_what_is_not_modelled_is_refused_by_name_or_left_out_with_a_warning():
    network, ends = town(), {"bus0": "hills", "bus1": "town"}
    usual = {"Link": ends | {"p_nom": 10}, "Transformer": ends | {"x": 0.1, "s_nom": 10}}
    for k, (kind, given, _) in enumerate(UNMODELLED):
        network.add(kind, f"odd {k}", **usual.get(kind, {"bus": "town", "p_nom": 10}), **given)
    network.add("Store", ["tank", "idle"], bus="town", e_nom=5, marginal_cost_storage=1, active=[True, False])
    network.add("GlobalConstraint", "growth", type="tech_capacity_expansion_limit", constant=10)
    network.add("Generator", "planned", bus="town", p_nom_extendable=True, active=False)
    with pytest.raises(InputError) as refusal:
        from_pypsa(network)
    for said in (str(refusal.value), notices_of(network, ignore_unsupported=True)):
        for k, (kind, _, what) in enumerate(UNMODELLED):
            assert re.search(rf"a {kind}'s {what}.* \('odd {k}'\)", said)
        assert "marginal_cost_storage ('tank')" in said
        assert "planned" not in said


def test_an_extendable_capacity_is_named_before_what_follows_from_it():
    network = town()
    network.add("Store", "tank", bus="town")
    network.add("Transformer", "planned", bus0="hills", bus1="town", x=0.1, s_nom_extendable=True)
    with pytest.raises(InputError) as refusal:
        from_pypsa(network)
    first, *_, last = refusal.value.problems
    assert "s_nom_extendable ('planned')" in first and "fix_optimal_capacities()" in first
    assert "not finite" in last


def test_a_column_of_the_users_own_is_named():
    network = town()
    network.generators["fuel_limit"] = 3
    assert "does not know ('fuel_limit')" in notices_of(network)


def _set(table, name, attribute, value):
    def change(network):
        getattr(network, table).loc[name, attribute] = value

    return change


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (_set("generators", "river", "bus", "hils"), "'hils' is not among the buses; did you mean 'hills'?"),
        (_set("generators", "river", "p_min_pu", 2), "Generator 'river': no output keeps p_min_pu"),
        (_set("lines", "tie", "type", "string"), "Line 'tie': its type 'string' is not among"),
        (_set("buses", "hills", "v_nom", 0), "Line 'tie': its impedance per unit is not finite"),
        (lambda n: n.loads_t.update(p_set=n.loads_t.p_set[::2]), "p_set has no value in snapshot 2"),
        (_set("snapshot_weightings", pd.Timestamp("2027-01-01"), "objective", 2), "weightings that vary"),
        (lambda n: n.set_investment_periods([2030, 2040]), "investment periods"),
        (lambda n: n.set_scenarios({"wet": 0.5, "dry": 0.5}), "scenarios"),
    ],
)
def test_a_fault_names_its_component(change, said):
    change(network := town())
    with pytest.raises(InputError, match=re.escape(said)):
        from_pypsa(network, ignore_unsupported=True)


def test_anything_else_is_not_a_network():
    with pytest.raises(InputError, match=r"must be a pypsa\.Network"):
        from_pypsa("network.nc")
