"""Flowgates and flow-based domains: answers worked by hand, and seeded markets against an enumeration."""

import json
import math
import random
from dataclasses import replace

import highspy
import pytest

from market_engine import (
    Case,
    ClearingError,
    InputError,
    Interface,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    ScheduleSettings,
    clear,
    settle,
)
from market_engine.checker import check
from market_engine.clearing.engine import Clearing
from market_engine.market.look_ahead import joined, part_of
from market_engine.market.publication import case_for, result_for
from market_engine.reporting.explain.congestion import split_prices
from tests.support.enumeration import Enumeration, penalties
from tests.support.explained import cleared_day
from tests.support.random_cases import random_case, with_random_grid
from tests.support.real_time import dispatched, load, outputs_mw
from tests.support.terminal import Terminal

A, B = ProfiledUnit("A", 200, 10, bus="1"), ProfiledUnit("B", 200, 30, bus="2")
TWINS = (Line("east", "1", "2", 0.1, 60), Line("west", "1", "2", 0.1, 60))
GATE = Interface("gate", 70, lines={"east": 1, "west": 1})
FLOWGATE = Case(
    1, (A, ProfiledUnit("P", 200, 50, bus="2")), (Load(100, bus="2"),), lines=TWINS, interfaces=(GATE,)
)
DOMAIN = Interface("domain", 80, buses={"1": 0.6, "2": 0.2})
FLOW_BASED = Case(1, (A, B, ProfiledUnit("P", 200, 50, bus="3")), (Load(200, bus="3"),), interfaces=(DOMAIN,))


def prices_of(result):
    return [prices[0] for prices in result.prices.energy.values()]


@pytest.mark.parametrize("pricing", [{}, {"oracle": "pulp"}, {"rule": "ip"}, {"rule": "european"}])
@pytest.mark.parametrize(
    ("case", "outputs_mw", "prices", "interface"),
    [
        (FLOWGATE, [70, 30], [10, 50], ((40,), (70,), 2800)),
        (FLOW_BASED, [100, 100, 0], [10, 30, 40], ((50,), (80,), 4000)),
    ],
)
def test_known_answers(case, outputs_mw, prices, interface, pricing):
    result = clear(replace(case, pricing=PricingSettings(**pricing)))

    assert [unit.output_mw[0] for unit in result.units.values()] == pytest.approx(outputs_mw)
    assert prices_of(result) == pytest.approx(prices)
    assert list(result.interfaces.values()) == [interface]
    assert (result.congestion_rent, result.uplift) == pytest.approx((interface[2], 0))
    entries = settle(case, result).entries
    assert sum(entry.amount_cents for entry in entries) == 0
    assert [e.amount_cents for e in entries if e.kind == "congestion_rent"] == [100 * interface[2]]


def test_a_limit_holds_one_way_unless_it_has_a_reverse_one():
    backward = replace(GATE, lines={"east": -1, "west": -1})
    assert clear(replace(FLOWGATE, interfaces=[backward])).cost == 1000

    result = clear(replace(FLOWGATE, interfaces=[replace(backward, reverse_limit_mw=70)]))
    assert result.interfaces["gate"] == ((-40,), (-70,), 2800)


def test_the_lowest_price_is_published_where_a_limit_is_just_met():
    result = clear(replace(FLOWGATE, loads=[Load(70, bus="2")]), ranges=True)

    assert result.ranges_by_bus() == {"1": [[10, 10]], "2": [[10, 50]]}
    assert prices_of(result) == [10, 10]


def test_limits_that_oppose_each_other_get_the_least_shadow_prices():
    shut = replace(GATE, limit_mw=0, reverse_limit_mw=0)
    result = clear(replace(FLOWGATE, interfaces=[shut, Interface("idle", 0, lines={"east": 1, "west": -1})]))

    assert [(one.line, one.price_per_mwh) for one in result.constraints] == [("gate", 40)]


def test_a_bus_beyond_a_link_is_no_part_of_the_domain():
    """Abroad gives 20 MW at 5 into bus 3. The rest is 0.6 A + 0.2 B = 80 and A + B = 180."""
    case = replace(
        FLOW_BASED,
        offers=(*FLOW_BASED.offers, ProfiledUnit("far", 100, 5, bus="abroad")),
        lines=[Line("cable", "abroad", "3", 0, 20, kind="link")],
        interfaces=[replace(DOMAIN, buses={**DOMAIN.buses, "3": 0})],
    )
    result = clear(case)

    assert [unit.output_mw[0] for unit in result.units.values()] == pytest.approx([110, 70, 0, 20])
    assert prices_of(result) == pytest.approx([10, 30, 40, 5])


@pytest.mark.parametrize("efficiency", [1, 0.5])
def test_in_real_time_too_a_link_limits_what_comes_from_beyond_the_domain(efficiency):
    case = replace(
        FLOW_BASED,
        offers=(*FLOW_BASED.offers, ProfiledUnit("far", 100, 5, bus="abroad")),
        lines=[Line("cable", "abroad", "3", 0, 20, kind="link", efficiency=efficiency)],
        interfaces=[replace(DOMAIN, buses={**DOMAIN.buses, "3": 0})],
    )
    assert outputs_mw(dispatched(case, [load(190, "3")]), "far") == [20]


def test_a_shortage_names_the_interface_behind_it():
    (shortage,) = clear(replace(FLOWGATE, offers=[A])).imbalances

    assert (shortage.mw, shortage.cause) == (pytest.approx(30), "the limit of interface gate")


def test_a_look_ahead_may_have_other_weights_and_limits():
    later = replace(FLOW_BASED, interfaces=[Interface("other", 50, buses={"1": 1})])
    longer = joined(FLOW_BASED, later)

    assert clear(longer).cost == pytest.approx(4000 + 50 * 10 + 150 * 30)
    assert clear(part_of(longer, range(1, 2))).cost == pytest.approx(5000)
    assert clear(replace(FLOW_BASED, look_ahead=longer)).cost == pytest.approx(4000)


@pytest.mark.parametrize(
    ("case", "bus", "expected_mw", "prices"),
    [(FLOWGATE, "2", [70, 40], [10, 50]), (FLOW_BASED, "3", [70, 50], [10, 30, 40])],
)
def test_real_time_keeps_each_periods_limit(case, bus, expected_mw, prices):
    """The flowgate falls to 40 MW. In the domain, 0.6 A + 0.2 B is 50 and then 42, and A + B is 110."""
    limits_mw = (70, 40) if case is FLOWGATE else (50, 42)
    case = replace(case, periods=2, interfaces=[replace(case.interfaces[0], limit_mw=limits_mw)])
    intervals = dispatched(case, [load(110, bus)] * 2)

    assert outputs_mw(intervals, "A") == expected_mw
    assert [list(each.price_per_mwh.values()) for each in intervals] == [pytest.approx(prices)] * 2
    assert [each.constraints[0].flow_mw for each in intervals] == pytest.approx(limits_mw)


@pytest.mark.parametrize(("case", "cost"), [(FLOWGATE, 2200), (FLOW_BASED, 4000)])
def test_the_exported_model_has_the_interfaces(case, cost, tmp_path):
    Clearing(case, None).write_model("chp", tmp_path / "day.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "day.mps"))
    highs.run()

    assert highs.getObjectiveValue() == pytest.approx(cost)


@pytest.mark.parametrize("case", [FLOWGATE, FLOW_BASED])
def test_the_checker_finds_what_is_wrong_with_an_interface(case):
    result, (interface,) = clear(case), case.interfaces
    own = result.interfaces[interface.name]

    def found(case=case, **changes):
        return " ".join(check(case, replace(result, **changes)))

    tighter = found(replace(case, interfaces=[replace(interface, limit_mw=60)]))
    assert f"in the certificate, period 1: interface {interface.name} carries" in tighter
    for field, cause in (("flow_mw", "the flow on"), ("price_per_mwh", "the price of")):
        assert f"{cause} interface" in found(interfaces={interface.name: own._replace(**{field: (1.0,)})})
    assert "the rent of interface" in found(interfaces={interface.name: own._replace(rent=1.0)})
    assert "unexplained" in found(
        constraints=(), interfaces={interface.name: own._replace(price_per_mwh=(0.0,))}
    )


def forced(name, least_mw, **weights):
    return Interface(name, math.inf, reverse_limit_mw=-least_mw, **weights)


@pytest.mark.parametrize(
    ("case", "interfaces", "refusal"),
    [
        (
            FLOWGATE,
            [replace(GATE, lines={"eastt": 1})],
            "'gate': there is no line 'eastt'; did you mean 'east'?",
        ),
        (FLOW_BASED, [replace(DOMAIN, buses={"4": 1})], "'domain': there is no bus '4'"),
        (FLOWGATE, [replace(GATE, name="east")], "has the name of a line"),
        (FLOWGATE, [GATE, GATE], "2 interfaces have this name"),
        (FLOWGATE, [replace(GATE, lines={})], "names no line and no bus"),
        (
            FLOWGATE,
            [replace(GATE, lines={"east": (1, 1)})],
            "the weight of 'east' has 2 values for 1 periods",
        ),
        (FLOWGATE, [replace(GATE, reverse_limit_mw=-71)], "limit_mw 70 contradicts reverse_limit_mw -71"),
        (
            FLOWGATE,
            [GATE, forced("min", 40, lines={"east": 1})],
            "'gate': .* contradicts that of interface 'min'",
        ),
        (FLOWGATE, [forced("min", 61, lines={"east": 1})], "'min': .* contradicts that of line 'east'"),
        (FLOW_BASED, [forced("all", 1, buses=dict.fromkeys("123", 1))], "'all': .* cannot be kept by any"),
        (replace(FLOW_BASED, loads=[Load(1)]), [DOMAIN], "names no bus"),
    ],
)
def test_a_bad_interface_is_refused_by_name(case, interfaces, refusal):
    with pytest.raises(InputError, match=refusal):
        clear(replace(case, interfaces=interfaces))


def test_a_forced_flow_that_no_offer_can_give_is_named():
    with pytest.raises(ClearingError, match="interface 'min' forces"):
        clear(replace(FLOWGATE, interfaces=[forced("min", 110, lines=GATE.lines)]))


def test_a_case_file_is_solved_and_proved(tmp_path):
    def unit(bus, price):
        return {"Bus": bus, "Type": "Profiled", "Maximum power (MW)": 200, "Cost ($/MW)": price}

    document = {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2},
        "Buses": {"1": {"Load (MW)": 0}, "2": {"Load (MW)": 0}, "3": {"Load (MW)": 200}},
        "Generators": {"A": unit("1", 10), "B": unit("2", 30), "P": unit("3", 50)},
        "Interfaces": {"domain": {"Buses": {"1": 0.6, "2": 0.2}, "Net flow upper limit (MW)": [80, 200]}},
    }
    (path := tmp_path / "case.json").write_text(json.dumps(document))
    terminal, proof = Terminal(), tmp_path / "proof.json"
    solved = terminal.json("solve", path, "--certificate", proof)

    assert solved["cost"] == pytest.approx(6000)
    assert solved["interfaces"] == [{"interface": "domain", "flow_mw": [80, 120], "price_per_mwh": [50, 0]}]
    assert solved["interface_rents"] == [{"interface": "domain", "congestion_rent": 4000}]
    terminal.run("verify", "--case", path, "--certificate", proof, "--prove")


def with_random_interfaces(chance, case):
    def value(choices):
        varies = chance.random() < 0.3
        return tuple(chance.choices(choices, k=case.periods)) if varies else chance.choice(choices)

    def weights(names):
        return {name: value([1, 1, -1, 0.6, -0.25, 0]) for name in chance.sample(names, min(2, len(names)))}

    interfaces = []
    for k in range(chance.randint(1, 3)):
        lines = weights([line.name for line in case.lines]) if chance.random() < 0.7 else {}
        buses = (
            weights(list({load.bus: 0 for load in case.loads})) if not lines or chance.random() < 0.2 else {}
        )
        limit_mw, reverse_mw = value([0, 5, 10, 30]), value([0, 10, math.inf])
        interfaces.append(
            Interface(f"gate {k}", limit_mw, lines=lines, buses=buses, reverse_limit_mw=reverse_mw)
        )
    return replace(case, interfaces=tuple(interfaces))


def random_market(seed):
    """By turns on an N-1 grid with links and islands, with no lines, and with links alone."""
    chance = random.Random(seed)
    case = random_case(chance, units=3, periods=3, buses=4, schedule=ScheduleSettings(gap=0.0))
    if seed % 3 == 0:
        case = with_random_grid(chance, case)
    else:
        case = replace(case, lines=[replace(line, kind="link") for line in case.lines[: 3 * (seed % 3 - 1)]])
    return with_random_interfaces(chance, case)


@pytest.mark.parametrize("seed", range(18))
def test_dual_value_and_cost_equal_an_enumerations(seed):
    case = random_market(seed)
    result = clear(case)

    assert result.dual_value == pytest.approx(Enumeration(case).value(), rel=1e-7, abs=1e-4)
    assert not [warning for warning in result.warnings if "tie rules" in warning]
    if (least := Enumeration(case, whole=True).value()) is not None:
        assert result.cost - result.demand_value + penalties(case, result) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("seed", range(18, 24))
def test_explain_accounts_for_every_gap_in_price_also_to_the_public(seed):
    case = random_market(seed)
    result = clear(case)
    nobodys = case_for(case, lambda _: False), result_for(result, lambda _: False)

    for day in (cleared_day(case, result), cleared_day(*nobodys)):
        for split in (split_prices(day, t) for t in range(case.periods)):
            assert split.energy + split.parts.sum(axis=1) == pytest.approx(split.price, abs=1e-5)
