"""Orders that the example's fleet of 710 MW cannot serve, in every way of clearing a stored day."""

import re
from pathlib import Path

import pytest

from tests.support.by_files import Desk
from tests.support.terminal import unwrapped

EXAMPLES, DAY = Path(__file__).parents[2] / "examples", "2027-01-01"
HEADER = "participant,order,type,side,period,mw,price,min_ratio\n"
STRANGER = "Zed,X,block,buy,4,1000,10000\nZed,X,block,buy,12,200,10000\n"
ALDER = "".join(f"Alder,X{'I' * k},block,buy,{18 + k},1000,1000\n" for k in range(3))
LEDGER = (
    "SELECT participant, kind, sum(amount_cents) FROM ledger"
    " GROUP BY 1, 2 HAVING sum(amount_cents) <> 0 ORDER BY 1, 2"
)
PRICES = "SELECT period, price_per_mwh FROM period_prices ORDER BY 1"

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)


@pytest.fixture
def desk(db_address, tmp_path):
    desk, settings = Desk(db_address, tmp_path), (EXAMPLES / "market.toml").read_text()
    desk.run(
        "market",
        "create",
        desk.file(re.sub(r"(?m)^(price_cap|price_floor|reserve_share) .*", "", settings), "toml"),
    )
    desk.run("bids", "submit", EXAMPLES / "offers.csv")
    desk.run("demand", "import", EXAMPLES / "demand.csv")
    return desk


def submit(desk, rows, *options):
    desk.run("bids", "submit", desk.file(HEADER + rows), "--day", DAY, *options)


@pytest.mark.parametrize(
    ("rows", "owner", "period", "options"),
    [(STRANGER, "Zed", 4, []), (ALDER, "Alder", 18, ["--keep-schedule"])],
)
def test_blocks_that_cannot_be_served_change_nothing(desk, rows, owner, period, options):
    desk.run("clear", DAY)
    ledger, prices = desk.rows(LEDGER), desk.rows(PRICES)
    submit(desk, rows, "--amend", "late")

    desk.run("clear", DAY, "--amend", "late", *options)

    assert (desk.rows(LEDGER), desk.rows(PRICES)) == (ledger, prices)
    told = unwrapped(desk.text("explain", DAY, "--unit", "X", "--participant", owner))
    assert f"cannot be served: in period {period} the market could not supply even its minimum" in told
    desk.run("verify")


def test_studies_and_dry_runs_set_it_aside_too(desk):
    before = desk.json("compare", DAY, "--rules", "chp,ip")
    submit(desk, STRANGER)

    assert desk.json("compare", DAY, "--rules", "chp,ip")["rules"] == before["rules"]
    for command in (("clear", DAY, "--dry-run"), ("backtest", "--from", DAY, "--to", DAY, "--workers", 1)):
        assert "X was set aside: it cannot be served" in unwrapped(desk.run(*command).output)


def test_a_cut_order_is_stored_verified_and_explained(desk):
    submit(desk, "Zed,X,block,buy,12,1000,10000,0.01\n")

    desk.run("clear", DAY)

    day = desk.json("show", DAY)
    served_mw = day["bids"]["X"]["served_mw"][11]
    assert day["demand_mw"][11] == pytest.approx(710)
    assert max(day["prices"]["energy"]["system"]) < 10_000
    assert ("order_cut", "X") in desk.rows("SELECT flag, unit FROM day_flags")
    for whose in ([], ["--participant", "Zed"]):
        told = unwrapped(desk.text("explain", DAY, "--unit", "X", *whose))
        assert f"It was cut to {served_mw:g} MWh, since the market could not have supplied more" in told
    desk.run("verify", "--prove")
