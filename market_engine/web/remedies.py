"""Remedies as the API's parameters and routes, and as the portal's fields and pages."""

import re
from collections.abc import Callable, Mapping

from market_engine.market.remedies import Vocabulary

# The portal's label for each option of an upload. The API has a parameter of the same name.
LABELS = {
    "encoding": "Encoding",
    "sheet": "Sheet",
    "map_column": "Map columns",
    "skip_column": "Skip columns",
    "bus": "Bus",
    "column": "Column of values",
    "unit": "Unit",
    "timezone": "Timezone",
    "table": "Table",
    "stamps": "Stamps mark the",
    "dates": "Dates are",
    "decimal": "Decimal mark",
    "values": "Values are",
}

for_api = Vocabulary(
    {name: f"`{name}{{value}}`" for name in (*LABELS, "where", "scale", "day", "from", "to")}
    | {"encoding": "`charset{value}` in its Content-Type"},
    {
        "bids submit": "`POST /bids`",
        "outages add": "`POST /outages`",
        "outages list": "`GET /outages`",
    },
    value_form="={}",
)
for_portal = Vocabulary(
    {name: f"the field “{label}”{{value}}" for name, label in LABELS.items()}
    | {
        "day": "“This day only”{value}",
        "from": "“This day and every later one”{value}",
        "to": "the field “Until”{value}",
    }
    | dict.fromkeys(("reason", "through", "max_buy_mw", "max_sell_mw"), "the operator's form"),
    {
        "bids submit": "the page Upload",
        "outages add": "the page Outages",
        "outages list": "the page Outages",
        "approve": "the operator approves it",
        "settle": "the operator's page “Settle imbalance”",
        "invoices issue": "the operator's page “Issue invoices”",
        "participants limit": "the operator's page “Set trading limits”",
        "participants list": "the table of participants",
        "units import": "the operator's page “Register a unit”",
    },
    value_form=" ({})",
)


def in_prose(message: str, words: Vocabulary = for_portal) -> str:
    """A message for a page, with quotation marks where a terminal has backticks."""
    return re.sub(r"`([\w =-]+)`", r"“\1”", words(message))


def for_form(labels: Mapping[str, str]) -> Callable[[str], str]:
    """As `in_prose`, for a form whose fields are options that the rest of the portal lacks."""
    own = {
        name: f"the field “{labels[name]}”" for name in ("amend", "confirm", "participant") if name in labels
    }
    words = Vocabulary({**for_portal.options, **own}, for_portal.actions, " ({})")
    return lambda message: in_prose(message, words)
