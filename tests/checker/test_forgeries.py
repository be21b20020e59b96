"""Whatever is forged in a result or a certificate file, nothing false passes."""

import json
import math
from dataclasses import replace
from functools import cache
from random import Random

import pytest

from market_engine import DemandBid, InputError, PricingSettings, Step, ThermalUnit, clear
from market_engine.checker import check
from market_engine.clearing.resources.modelled import MemberModel
from market_engine.intake.certificates import CertificateFile, certificate_document
from market_engine.market.result import WeightedPlan
from market_engine.operation.audit.certificates import certificate_problems, result_problems
from tests.support.offers import day, unit
from tests.support.order_books import random_book
from tests.support.random_cases import random_case, with_random_grid, with_random_products

RULES = ("chp", "ip", "dispatchable", "convex")
GRIBIK = day(
    [
        ThermalUnit("A", (Step(100, 65), Step(200, 110))),
        ThermalUnit("B", (Step(100, 40), Step(200, 90)), no_load_cost_per_h=6000),
        ThermalUnit("C", (Step(100, 25), Step(200, 35)), no_load_cost_per_h=8000),
    ],
    [480],
)
"""Its prices are 95, 90, 110 and 96 under the four rules."""


def under(case, rule, **settings):
    return replace(case, pricing=PricingSettings(rule=rule, **settings))


@cache
def gribik(rule):
    return under(GRIBIK, rule), clear(under(GRIBIK, rule))


def as_file(case, result):
    return json.loads(json.dumps(certificate_document(case, result)))


def file_problems(case, document, prove=True):
    return certificate_problems(case, CertificateFile.model_validate(document), prove)


def with_certificate(result, **changes):
    return replace(result, certificate=replace(result.certificate, **changes))


@pytest.mark.parametrize(("rule", "price"), list(zip(RULES, (95, 90, 110, 96), strict=True)))
def test_what_is_true_passes(rule, price):
    case, result = gribik(rule)
    assert result.prices.energy["system"] == pytest.approx([price])
    assert result_problems(case, result, prove=True) == file_problems(case, as_file(case, result)) == []


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("change", [9904, 1, -1])
def test_a_forged_price(rule, change):
    case, result = gribik(rule)
    prices = replace(result.prices, energy={"system": (result.prices.energy["system"][0] + change,)})
    assert check(case, replace(result, prices=prices))
    assert file_problems(case, as_file(case, replace(result, prices=prices)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("status", ["optimal", "feasible"])
def test_other_prices_with_everything_worked_out_for_them(rule, status):
    """All is consistent but the claim that the gap is closed."""
    case = under(GRIBIK, rule, method="subgradient", initial_price=85, iterations=0)
    honest = clear(case)
    assert honest.price_gap > 1e-3 and result_problems(case, honest, prove=True) == []
    claimed = replace(honest, method="exact", price_gap=0.0, status=status)
    assert "apart" in check(under(GRIBIK, rule), claimed)[0]
    assert "apart" in file_problems(case, as_file(case, honest))[0]
    closed = with_certificate(claimed, lower_bound=claimed.certificate.upper_bound)
    assert result_problems(under(GRIBIK, rule), closed, prove=True)


@pytest.mark.parametrize("rule", RULES[:3])
def test_forged_weights(rule):
    case, result = gribik(rule)
    mix = result.certificate.mix
    name = max(mix, key=lambda name: len(mix[name]))
    (weight, plan), (other_weight, other), *rest = mix[name]
    for first, second in ((weight + 0.01, other_weight), (weight + 0.01, other_weight - 0.01), (1.5, -0.5)):
        weighted = (WeightedPlan(first, plan), WeightedPlan(second, other), *rest)
        forged = with_certificate(result, mix=mix | {name: weighted})
        assert check(case, forged) and file_problems(case, as_file(case, forged), prove=False)


@pytest.mark.parametrize("rule", RULES)
def test_a_forged_best_profit(rule):
    case, result = gribik(rule)
    for name, own in result.units.items():
        for change in (1.0, -1.0):
            forged = replace(own, best_profit=own.best_profit + change)
            assert check(case, replace(result, units=result.units | {name: forged}))


@pytest.mark.parametrize("rule", RULES[1:])
def test_a_lost_opportunity_that_is_hidden_throughout_takes_the_proof(rule):
    case, result = gribik(rule)
    loser = max(result.units.values(), key=lambda own: own.lost_opportunity)
    hidden = replace(loser, best=loser.schedule, best_profit=loser.profit)
    forged = replace(
        result,
        units=result.units | {loser.name: hidden},
        dual_value=result.dual_value + loser.lost_opportunity,
    )
    assert check(case, forged) == []
    assert f"{loser.name}: its best profit is" in result_problems(case, forged, prove=True)[0]


def test_marginal_prices_passed_off_as_convex_hull_prices_take_the_proof():
    case, marginal = gribik("ip")
    units = {name: replace(u, best=u.schedule, best_profit=u.profit) for name, u in marginal.units.items()}
    forged = replace(marginal, rule="chp", units=units, dual_value=marginal.certificate.lower_bound)
    assert check(GRIBIK, forged) == file_problems(GRIBIK, as_file(case, forged), prove=False) == []
    assert "lower bound" in result_problems(GRIBIK, forged, prove=True)[-1]
    assert "lower bound" in file_problems(GRIBIK, as_file(case, forged))[-1]


@pytest.mark.parametrize(("rule", "claimed"), [(a, b) for a in RULES for b in (*RULES, "best") if a != b])
def test_another_rules_name(rule, claimed):
    case, result = gribik(rule)
    forged = replace(result, rule=claimed)
    assert result_problems(case, forged, prove=True)
    assert result_problems(under(case, claimed), forged, prove=True)
    assert file_problems(case, as_file(case, forged))


@pytest.mark.parametrize("rule", RULES)
def test_power_from_nowhere(rule):
    """A plan that says where it injects is a plug-in's, and an ending is a store's or a look-ahead's."""
    case, result = gribik(rule)
    document = as_file(case, result)
    free = {
        "weight": 1,
        "on": [0],
        "output_mw": [0],
        "reserve_mw": [0],
        "cost": 0,
        "net_mw": {"system": [480]},
    }
    idle = {name: [free | {"net_mw": {}}] for name in result.units}
    forged = document | {"mix": idle | {"A": [free]}, "lower_bound": 0, "upper_bound": 0}
    forged["prices"] = {"energy": {"system": [0]}, "reserve": [0]}
    assert file_problems(case, forged)
    assert "how B ends the day" in file_problems(case, document | {"endings": {"B": True}})[0]


def test_what_a_bid_gives_up_cannot_be_hidden():
    """At a price of 10 the bid would take 80 MW, and it gets 50."""
    case = under(
        day([unit("A", 50, 50, 5), DemandBid("D", (Step(80, 30),))], [0]),
        "ip",
        method="subgradient",
        initial_price=10,
        iterations=0,
    )
    result = clear(case)
    bid = result.units["D"]
    hidden = replace(bid, best=bid.schedule, best_profit=bid.profit)
    forged = replace(result, units=result.units | {"D": hidden}, dual_value=result.dual_value + 600)
    assert check(case, forged) == ["D: its best profit is 1,000, but it can make 1,600"]


def test_a_model_that_is_not_solved_to_the_end_proves_nothing(monkeypatch):
    case, result = gribik("chp")
    solve = MemberModel.solve
    monkeypatch.setattr(MemberModel, "solve", lambda *arguments: (solve(*arguments)[0], 5.0))
    assert all("not proved" in problem for problem in result_problems(case, result, prove=True) or [""])


def seeded_case(seed):
    random = Random(seed)
    case = random_case(random, units=3, periods=3, buses=(1, 3, 4)[seed % 3], storage=seed % 4 == 0)
    case = with_random_grid(random, case) if seed % 3 == 2 else case
    return with_random_products(random, case) if seed % 5 == 1 else case


def leaves(document, path=()):
    if isinstance(document, dict | list):
        for key, value in document.items() if isinstance(document, dict) else enumerate(document):
            yield from leaves(value, (*path, key))
    elif type(document) in (int, float):
        yield path


def changed(document, path, change):
    if not path:
        return change(document)
    copy = document.copy()
    copy[path[0]] = changed(document[path[0]], path[1:], change)
    return copy


@pytest.mark.parametrize("seed", range(6))
def test_a_file_that_passes_has_right_prices(seed):
    """On random days with grids, products and storage: each number in turn, and each rule's name."""
    random, case, honest = Random(seed), seeded_case(seed), {}
    for rule in RULES[:3]:
        try:
            honest[rule] = clear(under(case, rule), ranges=True)
        except InputError:
            return
        assert result_problems(under(case, rule), honest[rule], prove=True) == []
    for rule, result in honest.items():
        document = as_file(case, result)
        assert file_problems(case, document) == []
        paths = [path for path in leaves(document) if path[0] not in ("certificate_format", "endings")]
        prices = [path for path in paths if path[0] == "prices"]
        forgeries = [document | {"rule": other} for other in honest if other != rule]
        for path in random.sample(paths, 10) + random.sample(prices, 4):
            forgeries.append(changed(document, path, lambda value: value + random.choice([-1, 1, 7])))
        for forged in (one for one in forgeries if not file_problems(case, one)):
            right = honest[forged["rule"]]
            assert math.isclose(forged["lower_bound"], right.certificate.lower_bound, abs_tol=0.05)
            for bus, ranges in right.ranges_by_bus().items() if forged["rule"] in (rule, "chp") else ():
                for price, (low, high) in zip(forged["prices"]["energy"][bus], ranges, strict=True):
                    assert low - 0.005 <= price <= high + 0.005


@pytest.mark.parametrize("seed", range(4))
def test_order_books_are_proved_under_each_rule(seed):
    case, bounds = random_book(Random(seed)), {}
    results = {rule: clear(under(case, rule)) for rule in ("chp", "ip", "dispatchable", "european")}
    for rule, result in results.items():
        assert result_problems(under(case, rule), result, prove=True) == []
        assert file_problems(case, as_file(case, result)) == []
        bounds[rule] = result.certificate.lower_bound
    for result in results.values():
        for claimed in ("chp", "dispatchable"):
            if not file_problems(case, as_file(case, result) | {"rule": claimed}):
                assert result.certificate.lower_bound == pytest.approx(bounds[claimed], abs=0.01)
