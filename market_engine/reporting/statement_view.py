"""A statement, laid out for a terminal."""

from collections.abc import Sequence

from market_engine.reporting.layout import PAGE_WIDTH, paragraph, table
from market_engine.reporting.statement import TITLES, Statement
from market_engine.reporting.text import cents

MOST_DAYS = 62
MOST_UNITS = 10


def statement_lines(statement: Statement, *, everything: bool) -> list[str]:
    who = f"{statement.participant} in market {statement.market}"
    if not statement.entries:
        return paragraph(f"{who} has no ledger entries on these days.")
    days = sorted({entry.day for entry in statement.entries})
    title = (
        f"{who}, {days[0]} to {days[-1]}. Amounts are in {statement.currency}, and positive when paid to it."
    )
    if everything or len(days) <= MOST_DAYS:
        lines = _table("Day", _by_posting(statement), statement.totals)
    else:
        months = statement.summed_by(lambda entry: f"{entry.day:%Y-%m}")
        lines = _table("Month", list(months.items()), statement.totals)
        lines.append("Corrections are included; --all lists every day and correction.")
    return [*paragraph(title), "", *lines, *_unit_lines(statement, everything)]


def _by_posting(statement: Statement) -> list[tuple[str, list[int]]]:
    postings = statement.postings()
    amended = {day for day, version, _ in postings if version > 1}
    return [
        (f"  undo v{undone}" if undone else f"{day} v{version}" if day in amended else str(day), amounts)
        for (day, version, undone), amounts in postings.items()
    ]


def _unit_lines(statement: Statement, everything: bool) -> list[str]:
    units = [(unit or "(no unit)", amounts) for unit, amounts in statement.units()]
    if len(units) < 2:
        return []
    shown = units if everything else units[:MOST_UNITS]
    rest = [f"The largest {len(shown)} of {len(units):,}; --all lists every one."] * (len(shown) < len(units))
    return ["", *_table("Unit", shown), *rest]


def _table(label: str, rows: Sequence[tuple[str, list[int]]], totals: list[int] | None = None) -> list[str]:
    """Kinds that are zero throughout are left out."""
    used = [i for i, title in enumerate(TITLES) if title == "Total" or any(sums[i] for _, sums in rows)]
    headers = [label, *(TITLES[i].replace(" ", "\n") for i in used)]
    every_row = [*rows, ("Total", totals)] if totals else rows
    body = [(name, *(cents(sums[i]) for i in used)) for name, sums in every_row]
    lines = table(headers, body)
    if max(map(len, lines)) > PAGE_WIDTH:
        lines = table(headers, [(name, *(cell.replace(",", "") for cell in cells)) for name, *cells in body])
    if totals:
        lines.insert(-1, lines[-len(body) - 1])
    return lines
