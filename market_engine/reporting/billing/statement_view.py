"""A statement and its charge lines, laid out for a terminal."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter

from market_engine.market.ledger import PostedLine
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.words import cents, fixed, listed, number
from market_engine.reporting.billing.statement import TITLES, Statement
from market_engine.reporting.format.layout import PAGE_WIDTH, cut_note, paragraph, table, table_of_columns
from market_engine.reporting.format.text import width
from market_engine.store.billing.ledger import ADJUSTMENT, DAY_AHEAD

MOST_DAYS = 62
MOST_UNITS = 10
MOST_LINES = 1000

_Rows = Sequence[tuple[str, list[int]]]


def statement_lines(statement: Statement, *, everything: bool) -> list[str]:
    if not statement.entries:
        return _title(statement)
    tables = amount_tables(statement, everything)
    return [*_title(statement, " --lines gives MWh and prices."), "", *tables, *_invoicing_lines(statement)]


def _invoicing_lines(statement: Statement) -> list[str]:
    """Which invoices hold the amounts, once any does."""
    postings = statement.net_postings()
    if not (
        numbers := [str(number) for number in sorted({each.invoice for each in postings if each.invoice})]
    ):
        return []
    text = f"Invoiced on number{'s' if numbers[1:] else ''} {listed(numbers, most=12)}."
    if waiting := [each.amounts[-1] for each in postings if not each.invoice]:
        text += f" Not yet invoiced: {cents(sum(waiting))} {statement.currency}."
    return ["", *paragraph(text)]


def amount_tables(statement: Statement, everything: bool) -> list[str]:
    """The tables of amounts: by posting or by month, by unit, and by reserve product."""
    if everything or len({entry.day for entry in statement.entries}) <= MOST_DAYS:
        lines = _table("Day", _by_posting(statement), statement.totals)
        for part in statement.postings():
            if part.posting_kind == ADJUSTMENT:
                lines += paragraph(f"Adjustment for {part.day}: {part.reason}")
    else:
        months = statement.summed_by(lambda entry: f"{entry.day:%Y-%m}")
        lines = _table("Month", list(months.items()), statement.totals)
        lines.append("Corrections are included; --all lists every day and correction.")
    return [*lines, *_unit_lines(statement, everything), *_reserve_lines(statement)]


def breakdown_lines(statement: Statement, lines: Iterable[PostedLine], *, everything: bool) -> list[str]:
    return [*_title(statement, " MWh are positive when sold."), *line_tables(lines, everything)]


def line_tables(lines: Iterable[PostedLine], everything: bool) -> list[str]:
    """For each entry, its charge lines and their sum."""
    text: list[str] = []
    for (day, _, unit, kind), group in groupby(lines, attrgetter("day", "posting", "unit", "kind")):
        if len(text) > MOST_LINES and not everything:
            return [*text, "", "There are more lines; --all or --format csv lists every one."]
        own = list(group)
        heading = ", ".join(filter(None, (str(day), unit, kind.replace("_", " "))))
        total = fixed(math.fsum(line.amount for line in own))
        columns: dict[str, Sequence[object]] = {
            "Line": [line.detail for line in own],
            "Period": [line.period for line in own],
            "Bus": [line.bus for line in own],
            "MWh": [_figure(line.mwh, 4) for line in own],
            "Price": [_figure(line.price_per_mwh, 4 if line.period else 8) for line in own],
            "Amount": [_figure(line.amount, 4) for line in own],
        }
        text += ["", *paragraph(f"{heading}: {total}"), *table_of_columns(columns)]
    return text


def line_groups(lines: Iterable[PostedLine]) -> list[tuple[str, list[PostedLine]]]:
    """One posting's lines under a title for each unit, bus, kind and detail."""
    groups: dict[str, list[PostedLine]] = {}
    for line in (line for line in lines if line.detail != "rounding" or round(line.amount, 2)):
        bus = f"at bus {line.bus}" if line.bus not in (None, SYSTEM_BUS) else None
        whose = " ".join(filter(None, (line.unit or (line.bus and "Load"), bus)))
        kind = f"{line.kind.replace('_', ' ')} ({line.detail})"
        groups.setdefault(f"{whose}: {kind}" if whose else kind.capitalize(), []).append(line)
    return list(groups.items())


def _figure(value: float | None, decimals: int) -> str:
    """A figure as text, with more decimal places if it would show as zero."""
    if value is None:
        return ""
    return fixed(value, decimals) if round(value, decimals) or not value else number(value, 9)


def _title(statement: Statement, remark: str = "") -> list[str]:
    who, entries = f"{statement.participant} in market {statement.market}", statement.entries
    if not entries:
        return paragraph(f"{who} has no ledger entries on these days.")
    return paragraph(
        f"{who}, {entries[0].day} to {entries[-1].day}."
        f" Amounts are in {statement.currency}, and positive when paid to it.{remark}"
    )


def _by_posting(statement: Statement) -> list[tuple[str, list[int]]]:
    postings, rows, last_day = statement.postings(), [], None
    amended = {part.day for part in postings if (part.version or 0) > 1}
    for part, amounts in postings.items():
        if part.posting_kind == DAY_AHEAD and not part.reverses_version:
            label = f"{part.day} v{part.version}" if part.day in amended else str(part.day)
        else:
            label = f"  {part.title}" if part.day == last_day else f"{part.day} {part.title}"
        rows.append((label, amounts))
        last_day = part.day
    return rows


def _unit_lines(statement: Statement, everything: bool) -> list[str]:
    units = [(unit or "(no unit)", amounts) for unit, amounts in statement.units()]
    if len(units) < 2:
        return []
    shown = units if everything else units[:MOST_UNITS]
    return ["", *_table("Unit", shown), *cut_note(len(shown), len(units))]


def _reserve_lines(statement: Statement) -> list[str]:
    lines = []
    for is_award, *headers in ((True, "Reserve product", "MWh held"), (False, "Requirement", "MWh bought")):
        own = [each for each in statement.reserves if each.is_award == is_award]
        rows = [(each.name, fixed(each.mwh, 1), fixed(each.amount)) for each in own]
        lines += ["", *table([*map(str, headers), "Amount"], rows)] if rows else []
    return lines


def _table(label: str, rows: _Rows, totals: list[int] | None = None, used: Sequence[int] = ()) -> list[str]:
    """A table of amounts by kind, less the kinds that are all zero. If too wide, it is split in two."""
    used = used or [i for i, title in enumerate(TITLES) if title == "Total" or any(s[i] for _, s in rows)]
    headers = [label, *(TITLES[i].replace(" ", "\n") for i in used)]
    every_row = [*rows, ("Total", totals)] if totals else rows
    body = [(name, *(cents(sums[i]) for i in used)) for name, sums in every_row]

    def fits(lines: Sequence[str]) -> bool:
        """A unit's name may be cut short, but never a day."""
        return max(map(width, lines)) <= PAGE_WIDTH and not (totals and any("…" in line for line in lines))

    if not fits(lines := table(headers, body)):
        lines = table(headers, [(name, *(cell.replace(",", "") for cell in cells)) for name, *cells in body])
    if not fits(lines) and len(used) > 2:
        half = len(used) // 2
        return [*_table(label, rows, totals, used[:half]), "", *_table(label, rows, totals, used[half:])]
    if totals:
        lines.insert(-1, lines[-len(body) - 1])
    return lines
