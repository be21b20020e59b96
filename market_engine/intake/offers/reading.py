"""Reading `offers.csv` or an order book, or the same table in a workbook."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from market_engine.intake.offers.order_book import BOOK, HOURLY_BOOK, OrderBook
from market_engine.intake.offers.products import form_with
from market_engine.intake.offers.unit_rows import UnitRows
from market_engine.intake.problems import FilePath, Problems
from market_engine.intake.tables.form import Record, form_sheets, likeliest_form, place, read_form
from market_engine.market.kinds import Offer
from market_engine.market.limits import MOST_STEPS
from market_engine.market.remedies import Option
from market_engine.market.settings import MarketSettings
from market_engine.market.validation import offer_problems
from market_engine.market.values import price_limit_problems, shown


class OfferFile(NamedTuple):
    """A file's offers. `place_of` gives the file and row for a unit and a problem that is found later."""

    offers: tuple[Offer, ...]
    place_of: Callable[[str, str], str]


def read_offer_file(
    path: FilePath,
    settings: MarketSettings,
    *,
    periods: int | None,
    owners: Mapping[str, str],
    others: Callable[[], Iterable[Offer]] = tuple,
) -> OfferFile:
    """The offers or orders in a file. Raises `InputError` with every problem, each by row and unit.

    `periods` is the number in the one day that the offers are for, or `None` if they are to stand.
    `owners` gives the participant of each unit that the market already knows. `others` gives the offers
    that the day already has, among which a block may have its parent.
    """
    problems = Problems(path)
    by_unit: dict[str, list[Record]] = {}
    products = [product.name for product in settings.products]
    form = replace(
        form_with(products), most_rows_each=MOST_STEPS * (periods or 1), currency=settings.currency
    )
    sheets = form_sheets(problems)
    book_form = replace(HOURLY_BOOK if settings.period_minutes == 60 else BOOK, currency=settings.currency)
    if likeliest_form((form, book_form), sheets) is book_form:
        if periods is None:
            problems.refuse(f"is an order book, so it is for one day; name the day with {Option('day')}")
        book = OrderBook(
            problems, book_form, sheets, periods, (settings.price_floor, settings.price_cap), others
        )
        problems.raise_any()
        return OfferFile(book.orders, lambda name, cause: f"{problems.file}, {book.place_of(name, cause)}")
    for record in read_form(problems, form, sheets):
        if "unit" in record.values:
            by_unit.setdefault(record.values["unit"], []).append(record)
    units = {name: UnitRows(records, problems, form, products) for name, records in by_unit.items()}
    offers = []
    for rows in units.values():
        _check_owner(rows, owners)
        offers.append(_offer(rows, settings, periods))
    problems.raise_any()
    return OfferFile(
        tuple(filter(None, offers)),
        lambda unit, cause: f"{problems.file}, {place(_row_named_in(cause, units[unit]), form)}",
    )


def _check_owner(rows: UnitRows, owners: Mapping[str, str]) -> None:
    participant, owner = rows.first.get("participant"), owners.get(rows.first["unit"])
    if participant is None:
        rows.report("participant is empty")
    elif owner not in (None, participant):
        rows.report(f"belongs to {shown(owner)}, so {shown(participant)} cannot offer it")


def _offer(rows: UnitRows, settings: MarketSettings, periods: int | None) -> Offer | None:
    cap, floor = settings.price_cap, settings.price_floor
    for record in rows.records:
        price = record.values.get("price_per_mwh", settings.price_cap)
        for problem in price_limit_problems("price_per_mwh", price, settings.price_cap, settings.price_floor):
            rows.report(problem, record)
            cap, floor = math.inf, -math.inf  # Said once, by its row.
    offer = rows.offer() if rows.arrange(periods) else None
    if offer is None:
        return None
    for cause in offer_problems(offer, periods=periods, price_cap=cap, price_floor=floor):
        rows.report(cause, _row_named_in(cause, rows))
    return offer


def _row_named_in(cause: str, rows: UnitRows) -> Record:
    """The row of the step and period that a message speaks of, or else the unit's first."""
    period, step = (re.search(rf"\b{word} (\d+)", cause) for word in ("in period", "step"))
    steps = rows.by_period[min(int(period[1]), len(rows.by_period)) - 1 if period else 0]
    return steps[min(int(step[1]), len(steps)) - 1 if step else 0]
