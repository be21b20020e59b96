"""Prints the tables of docs/order-books.md: real books' prices beside those that the exchanges published.

python -m scripts.published_prices DATA
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from market_engine import Case, PricingSettings, Result, clear
from market_engine.intake.lines import read_grid
from market_engine.intake.offers.reading import read_offer_file
from market_engine.market.settings import MarketSettings

SETTINGS = MarketSettings(name="exchange", price_cap=4000, price_floor=-500)
PERIODS = 24
HALF_CENT = 0.005


class Price(NamedTuple):
    """The exchange's price of a zone and period, beside ours under `european` and its range."""

    bus: str
    period: int
    published: float
    own: float
    low: float
    high: float

    @property
    def miss(self) -> float:
        """How far the published price lies above the range, or below it."""
        beyond = self.published - min(max(self.published, self.low), self.high)
        return beyond if abs(beyond) > HALF_CENT else 0.0


class Day(NamedTuple):
    name: str
    prices: list[Price]
    european: Result
    chp: Result
    ip: Result


def cleared(folder: Path) -> Day:
    """The published prices are read only once the day is cleared."""
    orders = read_offer_file(folder / "orders.csv.gz", SETTINGS, periods=PERIODS, owners={}).offers
    lines = read_grid(folder / "lines.csv", PERIODS).lines
    case = Case(PERIODS, orders, lines=lines, price_cap=SETTINGS.price_cap, price_floor=SETTINGS.price_floor)
    european, chp, ip = (
        clear(replace(case, pricing=PricingSettings(rule=rule)), ranges=rule == "european")
        for rule in ("european", "chp", "ip")
    )
    ranges, prices = european.ranges_by_bus() or {}, []
    for row in csv.DictReader((folder / "published.csv").read_text(encoding="utf-8").splitlines()):
        bus, t = row["bus"], int(row["period"]) - 1
        prices.append(
            Price(bus, t + 1, float(row["price_per_mwh"]), european.prices.energy[bus][t], *ranges[bus][t])
        )
    return Day(folder.name, prices, european, chp, ip)


def agreement(days: Sequence[Day]) -> Iterator[list[str]]:
    yield [
        "day",
        "prices",
        "published within our range",
        "with a unique price",
        "ours equal to the cent",
        "mean difference",
    ]
    for name, prices, *_ in days:
        counts = (
            len(prices),
            sum(not price.miss for price in prices),
            sum(price.high - price.low < HALF_CENT for price in prices),
            sum(abs(price.own - price.published) <= HALF_CENT for price in prices),
        )
        yield [name, *map(str, counts), f"{fmean(abs(price.own - price.published) for price in prices):.2f}"]


def misses(days: Sequence[Day]) -> Iterator[list[str]]:
    yield ["day", "period", "zones", "published", "our range"]
    for day in days:
        alike: dict[tuple[str, ...], list[str]] = {}
        for price in filter(lambda price: price.miss, day.prices):
            right = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (price.low, price.high)))
            alike.setdefault((str(price.period), f"{price.published:.2f}", right), []).append(price.bus)
        for (period, *figures), buses in alike.items():
            yield [day.name, period, ", ".join(buses), *figures]


def under_convex_hull_prices(days: Sequence[Day]) -> Iterator[list[str]]:
    yield [
        *("day", "paradoxically rejected", "lost opportunity, `european`", "uplift, `ip`", "uplift, `chp`"),
        *("welfare gained by `chp`", "mean price change", "largest"),
    ]
    for name, prices, european, chp, ip in days:
        gained = (chp.demand_value - (chp.cost or 0.0)) - (european.demand_value - (european.cost or 0.0))
        changes = [abs(chp.prices.energy[price.bus][price.period - 1] - price.own) for price in prices]
        amounts = (european.uplift, ip.uplift, chp.uplift, gained, fmean(changes), max(changes))
        yield [name, str(len(european.paradoxically_rejected)), *(f"{amount:z,.2f}" for amount in amounts)]


def tables(data: Path) -> Iterator[str]:
    days = [cleared(path.parent) for path in sorted(data.glob("order-books/*/published.csv"))]
    if not days:
        raise SystemExit(f"{data} holds no order-books/DAY/published.csv")
    for table in (agreement, misses, under_convex_hull_prices):
        header, *rows = (f"| {' | '.join(row)} |" for row in table(days))
        yield "\n".join([header, "|---" * (header.count("|") - 1) + "|", *rows])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    print(*tables(Path(sys.argv[1])), sep="\n\n")
