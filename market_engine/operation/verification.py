"""Checking a stored day again, against the inputs that it points to."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from sqlalchemy import Connection

from market_engine.clearing.checker import check
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.market.series import by_period
from market_engine.operation.wording import load_text
from market_engine.settlement.ledger import ledger_entries
from market_engine.store.days import find_day
from market_engine.store.demand import demand_of_day, source_names
from market_engine.store.digests import changed_tables
from market_engine.store.ledger import read_ledger
from market_engine.store.markets import Market
from market_engine.store.publishing import Entry
from market_engine.store.summaries import version_counts
from market_engine.store.versions import StoredDay, load_case, load_day, load_result

_CONTENTS = {
    "round_prices": "prices",
    "hourly_rounds": "periods, demand or reserve prices",
    "schedules": "schedules",
    "settlements": "ledger entries",
    "day_versions": "totals",
}


def verify_day(connection: Connection, market: Market, day: date) -> list[str]:
    """Everything wrong with any version of a day that has one."""
    versions, row = version_counts(connection, market.id, day)[day], find_day(connection, market.id, day)
    if row is None or row.version != versions:
        return [f"version {versions} is stored, but is not the day's current version"]
    return [
        f"version {version}: {problem}" if versions > 1 else problem
        for version in range(1, versions + 1)
        for problem in _version_problems(connection, market, day, version)
    ]


def _version_problems(connection: Connection, market: Market, day: date, version: int) -> Iterator[str]:
    try:
        stored = load_day(connection, market, day, version)
        for table in changed_tables(connection, stored.id):
            yield f"its {_CONTENTS.get(table, 'rows')} in the table {table} are not those that were published"
        case, result = load_case(connection, stored), load_result(connection, stored)
        yield from _demand_problems(connection, market, stored, case)
        yield from check(case, result)
        yield from _ledger_problems(connection, market, stored, case, result)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        yield f"it is too damaged to check further ({type(error).__name__}: {error})"


def _demand_problems(connection: Connection, market: Market, stored: StoredDay, case: Case) -> Iterator[str]:
    names, response = source_names(connection, market.id), stored.settings.demand_response
    share = response.fixed_share if response else 1.0
    records = demand_of_day(connection, market.id, stored.day, stored.inputs_event_id)
    recorded_mw = {(names[source], t): mw for source, series in records.items() for t, mw in series.items()}
    cleared_mw = {
        ((load.participant, load.bus), t): mw
        for load in case.loads
        for t, mw in enumerate(by_period(load.demand_mw, case.periods), 1)
    }
    for name, t in sorted(recorded_mw.keys() | cleared_mw.keys()):
        if not math.isclose(
            share * recorded_mw.get((name, t), math.nan), cleared_mw.get((name, t), math.nan), rel_tol=1e-14
        ):
            yield f"the demand record of {load_text(*name)} for period {t} is not the one that was cleared"


def _ledger_problems(
    connection: Connection, market: Market, stored: StoredDay, case: Case, result: Result
) -> Iterator[str]:
    def entries(version: int, reverses: int | None) -> list[Entry]:
        chosen = (e for e in posted if (e.version, e.reverses_version) == (version, reverses))
        return [(e.participant, e.unit, e.kind, e.amount_cents) for e in chosen]

    posted, version = read_ledger(connection, market.id, stored.day, stored.day), stored.version
    if total := sum(entry.amount_cents for entry in posted if entry.version == version):
        yield f"its ledger entries sum to {total:,} cents, not to zero"
    yield from _differences(
        "entry", entries(version, None), ledger_entries(case, result, stored.settings.uplift)
    )
    undone = [
        (participant, unit, kind, -cents) for participant, unit, kind, cents in entries(version - 1, None)
    ]
    yield from _differences("reversal", entries(version, version - 1), undone)


def _differences(noun: str, posted: Iterable[Entry], expected: Iterable[Entry]) -> Iterator[str]:
    posted_cents, expected_cents = _by_account(posted), _by_account(expected)
    for account in sorted(posted_cents.keys() | expected_cents.keys()):
        if posted_cents[account] != expected_cents[account]:
            participant, unit, kind = account
            yield (
                f"the {kind} {noun} of {participant}{f' for {unit}' if unit else ''} is"
                f" {posted_cents[account]:,} cents, where the stored day gives {expected_cents[account]:,}"
            )


def _by_account(entries: Iterable[Entry]) -> Counter[tuple[str, str, str]]:
    totals: Counter[tuple[str, str, str]] = Counter()
    for participant, unit, kind, cents in entries:
        totals[participant, unit or "", kind] += cents
    return totals
