"""Inserting many rows at once, straight through the driver, and listing many values in a query."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from sqlalchemy import Column, Connection, Date, Dialect, Table

from market_engine.store.tables.columns import Instant

_Rows = Iterable[Sequence[Any]]
_ROWS_A_STATEMENT = 500
_VALUES_A_LIST = 5_000


def batches(values: Sequence[Any]) -> list[Sequence[Any]]:
    """Slices short enough for an `IN` list, since SQLite limits a statement's parameters."""
    return [values[start : start + _VALUES_A_LIST] for start in range(0, len(values), _VALUES_A_LIST)]


def plain_float(value: float | None) -> float | None:
    """A number as either database gives it back: never numpy's, and never minus zero."""
    return None if value is None else float(value) + 0.0


def insert_rows(connection: Connection, table: Table, rows: _Rows, columns: Sequence[Column] = ()) -> None:
    """Each row holds plain Python values: by default for the table's columns in their order, without `id`."""
    if isinstance(rows, Sequence) and not rows:
        return
    columns = columns or [column for column in table.columns if column.name != "id"]
    quoted = connection.dialect.identifier_preparer.quote
    target = f"{quoted(table.name)} ({', '.join(quoted(column.name) for column in columns)})"
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            # Many rows to a statement: each statement releases the GIL, and must wait to get it back.
            marks = f"({', '.join('?' * len(columns))})"
            rest = iter(_with_times_as_text(connection.dialect, columns, rows))
            while batch := list(islice(rest, _ROWS_A_STATEMENT)):
                values = ", ".join([marks] * len(batch))
                cursor.execute(f"INSERT INTO {target} VALUES {values}", list(chain.from_iterable(batch)))
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    finally:
        cursor.close()


def _with_times_as_text(dialect: Dialect, columns: Sequence[Column], rows: _Rows) -> _Rows:
    writers = [
        (index, lru_cache(1024)(writer))
        for index, column in enumerate(columns)
        if isinstance(column.type, Date | Instant)
        and (writer := column.type.dialect_impl(dialect).bind_processor(dialect))
    ]

    def written() -> Iterator[Sequence[Any]]:
        for row in rows:
            values = list(row)
            for index, writer in writers:
                values[index] = writer(values[index])
            yield values

    return written() if writers else rows
