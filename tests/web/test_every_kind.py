"""The portal with a converter, a budget, an interface, virtual and private offers, and real time."""

import pytest

from market_engine.operation.exchange import connect
from tests.support.by_files import DAY, Desk
from tests.support.web import Page, hourly, serving

SETTINGS = """[real_time]
period_minutes = 30
look_ahead_minutes = 0
[[budget]]
name = "co2"
limit = 1500
weights = { coal = 1.0 }
"""
LINES = "line,from_bus,to_bus,reactance,limit_mw,carrier\ncable,hills,town,1,100,\n,homes,,,,heat\n"
OFFERS = """participant,unit,kind,bus,max_mw,price_per_mwh,gives,virtual
Alder,coal,thermal,hills,200,10,,
Alder,gas,thermal,town,200,50,,
Alder,boiler,thermal,homes,100,30,,
Alder,pump,converter,town,10,1,homes=3,
Alder,bet,demand,town,5,70,,yes
"""
PRIVATE = "participant,unit,kind,bus,max_mw,buy_mw,price_per_mwh\nAlder,secret,private,town,20,5,\n"


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Gas sets 50 in town. Elm's load there is 80 MW, but really 84 from 23:30."""
    folder = tmp_path_factory.mktemp("kinds")
    desk = Desk(str(folder / "market.db"), folder)
    desk.run("market", "create", desk.settings(SETTINGS))
    desk.run("network", "import", desk.file(LINES))
    desk.run("interfaces", "import", desk.file("interface,line,weight,limit_mw\nexport,cable,1,80\n"))
    desk.run("bids", "submit", desk.file(OFFERS))
    loads = hourly(DAY, who="Elm", bus="town", mw=80) + hourly(DAY, who="Elm", bus="homes", mw=50)
    desk.run("demand", "import", desk.file("time,participant,bus,demand_mw\n" + loads))
    desk.run("clear", DAY)
    halves = [f"{DAY}T{t // 2:02}:{t % 2 * 3}0Z,Elm,town,{84 if t == 47 else 80}\n" for t in range(48)]
    desk.run("actuals", "import", desk.file("time,participant,bus,mw\n" + "".join(halves)))
    desk.run("dispatch", DAY)
    desk.run("invoices", "issue", "--through", DAY)
    desk.run("bids", "submit", desk.file(PRIVATE), "--from", "2026-01-06")
    tokens = {name: desk.json("participants", "add", name)["token"] for name in ("Alder", "Elm", "operator")}
    with connect(str(folder / "market.db")) as exchange, serving(exchange) as served:
        yield {name: served.visitor(token) for name, token in tokens.items()}


def read(visitor, path):
    return Page(visitor.get(path).raise_for_status().text)


@pytest.mark.parametrize("unit", ["pump", "bet", "secret"])
def test_an_offer_comes_back_unchanged_from_its_form(unit, market):
    fields = read(alder := market["Alder"], f"/offers/edit?unit={unit}").fields

    assert f"Unchanged: {unit}." in alder.post("/offers/edit", data=fields | {"csrf_token": alder.csrf}).text


def test_the_day_has_the_prices_of_heat_the_budget_and_real_time(market):
    page = read(market["Alder"], f"/days/{DAY}")

    # The budget leaves coal at the margin too, so a tonne is worth gas's 50 less coal's 10.
    assert ["co2", "40.00"] in page.rows and ["homes", "heat", "30.00", "30.00", "30.00"] in page.rows
    assert "Real time" in page.text and "virtual demand" in read(market["Alder"], "/offers").text
    assert "It is virtual" in read(market["Alder"], f"/days/{DAY}/explanation?unit=bet").text


def test_a_real_time_amount_leads_to_its_interval(market):
    [row] = (row for row in read(market["Elm"], f"/days/{DAY}/postings/2").rows if row[:1] == ["23:30"])

    assert row[1] == "-2.00" and float(row[3]) == pytest.approx(-2 * float(row[2]), abs=0.005)


def test_the_lines_of_a_converter_and_of_a_virtual_bid_add_up(market):
    """The pump takes 10 MW at 50, and gives 30 MW at 30. The bid buys 5 MW at 50."""
    for unit, hourly_amount in (("pump", 900 - 500), ("bet", -250)):
        rows = read(market["Alder"], f"/days/{DAY}/postings/1?find={unit}").rows
        assert sum(float(row[3].replace(",", "")) for row in rows if row) == 24 * hourly_amount


@pytest.mark.parametrize("name", ["Alder", "operator"])
def test_every_link_of_the_day_leads_to_a_page(name, market):
    links = [link for link in read(market[name], f"/days/{DAY}").links if link.startswith("/markets/north/")]

    statuses = {link: market[name].get(link.removeprefix("/markets/north")).status_code for link in links}

    assert set(statuses.values()) == {200} and sum("explanation" in link for link in links) == 5
