"""Remedies as the API's parameters and routes, and as the portal's fields and pages."""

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
    },
    {"bids submit": "the page Upload", "outages add": "the page Outages", "outages list": "the page Outages"},
    value_form=" ({})",
)
