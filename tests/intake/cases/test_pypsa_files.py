"""PyPSA's NetCDF files in `solve` and `market import`."""

import warnings

import netCDF4
import pandas as pd
import pytest
import xarray

from market_engine import from_pypsa, read_case
from market_engine.intake.cases import load_days
from tests.support.pypsa_networks import optimum, random_network, town
from tests.support.terminal import Terminal, loaded_by, unwrapped

# PyPSA warns of changes in pandas, and the engine of where the two differ.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    town().export_to_netcdf(path := tmp_path_factory.mktemp("pypsa") / "town.nc")
    return path


def test_a_file_gives_the_case_that_its_network_gives(tmp_path):
    network = random_network(3)
    network.add("Generator", "Süd", bus="bus 0", p_nom=50, marginal_cost={0.0: 0.0, 0.5: 20.0, 1.0: 45.0})
    network.add("Generator", "Nord", bus="bus 0", p_nom=50, marginal_cost={0.0: 0.0, 1.0: 33.0})
    network.export_to_netcdf(tmp_path / "network", compression={"zlib": True})
    assert read_case(tmp_path / "network") == from_pypsa(network)


def test_solve_needs_neither_pypsa_nor_pandas_loaded_even_for_a_standard_type(tmp_path):
    network = town()
    network.lines.loc["tie", ["type", "length"]] = "Al/St 240/40 4-bundle 380.0", 10
    network.export_to_netcdf(town_file := tmp_path / "typed.nc")
    assert Terminal().json("solve", town_file)["prices"]["energy"]["town"] == [10, 50, 50]
    assert not loaded_by("solve", str(town_file)) & {"pypsa", "pandas"}


def test_every_standard_type_is_read_from_a_file_as_from_memory(tmp_path):
    network, ends = town(), {"bus0": "hills", "bus1": "town"}
    network.add("Line", network.line_types.index, type=network.line_types.index, length=9, s_nom=9, **ends)
    network.add("Transformer", network.transformer_types.index, type=network.transformer_types.index, **ends)
    network.export_to_netcdf(tmp_path / "typed.nc")
    assert read_case(tmp_path / "typed.nc") == from_pypsa(network)


@pytest.mark.slow
def test_a_long_model_is_a_run_of_days_that_cost_what_pypsas_rolling_horizon_does(tmp_path):
    network = town(36, start="2027-03-01 18:00")
    network.lines_t.s_max_pu["tie"] = pd.Series([1, 0.5] * 18, network.snapshots)
    prices = pd.Series([20 + 0.1 * t for t in range(36)], network.snapshots)
    ramps = {f"ramp_limit_{way}": 0.3 for way in ("up", "down", "start_up", "shut_down")}
    terms = {"p_min_pu": 0.2, "min_up_time": 8, "start_up_cost": 200, "marginal_cost": prices + 11, **ramps}
    network.add("Generator", "coal", bus="town", p_nom=70, committable=True, **terms)
    network.add("Generator", "gas", bus="town", p_nom=25, marginal_cost=prices, ramp_limit_up=0.2)
    network.export_to_netcdf(tmp_path / "long.nc")
    terminal = Terminal(str(tmp_path / "market.db"))
    said = unwrapped(terminal.text("market", "import", tmp_path / "long.nc", "--name", "long"))
    assert "36 periods in 3 days, from 2027-03-01 to 2027-03-03" in said
    terminal.run("clear", "2027-03-01", "--to", "2027-03-03")
    for day in ("2027-03-01", "2027-03-02", "2027-03-03"):
        shown = terminal.json("show", day)
        expected = optimum(network, network.snapshot_weightings.loc[day].index)
        assert shown["cost"] == pytest.approx(expected, rel=1e-7)
    terminal.run("verify")

    listing = terminal.text("bids", "list", "--day", "2027-03-02", "--format", "csv")
    (tmp_path / "offers.csv").write_text(listing)
    again = terminal.text(
        "bids", "submit", tmp_path / "offers.csv", "--day", "2027-03-02", "--amend", "x", "--dry-run"
    )
    assert "Unchanged" in again and "Changed" not in again


def test_with_a_look_ahead_storage_carries_energy_into_the_next_imported_day(tmp_path):
    network = town(4, start="2027-03-01 22:00")
    network.loads_t.p_set["homes"] = [10.0, 10, 100, 100]
    network.add("StorageUnit", "battery", bus="town", p_nom=20, max_hours=2, marginal_cost=1)
    network.export_to_netcdf(tmp_path / "night.nc")
    (tmp_path / "market.toml").write_text('name = "night"\nlook_ahead_h = 24\n')
    terminal = Terminal(str(tmp_path / "market.db"))
    terminal.run("market", "import", tmp_path / "night.nc", "--name", "night")
    terminal.run("market", "update", tmp_path / "market.toml")
    terminal.run("clear", "2027-03-01", "--to", "2027-03-02")
    costs = [terminal.json("show", day)["cost"] for day in ("2027-03-01", "2027-03-02")]
    assert costs == pytest.approx([2 * 30 * 10, 2 * (60 * 10 + 20 * 1 + 20 * 50)])


def test_a_file_from_before_pypsa_1_has_its_times_as_the_snapshots(tmp_path):
    old = xarray.Dataset(
        {
            "snapshots_weightings": ("snapshots", [0.5, 0.5]),
            "generators_bus": ("generators_i", ["a"]),
            "generators_p_nom": ("generators_i", [9.0]),
        },
        {
            "snapshots": pd.date_range("2015-06-01", periods=2, freq="30min"),
            "buses_i": ["a"],
            "generators_i": ["g"],
        },
    )
    old.to_netcdf(tmp_path / "old.nc", format="NETCDF3_CLASSIC")
    (day,), starts_at, *_ = load_days(tmp_path / "old.nc")
    assert (str(starts_at), day.period_minutes, day.offers[0].max_mw) == ("2015-06-01 00:00:00", 30, 9)


def _weather(path, _):
    xarray.Dataset({"wind": (("lat", "lon"), [[1.0]])}).to_netcdf(path)


def _vast(path, _):
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.createDimension("n", 10**10)
        dataset.createVariable("buses_i", "f8", ("n",), chunksizes=(1000,))


def _edited(edit):
    def write(path, good):
        edit(xarray.load_dataset(good)).to_netcdf(path)

    return write


@pytest.mark.parametrize(
    ("write", "said"),
    [
        (lambda path, good: path.write_bytes(good.read_bytes()[:5000]), "damaged or cut short"),
        (lambda path, good: path.write_bytes(good.read_bytes()[:60] + bytes(30_000)), "damaged or cut short"),
        (lambda path, _: path.write_text("G0 X1 Y2\n"), "is not a NetCDF file"),
        (_weather, "not a PyPSA network with buses and snapshots: it holds 'wind'"),
        (_vast, "more than the limit of 10,000,000 values"),
        (_edited(lambda d: d.drop_vars("loads_t_p_set_i")), "needs a variable 'loads_t_p_set_i'"),
        (_edited(lambda d: d.drop_vars("generators_i")), "needs a variable 'generators_i'"),
        (_edited(lambda d: d.assign(generators_p_nom=d.generators_bus)), "'river': p_nom must be a number"),
        (_edited(lambda d: d.assign(lines_x=d.generators_p_nom)), "needs a variable 'lines_x' by 'lines_i'"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_nothing_is_stored(tmp_path, town_file, write, said):
    with warnings.catch_warnings(action="ignore"):
        write(tmp_path / "bad.nc", town_file)
    terminal = Terminal(str(tmp_path / "market.db"))
    assert said in unwrapped(terminal.refusal("market", "import", tmp_path / "bad.nc", "--name", "bad"))
    assert not (tmp_path / "market.db").exists()
