"""The amounts in a table are in the market's currency, or the table is refused."""

import pytest

import market_engine
from market_engine.intake.lines import read_grid
from market_engine.market.settings import MarketSettings
from tests.support.files import read_offers, refusal, written

OFFERS = "participant,unit,max_mw,price_per_mwh"


def read(path, currency):
    return read_offers(path, MarketSettings(name="m", currency=currency), periods=24, owners={})


@pytest.mark.parametrize(
    ("content", "row", "words", "own"),
    [
        ("participant,unit,max_mw,Price (GBP/MWh)\nP,A,100,20", 1, "Price (GBP/MWh)", "GBP"),
        (f"{OFFERS}\nP,A,100,20\nP,B,100,£20", 3, "£20", "£"),
        (f"{OFFERS},start_cost\nP,A,100,20,$500", 2, "$500", "CAD"),
        (f"{OFFERS}\n,,MW,GBP/MWh\nP,A,100,20", 2, "GBP/MWh", "GBP"),
        (f"All prices in SEK\n{OFFERS}\nP,A,100,20", 1, "All prices in SEK", "SEK"),
        ("participant,order,side,period,mw,Price (USD/MWh)\nP,1,sell,1,100,20", 1, "Price (USD/MWh)", "USD"),
    ],
)
def test_offers_in_another_currency_are_refused(tmp_path, content, row, words, own):
    path = written(tmp_path, content)
    assert f"row {row}: {words!r} is not in the market's currency, EUR" in refusal(read, path, "EUR")
    assert read(path, own) == market_engine.read_offers(path)


@pytest.mark.parametrize("unit", ["EURct/kWh", "ct/kWh", "p/kWh", "EUR/kWh", "kEUR/MWh"])
def test_offers_in_cents_or_per_kwh_are_refused(tmp_path, unit):
    path = written(tmp_path, f"participant,unit,max_mw,Price [{unit}]\nP,A,100,7.5")
    assert f"'Price [{unit}]'" in refusal(read, path, "EUR")


def test_a_penalty_in_another_currency_is_refused(tmp_path):
    path = written(tmp_path, "line,from_bus,to_bus,reactance,limit_mw,penalty_per_mwh\nl,a,b,0.1,50,£500")
    assert "'£500' is not in the market's currency" in refusal(read_grid, path, None, "EUR")
