"""Many rows at once, at the driver's own speed."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Date, Table

from market_engine.store.tables.columns import Instant


def insert_rows(connection: Connection, table: Table, rows: Iterable[Sequence[Any]]) -> None:
    """Each row holds plain Python values for all of the table's columns, in their order."""
    if isinstance(rows, Sequence) and not rows:
        return
    quoted = connection.dialect.identifier_preparer.quote
    target = f"{quoted(table.name)} ({', '.join(quoted(column.name) for column in table.columns)})"
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            places = ", ".join("?" * len(table.columns))
            cursor.executemany(
                f"INSERT INTO {target} VALUES ({places})", _with_times_as_text(connection, table, rows)
            )
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    finally:
        cursor.close()


def _with_times_as_text(
    connection: Connection, table: Table, rows: Iterable[Sequence[Any]]
) -> Iterable[Sequence[Any]]:
    dialect = connection.dialect
    writers = [
        (index, writer)
        for index, column in enumerate(table.columns)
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
