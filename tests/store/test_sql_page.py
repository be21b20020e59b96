"""docs/sql.md names every view and column, and its queries give the answers worked out by hand."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy import inspect

from market_engine.market.result import PriceIteration
from tests.support import by_hand
from tests.support.stored import clear_day, store_case
from tests.support.terminal import Terminal

PAGE = (Path(__file__).parents[2] / "docs" / "sql.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^### (.+)\n((?:(?!##).*\n)*)", PAGE, re.MULTILINE))
QUERIES = {
    title: found[1] for title, text in SECTIONS.items() if (found := re.search(r"(?s)```sql\n(.*)```", text))
}
DAY = "2026-01-05"

FIRST_ROWS = {
    "The periods with the highest prices": ["short_then_surplus", DAY, 1, "system", 3000],
    "Each participant's uplift over a range of days": ["start_sets_price", "A", 600],
    "Uplift as a share of cost, by month": ["start_sets_price", "2026-01", 100 * 1100 / 4600],
    "The mean price that load faces, weighted by its demand": ["short_then_surplus", DAY, 375_000 / 160],
    "Each unit's energy and hours on": ["arbitrage", "A", 170, 2],
    "Every start after a unit's first stored period": ["arbitrage", "P", "2026-01-05T01:00:00Z"],
    "Units that ran at a loss": ["with_reserve", DAY, "C", -540, 540],
    "What each amendment changed": ["start_sets_price", DAY, 2, "A", -200],
    "How the prices converged": ["start_sets_price", DAY, 0, 2600, 30],
    "The lines that cost most": ["parallel_lines", "short", 1, 60],
}


def test_every_view_and_column_is_described(database):
    with database.reading() as connection:
        inspector = inspect(connection)
        views = {view: inspector.get_columns(view) for view in inspector.get_view_names()}
    for view, columns in views.items():
        assert set(re.findall(r"`(\w+)`", SECTIONS[view])) == {column["name"] for column in columns}, view


def test_the_ten_queries(exchange, db_address):
    for worked in set(by_hand.WORKED) - {by_hand.start_sets_price}:
        store_case(exchange, *worked(), name=worked.__name__)
    case, result = by_hand.start_sets_price()
    market = store_case(
        exchange, case, by_hand.with_unit(result, "A", best_profit=3200), name="start_sets_price"
    )
    amended = replace(result, iterations=(PriceIteration(0, 2600, None, (20,), (100,), (130,)),))
    clear_day(exchange, market, amend="a better best plan", solve=lambda _: amended)

    assert list(QUERIES) == list(FIRST_ROWS)
    for title, sql in QUERIES.items():
        assert list(Terminal(db_address).json("sql", sql)[0].values()) == pytest.approx(FIRST_ROWS[title]), (
            title
        )
