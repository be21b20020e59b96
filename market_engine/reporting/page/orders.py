"""The orders that the european rule rejected, though they would have gained."""

import math

from market_engine.market.words import counted, fixed, money
from market_engine.reporting.page.parts import Section, Table
from market_engine.reporting.page.payments import MOST_ROWS
from market_engine.reporting.page.record import ReportData


def paradox_section(record: ReportData, currency: str) -> Section | None:
    if "european" not in record.rules:
        return None
    found = sorted(record.paradoxically_rejected, key=lambda one: (-(one[1].forgone_surplus or 0.0), one))
    key, title = "orders", "Paradoxically rejected orders"
    if not found:
        return Section(key, title, "No rejected order would have gained at these prices.", [])
    surpluses = [order.forgone_surplus or 0.0 for _, order in found]
    text = (
        f"{counted(len(found), 'rejected order')} would have gained at these prices:"
        f" {money(math.fsum(surpluses), currency)} in all."
        " No accepted order loses money, and no uplift is paid."
    )
    rows = [
        (order.unit, order.participant, order.kind.removesuffix("_order"), str(day), fixed(surplus))
        for (day, order), surplus in zip(found[:MOST_ROWS], surpluses, strict=False)
    ]
    headers = ("Order", "Participant", "Side", "Day", f"Forgone surplus, {currency}")
    caption = f"The largest {MOST_ROWS}." if len(found) > MOST_ROWS else ""
    return Section(key, title, text, [Table(title, headers, rows, caption, text_columns=4)])
