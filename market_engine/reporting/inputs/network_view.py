"""A market's lines and interfaces, and their imports, as rows."""

from datetime import date
from typing import Any

from sqlalchemy import Connection

from market_engine.market.settings import Market
from market_engine.store.inputs.interfaces import interfaces_for_day, list_interface_imports
from market_engine.store.inputs.networks import list_imports, network_for_day

IMPORT_COLUMNS = ("imported_at", "first_day", "last_day", "lines", "links", "buses", "changes")
INTERFACE_IMPORT_COLUMNS = ("imported_at", "first_day", "last_day", "interfaces", "changes")


def import_rows(connection: Connection, market: Market) -> list[list[Any]]:
    """Oldest first."""
    rows = []
    for _, span, imported_at, details in list_imports(connection, market.id):
        links, changes = details.get("links", 0), details.get("changes", "")
        rows.append([imported_at, *span, details["lines"] - links, links, details["buses"], changes])
    return rows


def network_table(connection: Connection, market: Market, day: date | None) -> tuple[list[str], list[Any]]:
    """The columns and rows of a lines file: for one day, or else for the lines that stand."""
    from market_engine.intake.lines import line_rows

    network = network_for_day(connection, market.id, day)
    return line_rows(network.lines, network.lone_buses, network.carriers)


def interface_import_rows(connection: Connection, market: Market) -> list[list[Any]]:
    """Oldest first."""
    return [
        [imported_at, *span, details["interfaces"], details["changes"]]
        for _, span, imported_at, details in list_interface_imports(connection, market.id)
    ]


def interface_table(connection: Connection, market: Market, day: date | None) -> tuple[list[str], list[Any]]:
    """The columns and rows of an interfaces file: for one day, or else for those that stand."""
    from market_engine.intake.interfaces import interface_rows

    return interface_rows(interfaces_for_day(connection, market.id, day))


def has_lines(connection: Connection, market: Market) -> bool:
    """Whether an offer may have to name its bus."""
    return bool(network_for_day(connection, market.id).buses or list_interface_imports(connection, market.id))
