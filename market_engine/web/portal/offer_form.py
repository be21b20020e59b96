"""The form for one offer that is the same all day. Its fields are the columns of an offers file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import FormData

from market_engine.intake.offers.columns import (
    OF_EVERY_KIND,
    STEP_COLUMNS,
    column_labels,
    columns_of,
    offers_form,
)
from market_engine.intake.offers.products import product_columns
from market_engine.intake.offers.writing import offer_rows
from market_engine.intake.tables.cells import FLAG
from market_engine.market.kinds import OFFER_KINDS, Offer, Order
from market_engine.market.settings import MarketSettings
from market_engine.web.bodies import text_of
from market_engine.web.portal.forms import FormField

SPARE_STEPS = 2

_YES_OR_NO = [("", "as by default"), ("yes", "yes"), ("no", "no")]


@dataclass(frozen=True)
class OfferForm:
    """The form's values, as text. `cells` has every other column of the offer, so an edit drops none."""

    participant: str
    unit: str
    kind: str
    bus: str = ""
    steps: Sequence[tuple[str, str]] = ()
    cells: Mapping[str, str] = field(default_factory=dict)

    def labels(self, settings: MarketSettings) -> dict[str, str]:
        """By column, and by the name of the field that a column fills, since errors use both."""
        columns, labels = columns_of(self.kind), column_labels(self.kind) | {"unit": "Name"}
        labels |= {each.name: labels[column] for column, each in (columns.by_day | columns.by_period).items()}
        for product in settings.products:
            texts = f"{product.name}, MW", f"{product.name}, price per MWh"
            labels |= zip(product_columns(product.name), texts, strict=True)
        return labels

    def fields(self, settings: MarketSettings) -> tuple[list[FormField], list[FormField]]:
        """Those that are usual or filled in, and the rest."""
        columns, labels, types = columns_of(self.kind), self.labels(settings), offers_form().columns
        products = settings.products if columns.sells_reserve else ()
        usual = [column for column in STEP_COLUMNS if column in columns.attributes]
        usual += [column for column, attribute in columns.attributes.items() if attribute.on_form]
        usual += [*(column for product in products for column in product_columns(product.name)), *self.cells]
        fields = [
            FormField(name, labels.get(name, name), choices=_YES_OR_NO if types.get(name) is FLAG else ())
            for name in dict.fromkeys((*usual, *columns.attributes))
        ]
        return [f for f in fields if f.name in usual], [f for f in fields if f.name not in usual]

    def step_fields(self) -> list[tuple[str, str]]:
        """With a few empty ones. A kind that has no steps has its size and price among its `fields`."""
        spare = SPARE_STEPS + (not self.steps) if columns_of(self.kind).has_steps else 0
        return [*self.steps, *[("", "")] * spare]

    def rows(self) -> list[dict[str, str]]:
        """The offer as rows of an offers file, one for each step."""
        names = {"participant": self.participant, "unit": self.unit}
        rows = [names | dict(zip(STEP_COLUMNS, step, strict=True)) for step in self.steps or [("", "")]]
        rows[0] |= {"kind": self.kind, "bus": self.bus, **self.cells}
        return rows


def kind_titles() -> dict[str, str]:
    return {name: kind.title for name, kind in OFFER_KINDS.items()}


def is_simple(offer: Offer) -> bool:
    return not isinstance(offer, Order) and "period" not in offer_rows([offer])[0]


def form_of(offer: Offer) -> OfferForm:
    columns, cells = offer_rows([offer])
    rows = [dict(zip(columns, map(_typed, row), strict=True)) for row in cells]
    steps = [(row["max_mw"], row["price_per_mwh"]) for row in rows if columns_of(offer.kind).has_steps]
    others = {column: rows[0][column] for column in _own_columns(offer.kind, columns) if rows[0][column]}
    return OfferForm(offer.participant, offer.name, offer.kind, rows[0].get("bus", ""), steps, others)


def field_names(settings: MarketSettings) -> list[str]:
    products = (column for product in settings.products for column in product_columns(product.name))
    return [name for name in (*offers_form().columns, *products) if name != "period"]


def form_from(data: FormData, settings: MarketSettings) -> OfferForm:
    """Read a submitted form. Empty steps are left out."""
    kind = kind if (kind := text_of(data, "kind")) in OFFER_KINDS else "thermal"
    cells = {name: text_of(data, name).strip() for name in _own_columns(kind, field_names(settings))}
    typed = ([str(text).strip() for text in data.getlist(column)] for column in STEP_COLUMNS)
    steps = [(mw, price) for mw, price in zip(*typed, strict=False) if mw or price]
    return OfferForm(
        text_of(data, "participant"),
        text_of(data, "unit"),
        kind,
        text_of(data, "bus"),
        steps if columns_of(kind).has_steps else (),
        {name: text for name, text in cells.items() if text},
    )


def _own_columns(kind: str, columns: Iterable[str]) -> list[str]:
    """Those that go among a form's `cells`."""
    return [name for name in columns if name not in OF_EVERY_KIND or name in columns_of(kind).attributes]


def _typed(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
