"""No field of a case or a result is lost, from a settled day or from a backtest's."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from random import Random
from types import UnionType
from typing import Union, get_args, get_origin, get_type_hints

import pytest

from market_engine import clear
from market_engine.market.result import BindingConstraint, Imbalance, PriceIteration
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.store.day.digests import changed_tables
from market_engine.store.day.other_fields import IN_COLUMNS, OtherFields, other_fields_text
from market_engine.store.day.versions import load_case, load_day, load_result
from market_engine.store.studies.day_documents import packed_case, packed_result, unpacked
from market_engine.store.tables import results
from tests.support.by_hand import parallel_lines
from tests.support.order_books import random_book
from tests.support.random_cases import random_case, with_random_grid, with_random_products
from tests.support.stored import DAY, clear_day, import_case, store_case


def example(hint):
    """A value of that type, with nothing left empty."""
    origin, args = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return example(args[0])
    if origin is Mapping:
        return {"1": example(args[1])}
    if origin in (Sequence, tuple):
        return tuple(example(arg) for arg in args if arg is not ...)
    if is_dataclass(hint) or hasattr(hint, "_fields"):
        names = [field.name for field in fields(hint)] if is_dataclass(hint) else hint._fields
        return hint(**{name: example(get_type_hints(hint)[name]) for name in names})
    return {bool: True, int: 1, float: 0.25, str: "text"}[hint]


def filled(part, **changes):
    """With a value in every field that has no column."""
    others = {field.name for field in fields(part)} - IN_COLUMNS[type(part)]
    return replace(part, **changes, **{name: example(get_type_hints(type(part))[name]) for name in others})


def filled_result(result):
    units = {
        name: filled(unit, schedule=filled(unit.schedule), best=filled(unit.best))
        for name, unit in result.units.items()
    }
    lines = {name: filled(line) for name, line in result.lines.items()}
    return filled(result, prices=filled(result.prices), units=units, lines=lines)


def settled(exchange, market):
    with exchange.database.reading() as connection:
        stored = load_day(connection, market, DAY)
        assert changed_tables(connection, stored.id) == []
        return load_case(connection, stored), load_result(connection, stored)


def test_fields_with_no_column_come_back(exchange):
    case, plain = parallel_lines()
    result = filled_result(plain)

    assert other_fields_text(plain) is None
    assert result != plain
    assert settled(exchange, store_case(exchange, case, result))[1] == result
    assert unpacked(packed_case(case), packed_result(case, result))[1] == result


def test_every_part_of_a_result_keeps_a_field_that_loses_its_column(monkeypatch):
    result = parallel_lines()[1]
    (unit_name, unit), (line_name, line) = next(iter(result.units.items())), next(iter(result.lines.items()))
    for part, name, field in (
        (result, "", "dual_value"),
        (result.prices, "", "energy"),
        (unit, unit_name, "profit"),
        (unit.schedule, unit_name, "output_mw"),
        (line, line_name, "flow_mw"),
    ):
        monkeypatch.setitem(IN_COLUMNS, type(part), IN_COLUMNS[type(part)] - {field})
        assert OtherFields(other_fields_text(result)).of(type(part), name) == {field: getattr(part, field)}


def test_the_records_that_are_one_row_each_have_a_column_for_every_field():
    assert {field.name for field in fields(Imbalance)} <= set(results.round_imbalances.c.keys())
    assert {field.name for field in fields(PriceIteration)} <= {"number", *results.price_iterations.c.keys()}
    assert set(BindingConstraint._fields) <= set(results.round_constraints.c.keys())


@pytest.mark.parametrize("seed", range(4))
def test_a_cleared_day_comes_back_whole(exchange, seed):
    random = Random(seed)
    case = with_random_products(random, with_random_grid(random, random_case(random, buses=3, storage=True)))
    import_case(exchange, random_book(random) if seed == 3 else case, "north", DAY)
    market = exchange.market("north")
    with exchange.database.reading() as connection:
        case = day_inputs(connection, market, DAY).case
    result = clear(case, ranges=True)
    clear_day(exchange, market, solve=lambda _: result)

    assert settled(exchange, market) == (case, result)
    last_only = replace(result, iterations=result.iterations[-1:])
    assert unpacked(packed_case(case), packed_result(case, result)) == (case, last_only)
