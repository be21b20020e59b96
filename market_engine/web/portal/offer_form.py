"""The form for one offer that is the same all day. Its fields are the columns of an offers file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import FormData

from market_engine.intake.offers import offer_rows
from market_engine.intake.offers.columns import COLUMNS, SELL_RESERVE, STEP_COLUMNS
from market_engine.intake.offers.products import product_columns
from market_engine.market.offers import Offer, Order
from market_engine.market.settings import MarketSettings
from market_engine.web.bodies import text_of

KINDS = {
    "thermal": "Thermal unit",
    "profiled": "Wind, sun or water",
    "storage": "Storage",
    "demand": "Demand bid",
}
SPARE_STEPS = 2

_LABELS = {
    "thermal": {
        "min_mw": "Minimum output, MW",
        "no_load_cost_per_h": "No-load cost an hour",
        "start_cost": "Start cost",
        "min_up_h": "Minimum up time, h",
        "min_down_h": "Minimum down time, h",
        "ramp_up_mw_per_h": "Ramp up, MW an hour",
        "ramp_down_mw_per_h": "Ramp down, MW an hour",
    },
    "profiled": {"min_mw": "Minimum output, MW"},
    "storage": {
        "max_level_mwh": "Capacity, MWh",
        "charge_mw": "Charges at up to, MW",
        "charge_efficiency": "Charging efficiency, 0 to 1",
        "discharge_efficiency": "Discharging efficiency, 0 to 1",
    },
    "demand": {},
}
_OTHER_LABELS = {"initial_h": "Hours on (+) or off (−) at first", "initial_mw": "Output at first, MW"}
_APART = ("participant", "unit", "kind", "bus", "period", *STEP_COLUMNS)


@dataclass(frozen=True)
class OfferForm:
    """All as typed. `cells` has every other column that the offer uses, so that an edit drops none."""

    participant: str
    unit: str
    kind: str
    bus: str
    steps: Sequence[tuple[str, str]]
    cells: dict[str, str]

    def fields(self, settings: MarketSettings) -> list[tuple[str, str, str]]:
        """The column, label and value of each."""
        labels = dict(_LABELS[self.kind])
        for product in settings.products if self.kind in SELL_RESERVE else ():
            labels |= zip(
                product_columns(product.name), (f"{product.name}, MW", f"{product.name}, price"), strict=True
            )
        labels |= {column: _OTHER_LABELS.get(column, column) for column in self.cells if column not in labels}
        return [(column, label, self.cells.get(column, "")) for column, label in labels.items()]

    def step_fields(self) -> list[tuple[str, str]]:
        spare = SPARE_STEPS if self.kind in ("thermal", "demand") else 0
        return [*self.steps, *[("", "")] * (spare + (not self.steps))]

    def rows(self) -> list[dict[str, str]]:
        """One for each step."""
        names = {"participant": self.participant, "unit": self.unit}
        rows = [names | dict(zip(STEP_COLUMNS, step, strict=True)) for step in self.steps or [("", "")]]
        rows[0] |= {"kind": self.kind, "bus": self.bus, **self.cells}
        return rows


def is_simple(offer: Offer) -> bool:
    return not isinstance(offer, Order) and "period" not in offer_rows([offer])[0]


def form_of(offer: Offer) -> OfferForm:
    columns, cells = offer_rows([offer])
    rows = [dict(zip(columns, map(_typed, row), strict=True)) for row in cells]
    steps = [(row["max_mw"], row["price_per_mwh"]) for row in rows]
    others = {column: text for column, text in rows[0].items() if text and column not in _APART}
    return OfferForm(offer.participant, offer.name, offer.kind, rows[0].get("bus", ""), steps, others)


def field_names(settings: MarketSettings) -> list[str]:
    products = (column for product in settings.products for column in product_columns(product.name))
    return [name for name in (*COLUMNS, *products) if name != "period"]


def form_from(data: FormData, settings: MarketSettings) -> OfferForm:
    """Empty steps are left out."""
    cells = {name: text_of(data, name).strip() for name in field_names(settings) if name not in _APART}
    typed = ([str(text).strip() for text in data.getlist(column)] for column in STEP_COLUMNS)
    return OfferForm(
        text_of(data, "participant"),
        text_of(data, "unit"),
        kind if (kind := text_of(data, "kind")) in KINDS else "thermal",
        text_of(data, "bus"),
        [(mw, price) for mw, price in zip(*typed, strict=False) if mw or price],
        {name: text for name, text in cells.items() if text},
    )


def _typed(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
