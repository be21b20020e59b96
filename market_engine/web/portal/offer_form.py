"""The form for one offer that is the same all day. Its fields are the columns of an offers file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import FormData

from market_engine.intake.offers import offer_rows
from market_engine.intake.offers.columns import OF_EVERY_KIND, STEP_COLUMNS, columns_of, offers_form
from market_engine.intake.offers.products import product_columns
from market_engine.market.attributes import Attribute
from market_engine.market.kinds import OFFER_KINDS, Offer, Order
from market_engine.market.settings import MarketSettings
from market_engine.web.bodies import text_of

SPARE_STEPS = 2

_MEASURES = {
    "MW": ", MW",
    "MWh": ", MWh",
    "h": ", h",
    "MW/h": ", MW an hour",
    "share": ", 0 to 1",
    "hourly cost": " an hour",
}


@dataclass(frozen=True)
class OfferForm:
    """The form's values, as text. `cells` has every other column of the offer, so an edit drops none."""

    participant: str
    unit: str
    kind: str
    bus: str
    steps: Sequence[tuple[str, str]]
    cells: dict[str, str]

    def fields(self, settings: MarketSettings) -> list[tuple[str, str, str]]:
        """The column, label and value of each."""
        columns = columns_of(self.kind)
        known = {column: _label(attribute) for column, attribute in columns.attributes.items()}
        labels = {
            column: known[column] for column, attribute in columns.attributes.items() if attribute.on_form
        }
        for product in settings.products if columns.sells_reserve else ():
            labels |= zip(
                product_columns(product.name), (f"{product.name}, MW", f"{product.name}, price"), strict=True
            )
        labels |= {column: known.get(column, column) for column in self.cells if column not in labels}
        return [(column, label, self.cells.get(column, "")) for column, label in labels.items()]

    def step_fields(self) -> list[tuple[str, str]]:
        spare = SPARE_STEPS if columns_of(self.kind).has_steps else 0
        return [*self.steps, *[("", "")] * (spare + (not self.steps))]

    def rows(self) -> list[dict[str, str]]:
        """The offer as rows of an offers file, one for each step."""
        names = {"participant": self.participant, "unit": self.unit}
        rows = [names | dict(zip(STEP_COLUMNS, step, strict=True)) for step in self.steps or [("", "")]]
        rows[0] |= {"kind": self.kind, "bus": self.bus, **self.cells}
        return rows


def _label(attribute: Attribute) -> str:
    return attribute.label + (_MEASURES.get(attribute.quantity.measure, "") if attribute.quantity else "")


def kind_titles() -> dict[str, str]:
    return {name: kind.title for name, kind in OFFER_KINDS.items()}


def is_simple(offer: Offer) -> bool:
    return not isinstance(offer, Order) and "period" not in offer_rows([offer])[0]


def form_of(offer: Offer) -> OfferForm:
    columns, cells = offer_rows([offer])
    rows = [dict(zip(columns, map(_typed, row), strict=True)) for row in cells]
    steps = [(row["max_mw"], row["price_per_mwh"]) for row in rows]
    others = {column: text for column, text in rows[0].items() if text and column not in OF_EVERY_KIND}
    return OfferForm(offer.participant, offer.name, offer.kind, rows[0].get("bus", ""), steps, others)


def field_names(settings: MarketSettings) -> list[str]:
    products = (column for product in settings.products for column in product_columns(product.name))
    return [name for name in (*offers_form().columns, *products) if name != "period"]


def form_from(data: FormData, settings: MarketSettings) -> OfferForm:
    """Read a submitted form. Empty steps are left out."""
    cells = {name: text_of(data, name).strip() for name in field_names(settings) if name not in OF_EVERY_KIND}
    typed = ([str(text).strip() for text in data.getlist(column)] for column in STEP_COLUMNS)
    return OfferForm(
        text_of(data, "participant"),
        text_of(data, "unit"),
        kind if (kind := text_of(data, "kind")) in OFFER_KINDS else "thermal",
        text_of(data, "bus"),
        [(mw, price) for mw, price in zip(*typed, strict=False) if mw or price],
        {name: text for name, text in cells.items() if text},
    )


def _typed(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
