"""The two columns of `offers.csv` that each reserve product adds: `NAME_mw` and `NAME_price_per_mwh`."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from market_engine.intake.offers.columns import offers_form
from market_engine.intake.tables.cells import Number
from market_engine.intake.tables.form import Form
from market_engine.intake.tables.sheet import folded
from market_engine.market.validation.reserves import unknown_product
from market_engine.market.values import COST, SIZE, shown


@dataclass(frozen=True)
class _Cap(Number):
    def read(self, text: str, mark: str) -> float:
        return math.inf if text.casefold() == "inf" else super().read(text, mark)


def product_columns(product: str) -> tuple[str, str]:
    return f"{product}_mw", f"{product}_price_per_mwh"


def form_with(products: Sequence[str]) -> Form:
    form = offers_form()
    columns, aliases = dict(form.columns), dict(form.aliases)
    for product in products:
        cap, price = product_columns(product)
        if cap not in columns:
            columns |= {cap: _Cap(SIZE, "MW"), price: Number(COST, "price")}
            aliases[price] = (f"{product} price",)
    return replace(form, columns=columns, aliases=aliases, remark_on_unknown=partial(_as_product, products))


def column_clashes(products: Sequence[str]) -> Iterator[str]:
    """The products whose columns a reader could not tell from others."""
    form = offers_form()
    taken = {
        folded(name): column for column in form.columns for name in (column, *form.aliases.get(column, ()))
    }
    for product in dict.fromkeys(products):
        columns = product_columns(product)
        if clashes := [column for column in columns if folded(column) in taken or not folded(product)]:
            other = taken.get(folded(clashes[0]), "max_mw")
            yield (
                f"product {shown(product)}: an offers file could not tell its column {shown(clashes[0])}"
                f" from {shown(other)}; give it another name"
            )
        taken |= {folded(column): column for column in columns}


def product_named_by(label: str) -> str | None:
    """The product of which this could be a column."""
    found = re.fullmatch(r"(?i)(.+?)[\W_]+(mw|price[\W_]+per[\W_]+mwh)\W*", label.strip())
    return found[1] if found else None


def _as_product(products: Sequence[str], label: str) -> str:
    product = product_named_by(label)
    return f" If it is for reserve, it offers {unknown_product(product, products)}" if product else ""
