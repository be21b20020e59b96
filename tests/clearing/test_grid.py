"""Networks, storage and curved costs, on cases with known answers."""

from dataclasses import replace

import pytest
from pytest import approx

from market_engine import Case, Line, Load, PricingSettings, ProfiledUnit, StorageUnit, clear, read_case
from tests.support.offers import BACKSTOP, day, unit
from tests.support.reference import reference_figure

PARALLEL = Case(
    1,
    (unit("A", 0, 200, 10, bus="1"), replace(BACKSTOP, bus="2")),
    (Load(100, bus="2"),),
    lines=(Line("short", "1", "2", 0.1, 40), Line("long", "1", "2", 0.2, 40)),
)


def test_parallel_lines():
    result = clear(PARALLEL)
    assert [result.lines[name].flow_mw[0] for name in ("short", "long")] == approx([40, 20])
    assert result.prices.energy == {"1": (10,), "2": (50,)}
    assert (result.cost, result.congestion_rent, result.uplift) == approx((2600, 2400, 0), abs=1e-5)


def test_the_subgradient_method_moves_line_prices_too():
    result = clear(replace(PARALLEL, pricing=PricingSettings(method="subgradient", step=1, iterations=400)))
    assert [result.prices.energy[bus][0] for bus in "12"] == approx([10, 50], abs=1.5)


def test_a_bus_connected_to_nothing_is_priced_by_itself_with_a_warning():
    offers, loads = (*PARALLEL.offers, unit("C", 0, 50, 77, bus="3")), (*PARALLEL.loads, Load(5, bus="3"))
    result = clear(replace(PARALLEL, offers=offers, loads=loads))
    assert result.prices.energy == {"1": (10,), "2": (50,), "3": (77,)}
    assert "bus 3 is connected to nothing" in result.warnings[0]


def test_a_shortage_behind_a_line_names_it():
    (shortage,) = clear(replace(PARALLEL, offers=PARALLEL.offers[:1])).imbalances
    assert (shortage.place, shortage.mw) == ("2", approx(40))
    assert "line short" in shortage.cause


def test_the_network_has_a_shortfall_where_a_priced_line_is_not_full():
    block = unit("A", 50, 50, 10, bus="1")
    result = clear(
        replace(PARALLEL, offers=(block, PARALLEL.offers[1]), lines=(Line("only", "1", "2", 0.1, 40),))
    )
    assert (result.cost, result.congestion_rent) == (5000, 0)
    assert (result.network_shortfall, result.uplift) == approx((40 * 40, 40 * 40))


def battery(mw, level_mwh):
    return StorageUnit(
        "S",
        max_charge_mw=mw,
        max_discharge_mw=mw,
        max_level_mwh=mw,
        initial_level_mwh=level_mwh,
        charge_efficiency=0.8,
    )


def test_arbitrage():
    result = clear(day([unit("A", 0, 100, 10), BACKSTOP, battery(20, 0)], [50, 130]))
    store = result.units["S"]
    assert (store.output_mw, store.level_mwh, store.profit) == ((-20, 16), (16, 0), 600)
    assert (result.cost, result.prices.energy["system"]) == (2400, (10, 50))


def test_storage_burns_no_energy_at_a_negative_price():
    result = clear(day([ProfiledUnit("W", 100, -20), battery(10, 10)], [50]))
    assert (result.units["S"].output_mw, result.units["S"].lost_opportunity) == ((0,), 0)
    assert (result.cost, result.prices.energy["system"]) == (-1000, (-20,))


@pytest.mark.parametrize("error_per_mwh", [0.1, 1])
def test_a_quadratic_cost_is_priced_within_the_stated_bound(error_per_mwh):
    offers = [unit("A", 0, 200, 10, quadratic_cost=0.1), unit("B", 0, 200, 30)]
    result = clear(day(offers, [50, 150], pricing=PricingSettings(curve_error_per_mwh=error_per_mwh)))
    assert 0 < result.curve_error_per_mwh <= error_per_mwh
    assert result.prices.energy["system"] == approx((20, 30), abs=result.curve_error_per_mwh + 1e-9)
    assert result.units["A"].output_mw == (50, 100)
    assert result.cost == approx(750 + 2000 + 1500)


@pytest.mark.parametrize(
    ("number", "prices"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_unitcommitment_jl_bus_prices(data_dir, number, prices):
    result = clear(read_case(data_dir / "unitcommitment-jl" / f"lmp_simple_test_{number}.json.gz"))
    assert [price for (price,) in result.prices.energy.values()] == approx(prices)


def test_unitcommitment_jl_extended_price(data_dir):
    result = clear(read_case(data_dir / "unitcommitment-jl" / "aelmp_simple.json.gz"))
    assert (result.cost, *result.prices.energy["system"]) == approx((40_525, 229.778), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "dual_value"), [("01-27", 591_353.83), ("07-06", 2_060_994.08), ("11-25", 735_593.32)]
)
def test_the_73_bus_cases(data_dir, name, dual_value):
    result = clear(read_case(data_dir / "rts-gmlc" / f"grid-2020-{name}.json"), prices_only=True)
    assert (result.status, result.dual_value) == ("optimal", approx(dual_value, rel=2e-6))


def test_a_unit_at_its_maximum_behind_a_full_line_sets_its_own_price():
    offers = [unit("A", 0, 40, 10, bus="1"), unit("P", 0, 200, 50, bus="2")]
    case = Case(1, offers, [Load(100, bus="2")], lines=[Line("x", "1", "2", 0.1, 40)])
    assert clear(case).prices.energy == {"1": (10,), "2": (50,)}


@pytest.mark.parametrize(
    "name",
    [
        *("case89pegase_2017-02-01", "case89pegase_2017-08-01", "case300_2017-02-01"),
        *("case1354pegase_2017-02-01", pytest.param("case1888rte_2017-02-01", marks=pytest.mark.slow)),
    ],
)
def test_the_standard_grids_have_their_published_dual_values(data_dir, name):
    result = clear(read_case(data_dir / "grids" / f"{name}.json.gz"), prices_only=True)
    dual_value = reference_figure("grids", name, "dual_value")
    assert (result.status, result.dual_value) == ("optimal", approx(dual_value, rel=2e-6))
