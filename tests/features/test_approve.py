"""A suspect day stays off invoices until the operator approves that version."""

import pytest

from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.web import hourly

UNITS = (offer("A", 100, 10), offer("P", 100, 400))


@pytest.fixture
def desk(db_address, tmp_path):
    return Desk(db_address, tmp_path)


def invoiced(desk, *options, through="2026-12-31"):
    found = desk.json("invoices", "issue", "--through", through, *options)
    return {each["participant"]: each["amount_cents"] / 100 for each in found if each["amount_cents"]}


def held(desk):
    return {day["day"]: day["held"] for day in desk.json("days") if day["held"]}


def meter(desk, day, *options, **mw):
    rows = "".join(hourly(day, who=name, unit=name * (name != "load"), mw=each) for name, each in mw.items())
    desk.run("meters", "import", desk.file("time,participant,unit,mw\n" + rows), *options)


def test_demand_that_reaches_the_cap_and_is_metered_at_zero_is_not_invoiced_unapproved(desk):
    desk.open("", UNITS, [80] * 48)
    desk.demand([500] * 24, "--participant", "A")
    desk.run("clear", DAY, "--to", NEXT_DAY)
    desk.run("meters", "import", desk.file("time,participant,mw\n" + hourly(DAY, who="A", mw=0)))
    desk.run("settle", DAY)
    desk.run("adjust", "P", "5", "--day", DAY, "--reason", "a fee")

    for options in (["--dry-run"], []):
        said = desk.run("invoices", "issue", "--through", DAY, *options)
        assert "but for 1 held day" in said.stdout
        assert f"approve {DAY} --reason TEXT" in " ".join(said.stderr.split())
    assert [
        (row["day"], "shed" in row["detail"]) for row in desk.json("status") if row["state"] == "held"
    ] == [(DAY, True)]
    assert "held from invoices" in desk.text("days")
    assert invoiced(desk) == {"A": 19_200, "load": -19_200}

    assert f"Approved version 1 of {DAY}" in desk.text("approve", DAY, "--reason", "looked into")
    assert "Nothing changed" in desk.text("approve", DAY, "--reason", "twice")
    ledger = f"SELECT participant, sum(amount_cents) / 100.0 FROM ledger WHERE day = '{DAY}' GROUP BY 1"
    assert invoiced(desk) == pytest.approx({name: amount for name, amount in desk.rows(ledger) if amount})
    assert desk.rows("SELECT day, version, flag, reason, in_force FROM day_approvals") == [
        (DAY, 1, "shed_load", "looked into", 1)
    ]
    assert [day["approved"] for day in desk.json("days")] == ["looked into", None]
    assert [e["day"] for e in desk.json("events") if e["kind"] == "day_approved"] == [DAY]
    desk.run("verify")


@on_sqlite
def test_each_version_needs_its_own_approval_and_its_reversal_waits_with_it(desk):
    def amend(mw):
        desk.demand([mw], "--amend", "corrected")
        desk.run("clear", DAY, "--amend", "corrected")

    desk.open("", UNITS, [80] + [0] * 23)
    desk.run("clear", DAY)
    assert invoiced(desk) == {"A": 800, "load": -800}
    amend(250)
    assert invoiced(desk) == {}
    desk.run("approve", DAY, "--reason", "it was real")
    amend(260)
    assert (invoiced(desk), held(desk)) == ({}, {DAY: "shed_load"})
    assert desk.rows("SELECT version, in_force FROM day_approvals") == [(2, 0)]
    amend(90)
    assert (held(desk), invoiced(desk)) == ({}, {"A": 100, "load": -100})
    desk.run("verify")


@pytest.mark.parametrize(
    ("calm_days", "usual_price", "price", "is_spike"),
    [(6, 10, 5000, False), (7, 10, 100, False), (7, 50, 150, False), (7, 50, 151, True)],
)
@on_sqlite
def test_a_price_spike_is_over_a_hundredth_of_the_cap_and_three_medians(
    desk, calm_days, usual_price, price, is_spike
):
    """All of the last day's demand is in one hour, so its plain mean price is low."""
    units = (offer("A", 100, usual_price), offer("P", 100, price))
    desk.open("", units, [80] * 24 * calm_days + [150] + [0] * 23)
    last = f"2026-01-{5 + calm_days:02}"
    desk.run("clear", DAY, "--to", last)

    assert held(desk) == ({last: "price_spike"} if is_spike else {})


@on_sqlite
def test_a_scheduled_meter_that_falls_silent_holds_its_day_until_its_readings_come(desk):
    desk.open("", UNITS, [80] * 72)
    desk.run("clear", DAY, "--to", "2026-01-07")
    meter(desk, DAY, A=80, P=0, load=80)
    meter(desk, NEXT_DAY, load=80)

    assert held(desk) == {NEXT_DAY: "missing_readings", "2026-01-07": "missing_readings"}
    assert "missing for A, which" in next(r["detail"] for r in desk.json("status") if r["state"] == "held")
    meter(desk, NEXT_DAY, A=80)  # P has no schedule, so it needs no readings
    assert list(held(desk)) == ["2026-01-07"]
    assert invoiced(desk) == {"A": 2 * 19_200, "load": -2 * 19_200}
    desk.run("approve", DAY, "--to", "2026-02-01", "--reason", "the meters were removed")
    assert invoiced(desk) == {"A": 19_200, "load": -19_200}


@on_sqlite
def test_an_approval_does_not_cover_readings_that_go_missing_later(desk):
    desk.open("", UNITS, [80] * 24 + [250] * 24)
    desk.run("clear", DAY, "--to", NEXT_DAY)
    desk.run("approve", NEXT_DAY, "--reason", "a cold day")
    meter(desk, DAY, A=80)

    assert held(desk) == {NEXT_DAY: "missing_readings"}
    assert "is not settled" in desk.refusal("approve", "2026-01-07", "--reason", "early")
