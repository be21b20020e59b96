"""The columns of `offers.csv`. They follow from the fields that each kind of offer declares."""

from dataclasses import fields
from functools import cache
from typing import NamedTuple

from market_engine.intake.offers.compound import COMPOUNDS, ColderStarts, Compound, Ratios
from market_engine.intake.tables.cells import FLAG, Choice, Name, Number
from market_engine.intake.tables.form import Column, Form
from market_engine.market.attributes import Attribute, DeclaredField, declared_fields
from market_engine.market.kinds import OFFER_KINDS, Offer, PrivateOffer
from market_engine.market.limits import MOST_PERIODS, MOST_UNITS
from market_engine.market.values import MONEY, SIGNED_SIZE, SIZE, Range

REQUIRED = ("participant", "unit", "max_mw", "price_per_mwh")
STEP_COLUMNS = ("max_mw", "price_per_mwh")
OF_EVERY_KIND = (*REQUIRED, "kind", "bus", "period")

_ALIASES = {
    "participant": ("owner", "company", "market participant"),
    "unit": ("generator", "generator name", "unit name", "plant", "resource"),
    "bus": ("node",),
    "max_mw": ("capacity", "capacity mw", "max output", "maximum output", "pmax", "pmax mw"),
    "min_mw": ("min output", "minimum output", "pmin", "pmin mw"),
    "price_per_mwh": ("price", "offer price", "marginal cost", "marginal cost per mwh", "variable cost"),
    "start_cost": ("startup cost",),
    "no_load_cost_per_h": ("no load cost",),
}

_LABELS = {name: name.capitalize() for name in ("participant", "kind", "bus", "side", "type", "parent")} | {
    "max_mw": "Up to, MW",
    "mw": "MW",
    "price_per_mwh": "Price per MWh",
}
_MEASURES = {
    "MW": ", MW",
    "MWh": ", MWh",
    "h": ", h",
    "MW/h": ", MW an hour",
    "share": ", 0 to 1",
    "price": " per MWh",
    "hourly cost": " an hour",
}


class KindColumns(NamedTuple):
    """How one kind of offer is laid out in a file. `attributes` has every column of its own, in order."""

    kind: type[Offer]
    attributes: dict[str, Attribute]
    by_period: dict[str, DeclaredField]
    by_day: dict[str, DeclaredField]
    compounds: list[Compound]
    has_steps: bool
    sells_reserve: bool

    def may_vary(self, column: str) -> bool:
        return column in self.by_period or any(column in each.varying for each in self.compounds)


@cache
def columns_of(kind: str) -> KindColumns:
    cls = OFFER_KINDS[kind]
    names, declared = [field.name for field in fields(cls)], {f.name: f for f in declared_fields(cls)}
    attributes: dict[str, Attribute] = {}
    for name in names:
        attributes |= COMPOUNDS[name].columns if name in COMPOUNDS else {}
        attributes |= {declared[name].column: declared[name].attribute} if name in declared else {}
    return KindColumns(
        cls,
        attributes,
        {field.column: field for field in declared.values() if field.may_vary},
        {field.column: field for field in declared.values() if not field.may_vary},
        [COMPOUNDS[name] for name in names if name in COMPOUNDS],
        "steps" in names,
        "reserves" in names,
    )


def offers_form() -> Form:
    *others, last = OFFER_KINDS
    columns: dict[str, Column] = {
        "participant": Name(),
        "unit": Name(),
        "kind": Choice({kind: kind for kind in OFFER_KINDS}, f"{', '.join(others)} or {last}"),
        "bus": Name(),
        "period": Number(Range(1, MOST_PERIODS)),
        "min_mw": Number(SIGNED_SIZE, "MW"),  # each kind narrows this
        "max_mw": Number(SIZE, "MW"),
        "price_per_mwh": Number(MONEY, "price"),
    }
    for kind in OFFER_KINDS:
        for name, (_, quantity, *_) in columns_of(kind).attributes.items():
            columns.setdefault(name, Number(quantity.allowed, quantity.measure) if quantity else FLAG)
    return Form(
        columns | {"colder_starts": ColderStarts(), "gives": Ratios()},
        required=REQUIRED,
        may_be_empty=("participant",),
        subject="unit",
        most_subjects=MOST_UNITS,
        skipped=("from_day", "to_day", "submitted_at"),
        aliases=_ALIASES,
        waived={"price_per_mwh": ("kind", PrivateOffer.kind)},
    )


def column_labels(kind: str) -> dict[str, str]:
    """What users call each column of a kind of offer or order, with its unit."""
    attributes = columns_of(kind).attributes if kind in OFFER_KINDS else {}
    return _LABELS | {
        column: each.label + (_MEASURES.get(each.quantity.measure, "") if each.quantity else "")
        for column, each in attributes.items()
    }
