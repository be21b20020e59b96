"""Reserve requirements by period, from the command line. A holds spin at 2, and has room for all of it."""

from datetime import datetime, time, timedelta

import pytest

from market_engine.market.kinds import Step, ThermalUnit
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.operation import exchange as exchange_module
from market_engine.operation.day.day_inputs import day_inputs
from tests.support.databases import on_sqlite
from tests.support.stored import DAY, make_market, put_demand
from tests.support.terminal import Terminal, unwrapped

NEXT_DAY = DAY + timedelta(1)
HOLDER = ThermalUnit("A", (Step(200, 10),), participant="Alder", reserves=(ReserveOffer("spin", 100, 2),))


@pytest.fixture
def terminal(exchange, db_address, monkeypatch):
    monkeypatch.setattr(exchange_module, "system_clock", exchange.clock)
    return Terminal(db_address)


@pytest.fixture
def hourly(tmp_path):
    def written(header, values):
        start = datetime.combine(DAY, time())
        rows = (f"\n{start + timedelta(hours=h):%FT%R},{each}" for h, each in enumerate(values))
        (tmp_path / "reserve.csv").write_text(header + "".join(rows))
        return tmp_path / "reserve.csv"

    return written


def reserve_market(exchange, name="up", share=0.0, **settings):
    required = ReserveRequirement(name, ("spin",), 5.0, share=share)
    design = {"products": (ReserveProduct("spin"),), "requirements": (required,)}
    market = make_market(exchange, (HOLDER,), **design, **settings)
    put_demand(exchange, market, 80.0, last=NEXT_DAY)
    return market


def test_imported_mw_replace_the_setting_and_the_share_is_still_added(exchange, terminal, hourly):
    reserve_market(exchange, share=0.1)
    terminal.run("requirements", "import", hourly("time,up", range(20)))
    cost = pytest.approx(24 * 800 + 2 * (sum(range(20)) + 4 * 5 + 24 * 8))

    terminal.run("backtest", "--from", DAY, "--to", DAY, "--rules", "chp", "--workers", 1)
    assert terminal.json("sql", "SELECT cost FROM backtest_days")[0]["cost"] == cost
    assert terminal.json("clear", DAY)[0]["cost"] == cost
    assert "lacks imported MW for requirement up" in unwrapped(terminal.run("show", DAY).output)
    terminal.run("verify", DAY)


@on_sqlite
def test_a_requirement_and_a_unit_of_one_name_are_kept_apart(exchange, terminal, hourly, tmp_path):
    market = reserve_market(exchange, name="A")
    terminal.run("forecasts", "import", hourly("time,A", [150] * 24))
    terminal.run("requirements", "import", hourly("time,A", [7] * 24))
    (listed := tmp_path / "listed.csv").write_text(
        terminal.text("requirements", "list", "--day", DAY, "--format", "csv")
    )

    assert "Nothing changed" in terminal.text("requirements", "import", listed)
    case = exchange.read(day_inputs, market, DAY).case
    assert (case.available_mw["A"], case.requirements[0].mw) == ((150,) * 24, (7,) * 24)


@on_sqlite
def test_a_settled_day_needs_a_reason_and_its_look_ahead_has_the_next_days_mw(exchange, terminal, hourly):
    market = reserve_market(exchange, look_ahead_h=2)
    terminal.run("requirements", "import", hourly("time,up", [10] * 24 + [20] * 24))
    terminal.run("clear", DAY)
    corrected = hourly("time,up", [30] * 24)

    assert "Too late" in terminal.run("requirements", "import", corrected, exit_code=2).stderr
    terminal.run("requirements", "import", corrected, "--amend", "a larger contingency")
    longer = exchange.read(day_inputs, market, DAY).case.look_ahead
    assert longer.requirements[0].mw == (30,) * 24 + (20, 20)
    assert terminal.json("clear", DAY, "--amend", "as above")[0]["cost"] == pytest.approx(24 * (800 + 60))


@pytest.mark.parametrize(
    ("header", "value", "refusal"),
    [
        ("time,upp", 1, "column 'upp': there is no requirement 'upp'; did you mean 'up'?"),
        ("time,up", -1, "row 2: 'up' is '-1'"),
    ],
)
@on_sqlite
def test_a_bad_file_is_refused(exchange, terminal, hourly, header, value, refusal):
    reserve_market(exchange)

    outcome = terminal.run("requirements", "import", hourly(header, [value] * 2), exit_code=2)
    assert refusal in unwrapped(outcome.stderr)
    assert terminal.json("requirements", "list", "--day", DAY) == []
