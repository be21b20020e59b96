"""The register of units, as the rows of the file that it is imported from."""

import math
from dataclasses import astuple, fields
from typing import Any

from sqlalchemy import Connection

from market_engine.market.register import RegisteredUnit
from market_engine.market.settings import Market
from market_engine.store.inputs.register import load_register

COLUMNS = [field.name for field in fields(RegisteredUnit)]


def register_rows(connection: Connection, market: Market) -> list[list[Any]]:
    entries = load_register(connection, market.id).units.values()
    return [[None if value == math.inf else value for value in astuple(entry)] for entry in entries]
