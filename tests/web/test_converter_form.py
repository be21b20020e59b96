"""A converter and a reservoir through the portal's form, and a converter's awards through the API."""

import pytest

from tests.features.test_real_systems import DAY, HEATED, Town, offer
from tests.support.web import serving
from tests.web.test_portal import Page


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_they_come_back_from_their_forms_unchanged(exchange, db_address, tmp_path):
    town = Town(db_address, tmp_path)
    dam = offer("dam", 3, 0, bus="hills", kind="storage", max_level_mwh=9, inflow_mw=1, cyclic="yes")
    town.heated(units=[*HEATED[:-1], HEATED[-1] | {"min_mw": -2}, dam])
    tokens = {unit: town.json("participants", "add", unit)["token"] for unit in ("dam", "pump")}
    town.run("clear", DAY)
    with serving(exchange) as served:
        for unit, column, text in (("dam", "cyclic", "yes"), ("pump", "gives", "homes=3.0")):
            owner = served.visitor(tokens[unit])
            fields = Page(owner.get("/offers/edit", params={"unit": unit}).text).fields
            assert fields[column] == [text]
            assert (
                f"Unchanged: {unit}."
                in owner.post("/offers/edit", data=fields | {"csrf_token": owner.csrf}).text
            )
        awards = served.client(tokens["pump"]).get(f"/days/{DAY}/awards", params={"format": "csv"}).text
    assert ",pump,converter,homes,1,30.0,30.0," in awards and ",pump,converter,town,1,-10.0," in awards
