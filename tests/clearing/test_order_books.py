"""Steps, blocks and complex orders under `chp`, `ip` and `european`."""

import csv
import re
from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import Case, InputError, Line, Order, OrderRow, PricingSettings, ScheduleSettings, clear
from market_engine.clearing.engine import clear_under_rules
from market_engine.clearing.rules import european
from tests.support.offers import BACKSTOP, day, unit
from tests.support.order_books import convex_hull_value, every_acceptance, published_book, random_book

RULES = ["chp", "ip", "european"]


def order(name, side, mw, price, periods=(1,), **terms):
    return Order(name, side, [OrderRow(t, mw, price) for t in periods], **{"participant": "firm"} | terms)


def block(name, mw, price, periods=(1,), **terms):
    return order(name, "sell", mw, price, periods, type="block", **terms)


def under(rule, case, **pricing):
    return replace(case, pricing=PricingSettings(rule=rule, **pricing))


def net_cost(result):
    return result.cost - result.demand_value


def accepted(result, names):
    return [name for name in names if any(result.units[name].output_mw)]


STEVENS = Case(
    1,
    [
        order("step", "sell", 100, 50),
        *(block(name, 100, 100) for name in "ABC"),
        order("bid", "buy", 250, 1000),
    ],
)


def test_a_block_sets_the_price():
    chp, ip, exchange = clear_under_rules(STEVENS, RULES).values()
    assert (accepted(chp, "ABC"), chp.prices.energy["system"], chp.uplift) == (["A", "B"], (100,), 2500)
    assert ip.prices.energy["system"] == (50,)
    assert (accepted(exchange, "ABC"), exchange.prices.energy["system"]) == (["A"], (1000,))
    assert net_cost(exchange) - net_cost(chp) == approx(42_500)
    assert list(exchange.paradoxically_rejected) == ["B", "C"]


@pytest.mark.parametrize("rule", RULES)
def test_one_block_of_an_exclusive_group_is_accepted(rule):
    group = [block("X", 100, 30, exclusive_group="g"), block("Y", 100, 35, (1, 2), exclusive_group="g")]
    result = clear(under(rule, day([*group, BACKSTOP], [100, 100])))
    assert (accepted(result, "XY"), result.cost) == (["Y"], 7000)


@pytest.mark.parametrize("rule", RULES)
def test_a_child_saves_its_parent(rule):
    family = [block("parent", 50, 55), block("child", 50, 20, parent="parent")]
    result = clear(under(rule, day([*family, BACKSTOP], [150])))
    assert len(accepted(result, ["parent", "child"])) == 2
    assert (result.cost, result.prices.energy["system"]) == (6250, (50,))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("fixed_cost", "cost"), [(3000, 14_000), (5000, 15_000)])
def test_a_complex_order_is_accepted_if_it_is_worth_its_fixed_cost(rule, fixed_cost, cost):
    offer = order("C", "sell", 100, 30, (1, 2), type="complex", fixed_cost=fixed_cost)
    assert clear(under(rule, day([offer, BACKSTOP], [150, 150]))).cost == cost


@pytest.mark.parametrize(("rule", "prices", "rent"), [("chp", (50, 10), -4000), ("ip", (50, 100), 5000)])
def test_congestion_rent_can_be_negative(rule, prices, rent):
    bids = [order(f"bid {bus}", "buy", 200, 100, bus=bus) for bus in "12"]
    offers = [order("step", "sell", 400, 50, bus="1"), block("block", 1000, 10, bus="2"), *bids]
    result = clear(under(rule, Case(1, offers, lines=[Line("link", "1", "2", 0, 100, kind="link")])))
    assert tuple(result.prices.energy[bus][0] for bus in "12") == prices
    assert result.congestion_rent == approx(rent)


def test_european_is_refused_where_units_have_commitment_decisions():
    with pytest.raises(InputError, match=r"european.*\bA\b"):
        clear(under("european", day([unit("A", 50, 100, 20), BACKSTOP], [80])))


def test_european_prices_a_given_schedule_only_if_nobody_loses_by_it():
    exchange = under("european", STEVENS)
    assert clear(exchange, schedule=clear(exchange)).prices.energy["system"] == (1000,)
    with pytest.raises(InputError, match="would lose money"):
        clear(exchange, schedule=clear(STEVENS))


@pytest.mark.parametrize("seed", range(40))
def test_every_rule_agrees_with_an_enumeration_of_every_acceptance(seed):
    case = random_book(Random(seed))
    acceptances = every_acceptance(case)
    feasible = [one for one in acceptances if one.x is not None]
    without_losses = next(one for one in feasible if one.has_prices(without_losses=True))
    chp, ip, exchange = clear_under_rules(case, RULES).values()
    assert chp.dual_value == approx(convex_hull_value(acceptances), abs=1e-4)
    assert net_cost(chp) == net_cost(ip) == approx(feasible[0].value, abs=1e-4)
    assert net_cost(exchange) == approx(without_losses.value, abs=1e-4)
    for result, best in ((ip, feasible[0]), (exchange, without_losses)):
        equals = [one for one in feasible if one.value == approx(best.value, abs=1e-6)]
        assert any(one.has_prices(result is exchange, result.prices.energy) for one in equals)


@pytest.mark.parametrize("seed", range(6))
def test_both_oracles_price_a_book_alike(seed):
    case = random_book(Random(seed))
    compiled, modelled = (
        clear(under("chp", case, oracle=name)).prices.energy for name in ("compiled", "pulp")
    )
    assert all(compiled[bus] == approx(modelled[bus], abs=1e-5) for bus in compiled)


def test_european_rejects_the_losers_and_reports_its_gap_when_it_runs_out_of_cuts(monkeypatch):
    monkeypatch.setattr(european, "MOST_CUTS", 0)
    result = clear(under("european", STEVENS))
    assert len(accepted(result, "ABC")) <= 1
    assert (result.status, result.schedule_gap > 0.1) == ("feasible", True)


@pytest.mark.parametrize("seed", range(8))
def test_european_publishes_a_checked_result_with_no_time_at_all(seed):
    case = under("european", random_book(Random(seed), indivisible=12))
    hurried = clear(replace(case, schedule=ScheduleSettings(time_limit_s=1e-6)))
    assert net_cost(hurried) >= net_cost(clear(case)) - 1e-6


DAYS = [
    ("iberia-2025-06-21", 48),
    *(
        pytest.param(f"italy-2025-04-0{d}", 148 if d == 5 else 168, marks=pytest.mark.slow)
        for d in range(1, 8)
    ),
]


@pytest.mark.parametrize(("name", "published_within_range"), DAYS)
def test_real_books_give_the_independent_figures_and_the_published_prices(
    data_dir, name, published_within_range
):
    folder = data_dir / "order-books" / name
    row = re.findall(rf"\| {name} \|(.*)\|", (folder.parent / "README.md").read_text(encoding="utf-8"))[-1]
    figures = [float(cell.replace("\N{MINUS SIGN}", "-")) for cell in row.split("|")[:3]]
    case = published_book(folder)
    chp, exchange = clear(case), clear(under("european", case), ranges=True)
    assert [chp.dual_value, net_cost(chp), net_cost(exchange)] == approx(figures, abs=1, rel=0)
    ranges, within = exchange.ranges_by_bus(), 0
    for price in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        low, high = ranges[price["bus"]][int(price["period"]) - 1]
        within += low - 0.005 <= float(price["price_per_mwh"]) <= high + 0.005
    assert within == published_within_range
