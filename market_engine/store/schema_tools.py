"""What migrations share: defining views, and making a table append-only.

Released migrations call these, so add to what they do, and change none of it.

A view is the `SELECT` in `migrations/views/REVISION/NAME.sql`, or the `UNION ALL` of its parts,
`NAME.PART.sql`. To change a view or a part, put a file of the same name in your revision's folder; to add
rows to a view, add a part. Then name the view to `define_views`. New columns go at the end.
"""

import re
from collections.abc import Sequence

from sqlalchemy import Connection

from market_engine.store.db.revisions import migrations_folder

_SHORTHAND = {
    "CURRENT_VERSIONS": "markets m THEN_JOIN market_days d ON d.market_id = m.id"
    " THEN_JOIN day_versions v ON v.day_id = d.id AND v.version = d.version",
    "POSTINGS": "markets m THEN_JOIN market_days d ON d.market_id = m.id"
    " THEN_JOIN postings p ON p.day_id = d.id",
    "IS_IN_FORCE": "NOT EXISTS (SELECT 1 FROM postings later"
    " WHERE later.day_id = {0}.day_id AND later.reverses = {0}.number)",
    "CENTS_OF": "CAST(sum(CASE WHEN kind = '{0}' THEN amount_cents ELSE 0 END) AS BIGINT) AS {0}_cents",
    # The price at a bus in a period: its own, or where there is no network, the system's.
    "BUS_PRICE": "coalesce("
    "(SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = {0} AND period = {1}),"
    " (SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = 'system' AND period = {1}))",
}
# THEN_JOIN keeps tables in the order written. SQLite would otherwise read years of rows to find one day's.
# EACH_PERIOD(list) and EACH_PERIOD_OF_TWO(list, other) join the periods of JSON lists of numbers.
# THE_PERIOD, THE_NUMBER and THE_OTHER(other) then read them.
# JSON_MEMBERS(text), and BEGIN_ITEMS list END_ITEMS, are tables of `key` and `value`. Items count from 0.
# Of an object's field: JSON_LIST is null unless it is a list; JSON_FIRST_OF is its first item; JSON_CELL is a
# number in a list of lists; and JSON_FIGURE is a number, or where that is by period, the one at an index.
_DIALECTS = {
    "sqlite": {
        "THEN_JOIN": "CROSS JOIN",
        "DAY_TEXT": "CAST({0} AS TEXT)",
        "INSTANT_TEXT": "{0}",
        "MINUTES_LATER": "strftime('%Y-%m-%dT%H:%M:%SZ', {0}, ({1}) || ' minutes')",
        "JSON_NUMBER": "json_extract({0}, '$.{1}.{2}')",
        "EACH_PERIOD": "CROSS JOIN json_each({0}) e",
        "EACH_PERIOD_OF_TWO": "CROSS JOIN json_each({0}) e",
        "THE_PERIOD": "(e.key + 1)",
        "THE_NUMBER": "e.value",
        "THE_OTHER": "json_extract({0}, '$[' || e.key || ']')",
        "JSON_MEMBERS": "json_each({0})",
        "BEGIN_ITEMS": "json_each(",
        "END_ITEMS": ")",
        "JSON_TEXT": "json_extract({0}, '$.{1}')",
        "JSON_LIST": "CASE json_type({0}, '$.{1}') WHEN 'array' THEN json_extract({0}, '$.{1}') END",
        "JSON_FIRST_OF": "json_extract({0}, '$.{1}[0]')",
        "JSON_CELL": "json_extract({0}, '$.{1}[{2}][' || {3} || ']')",
        "JSON_FIGURE": "CAST(coalesce(json_extract({0}, '$.{1}[' || {2} || ']'), json_extract({0}, '$.{1}'))"
        " AS REAL)",
    },
    "postgresql": {
        "THEN_JOIN": "JOIN",
        "DAY_TEXT": "to_char({0}, 'YYYY-MM-DD')",
        "INSTANT_TEXT": """to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""",
        "MINUTES_LATER": "to_char(({0} + ({1}) * interval '1 minute') AT TIME ZONE 'UTC',"
        """ 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""",
        "JSON_NUMBER": "CAST(CAST({0} AS json) -> '{1}' ->> '{2}' AS double precision)",
        "EACH_PERIOD": "CROSS JOIN unnest(CAST(translate({0}, '[]', '{{}}') AS double precision[]))"
        " WITH ORDINALITY e(value, period)",
        "EACH_PERIOD_OF_TWO": "CROSS JOIN unnest(CAST(translate({0}, '[]', '{{}}') AS double precision[]),"
        " CAST(translate({1}, '[]', '{{}}') AS double precision[])) WITH ORDINALITY e(value, other, period)",
        "THE_PERIOD": "CAST(e.period AS INTEGER)",
        "THE_NUMBER": "e.value",
        "THE_OTHER": "e.other",
        "JSON_MEMBERS": "jsonb_each(CAST({0} AS jsonb))",
        "BEGIN_ITEMS": "LATERAL (SELECT CAST(number - 1 AS INTEGER) AS key, value FROM jsonb_array_elements(",
        "END_ITEMS": ") WITH ORDINALITY item(value, number))",
        "JSON_TEXT": "({0} ->> '{1}')",
        "JSON_LIST": "CASE jsonb_typeof({0} -> '{1}') WHEN 'array' THEN {0} -> '{1}' END",
        "JSON_FIRST_OF": "({0} -> '{1}' -> 0)",
        "JSON_CELL": "CAST({0} -> '{1}' -> {2} ->> {3} AS double precision)",
        "JSON_FIGURE": "CAST(coalesce({0} -> '{1}' ->> {2}, {0} ->> '{1}') AS double precision)",
    },
}


def define_views(connection: Connection, revision: str, names: Sequence[str]) -> None:
    """Create or replace these views as they stand at `revision`. Name one after any that it reads."""
    folder = migrations_folder() / "views"
    files = {path.name: path for path in sorted(folder.glob("*/*.sql")) if path.parent.name <= revision}
    for name in names:
        parts = [files[file].read_text("utf-8") for file in sorted(files) if file.split(".")[0] == name]
        query = _spelled_out("\nUNION ALL\n".join(parts), connection.dialect.name)
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
        else:
            # Replacing keeps users' grants, and their own views of this one.
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {query}")


def make_append_only(connection: Connection, table: str, *unique_keys: str) -> None:
    """Each of `unique_keys` is column names with spaces between."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(
            f"CREATE TRIGGER {table}_refuse_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
            " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
        return
    # INSERT OR REPLACE fires no delete trigger, so it needs a guard of its own.
    matches = (" AND ".join(f"{column} = NEW.{column}" for column in key.split()) for key in unique_keys)
    replaces = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {match})" for match in matches)
    for name, action, condition in (
        ("update", "UPDATE", ""),
        ("delete", "DELETE", ""),
        ("replace", "INSERT", f"WHEN {replaces}"),
    ):
        connection.exec_driver_sql(
            f"CREATE TRIGGER {table}_refuse_{name} BEFORE {action} ON {table} {condition}"
            f" BEGIN SELECT RAISE(ABORT, '{table} are never changed or deleted'); END"
        )


def _spelled_out(text: str, dialect: str) -> str:
    """Shorthand takes arguments with commas between, and no brackets inside them."""
    shorthand = _SHORTHAND | _DIALECTS[dialect]

    def expansion(found: re.Match[str]) -> str:
        arguments = map(str.strip, (found[2] or "").split(","))
        return _spelled_out(shorthand[found[1]].format(*arguments), dialect)

    return re.sub(rf"\b({'|'.join(shorthand)})\b(?:\(([^()]*)\))?", expansion, re.sub("--.*", "", text))
