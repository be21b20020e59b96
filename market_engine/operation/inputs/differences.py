"""What a change replaces, as old values beside new ones. Previews and receipts show these."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import Any

from market_engine.market.kinds import Offer
from market_engine.market.receipts import Difference
from market_engine.market.values import figure
from market_engine.operation.wording import periods_text

MOST_DIFFERENCES = 200

Values = Mapping[int, float | None]
"""A day's values by period, which counts from 1."""


def first_differences(found: Iterable[Difference]) -> list[Difference]:
    """As many as a reader can take in, and a last row if there are more."""
    rows = list(islice(found, MOST_DIFFERENCES + 1))
    if len(rows) > MOST_DIFFERENCES:
        rows[-1] = Difference("…", "", f"only the first {MOST_DIFFERENCES} changes are listed", "", "")
    return rows


def value_differences(
    subject: str, when: str, old: Mapping[str, Any], new: Mapping[str, Any]
) -> Iterator[Difference]:
    """A row for each label whose value differs."""
    for label in {**new, **old}:
        if (before := value_text(old.get(label))) != (after := value_text(new.get(label))):
            yield Difference(subject, when, label, before, after)


def offer_differences(old: Offer | None, new: Offer, when: str) -> Iterator[Difference]:
    if old != new:
        yield from value_differences(new.name, when, _labelled(old) if old else {}, _labelled(new))


def series_differences(
    subject: str, days: Sequence[tuple[date, float, Values, Values]], noun: str
) -> Iterator[Difference]:
    """Each of `days` has its hours in a period, and the old and new MW of the periods that change.

    One day gets a row for each period, and more days a row each.
    """
    for day, period_h, old, new in days:
        periods = sorted({*old, *new})
        if len(days) == 1:
            for t in periods:
                texts = value_text(old.get(t)), value_text(new.get(t))
                yield Difference(subject, f"{day}, period {t}", f"{noun}, MW", *texts)
        else:
            known = ([mw for mw in values.values() if mw is not None] for values in (old, new))
            totals = (value_text(round(math.fsum(mw) * period_h, 6) if mw else None) for mw in known)
            yield Difference(subject, f"{day}, {periods_text(periods)}", f"{noun}, MWh", *totals)


def value_text(value: Any) -> str:
    """A value as it would be typed into a form."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None or value == math.inf else figure(value)


def _labelled(offer: Offer) -> dict[str, Any]:
    """Each cell that the offer has in a file, under its label, with its period and step."""
    from market_engine.intake.offers.columns import STEP_COLUMNS, column_labels
    from market_engine.intake.offers.writing import offer_rows

    columns, cells = offer_rows([offer])
    labels, rows = column_labels(offer.kind), [dict(zip(columns, row, strict=True)) for row in cells]
    periods = [row.pop("period", None) for row in rows]
    found, steps = {}, dict.fromkeys(periods, 0)
    for period, row in zip(periods, rows, strict=True):
        steps[period] += 1
        for column, value in row.items():
            if value is None or column in ("unit", "order") or (column == "min_mw" and not value):
                continue
            label = labels.get(column, column)
            if column in (*STEP_COLUMNS, "mw") and steps[period] > 1:
                label += f", step {steps[period]}"
            is_daily = period is None or column in ("participant", "kind", "bus", "side", "type")
            found[label if is_daily else f"{label}, period {period}"] = value
    return found
