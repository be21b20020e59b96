"""Rows that give the same time twice, or overlap."""

import numpy as np

from market_engine.intake.demand.clock_changes import WallClock
from market_engine.intake.demand.clocks import HOUR_S
from market_engine.intake.demand.scan import MOST_ROWS_NAMED, Ints, Scan
from market_engine.intake.demand.values import Floats
from market_engine.intake.problems import Problems, listed
from market_engine.intake.tables.numbers import is_number
from market_engine.market.validation.values import figure, shown

CLOCK_ADVICE = (
    "if the file keeps another time than {zone}, such as standard time all year, give --timezone "
    "(a name, or an offset such as UTC-5); if its times mark the ends of records, give --stamps end"
)


def without_duplicates(
    scan: Scan, rows: Ints, times_s: Ints, values: Floats, clock: WallClock, problems: Problems
) -> Ints:
    """Of `rows`, one for each time, in order of time. Rows that disagree are refused."""
    rows = rows[np.lexsort((np.isnan(values[rows]), times_s[rows]))]
    is_first = np.diff(times_s[rows], prepend=times_s[rows[0]] - 1) > 0
    firsts = rows[is_first][np.cumsum(is_first) - 1]
    clashing = np.flatnonzero((values[rows] != values[firsts]) & ~np.isnan(values[rows]))
    if not len(clashing):
        return rows[is_first]
    pairs = list(zip(firsts[clashing[:MOST_ROWS_NAMED]], rows[clashing[:MOST_ROWS_NAMED]], strict=True))
    advice = _where_advice(scan, *pairs[0]) if len(clashing) >= len(rows) / 10 else None
    for first, second in pairs[: 1 if advice else None]:
        both = " and ".join(figure(values[row]) for row in (first, second))
        cause = f"{scan.time_text(second)} has two different values, {both}"
        problems.add(cause, f"rows {scan.rows[first]} and {scan.rows[second]}")
    if not advice and len(clashing) > len(pairs):
        problems.add(f"and {len(clashing) - len(pairs):,} more rows like these")
    clash_s = times_s[pairs[0][0]]
    if not advice and any(abs(change.at_s - clash_s) <= 2 * HOUR_S for change in clock.changes):
        advice = f"the clocks change there; {CLOCK_ADVICE.format(zone=clock.zone)}"
    raise problems.refusal(advice or "remove or correct the rows that are wrong")


def refuse_overlaps(scan: Scan, rows: Ints, starts_s: Ints, ends_s: Ints, problems: Problems) -> None:
    at = np.flatnonzero(ends_s[:-1] > starts_s[1:])
    following = dict(zip(rows[at].tolist(), rows[at + 1].tolist(), strict=True))

    def cause(row: int) -> str:
        return f"the record of {scan.time_text(row)} overlaps that of row {scan.rows[following[row]]}"

    scan.report(rows[at], cause, problems)
    problems.raise_any()


def _where_advice(scan: Scan, first: int, second: int) -> str | None:
    """Name the column that tells two rows of one time apart, such as their zone."""
    layout, numbers = scan.layout, (scan.rows[first], scan.rows[second])
    pair = []
    for number, cells in layout.sheet.rows():
        pair += [cells] if number in numbers else []
        if number > max(numbers):
            break
    differing = [
        i
        for i, (one, other) in enumerate(zip(pair[0][: len(layout.labels)], pair[-1], strict=False))
        if one != other and i != scan.column and i not in scan.times.own
    ]
    telling = [i for i in differing if len(set(layout.sample[i])) <= max(len(layout.sample[i]) / 2, 2)]
    if not telling:
        return None
    column = min(telling, key=lambda i: is_number(pair[0][i]))
    found = dict.fromkeys(
        cell.strip() for cell in (*layout.sample[column], pair[0][column], pair[-1][column])
    )
    choice = shown(f"{layout.labels[column]}={pair[0][column].strip()}")
    return (
        f"the file has a row for each {shown(layout.labels[column])} ({listed(map(shown, found), 15)}); "
        f"choose one, as in --where {choice}"
    )
