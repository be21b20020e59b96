"""Reading an offers file that belongs to no market."""

from collections.abc import Iterator, Sequence

from market_engine.intake.offers.columns import offers_form
from market_engine.intake.offers.order_book import BOOK
from market_engine.intake.offers.products import form_with, product_named_by
from market_engine.intake.offers.reading import read_offer_file
from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.form import form_sheets, likeliest_form, read_columns
from market_engine.intake.tables.sheet import Sheet
from market_engine.market.kinds import Offer
from market_engine.market.limits import LARGEST_AMOUNT, MOST_PERIODS
from market_engine.market.reserves import ReserveProduct
from market_engine.market.settings import MarketSettings


def read_standalone_offers(path: FilePath) -> tuple[Offer, ...]:
    """A file's offers or orders. Its own columns give its reserve products and its number of periods."""
    problems = Problems(path)
    sheets = form_sheets(problems)
    products, periods = list(dict.fromkeys(_products(sheets))), MOST_PERIODS
    if likeliest_form((form := form_with(products), BOOK), sheets) is not BOOK:
        given = read_columns(problems, form, sheets).values.get("period", ())
        periods = int(max((period for period in given if period and 1 <= period <= periods), default=1))
    settings = MarketSettings(
        name="",
        currency="",
        price_cap=LARGEST_AMOUNT,
        price_floor=-LARGEST_AMOUNT,
        products=tuple(map(ReserveProduct, products)),
    )
    return read_offer_file(path, settings, periods=periods, owners={}).offers


def _products(sheets: Sequence[Sheet]) -> Iterator[str]:
    """The reserve products that headers name. A lone column that resembles a standard one is a typo."""
    from difflib import get_close_matches

    form = offers_form()
    for sheet in sheets:
        for _, labels in sheet.top():
            if "unit" in map(form.column_for, labels):
                named = {label: product_named_by(label) for label in labels if not form.column_for(label)}
                for label, product in named.items():
                    is_paired = list(named.values()).count(product) > 1
                    if product and (is_paired or not get_close_matches(label, form.columns, cutoff=0.8)):
                        yield product
