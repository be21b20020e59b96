"""The API's documents, for `/openapi.json`. The tests hold the answers to these."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field, RootModel

from market_engine.web.problems import MEDIA_TYPE
from market_engine.web.responses import CSV, JSON

Series = list[float]


class MarketDocument(BaseModel):
    market: str
    timezone: str
    currency: str
    period_minutes: int
    price_floor: float
    price_cap: float
    products: list[str]
    open_day: date | None = Field(description="The first day that takes bids. A study market has none.")
    gate: datetime | None = Field(description="When that day stops taking them.")


class DayDocument(BaseModel):
    day: date
    state: Literal["open", "closed", "settled", "failed", "skipped"]
    gate: datetime | None
    version: int | None
    periods: int | None
    rule: str | None
    demand_mwh: float | None
    min_price_per_mwh: float | None
    mean_price_per_mwh: float | None
    max_price_per_mwh: float | None
    uplift: float | None
    uplift_paid: float | None
    settled_at: datetime | None


class _OfADay(BaseModel):
    market: str
    day: date
    version: int
    currency: str
    periods: int
    period_minutes: int
    starts_at: list[datetime] = Field(description="Of each period. Every series has one value for each.")


class PriceSeries(BaseModel):
    energy: dict[str, Series] = Field(description="Per MWh, by bus: just `system` with no network.")
    reserve: Series
    products: dict[str, dict[str, Series]] = Field({}, description="By reserve product, and then by bus.")


class Constraint(BaseModel):
    line: str
    outage: str | None
    period: int
    price_per_mwh: float


class PricesDocument(_OfADay):
    rule: str
    prices: PriceSeries
    requirement_prices: dict[str, Series]
    constraints: list[Constraint]
    demand_mw: Series
    uplift: float
    uplift_paid: float


class EnergyPrices(BaseModel):
    energy: dict[str, Series] = Field(description="Per MWh, by bus: just `system` with no network.")


class RealTimePricesDocument(_OfADay):
    """`periods` counts the real-time intervals that are dispatched so far."""

    periods_in_day: int
    rule: str
    prices: EnergyPrices
    day_ahead_prices: EnergyPrices
    demand_mw: Series
    constraints: list[Constraint]
    estimated_periods: list[int] = Field(
        description="Where actuals were late, and the last errors were repeated."
    )


class Award(BaseModel):
    """A seller has `on`, `output_mw` and `reserve_mw`, and a buyer `served_mw`."""

    participant: str
    kind: str
    bus: str
    on: list[int] = []
    output_mw: Series = []
    reserve_mw: Series = []
    served_mw: Series = []
    products_mw: dict[str, Series] = {}
    level_mwh: Series = []
    profit: float
    lost_opportunity: float
    make_whole: float


class LoadDocument(BaseModel):
    participant: str
    bus: str
    demand_mw: Series
    served_mw: Series
    unserved_mw: Series = Field(description="What was shed, and is not billed.")


class AwardsDocument(_OfADay):
    participant: str | None
    units: dict[str, Award]
    bids: dict[str, Award]
    paradoxically_rejected: list[str]
    loads: list[LoadDocument]
    amounts_cents: dict[str, int] = Field(description="By kind; positive when paid to the participant.")
    notices: list[str]


class RowDocument(RootModel[dict[str, str | float | bool | None]]):
    """One row of a table, with the file's column names as its keys."""


class Demand(BaseModel):
    participant: str
    bus: str
    day: date
    period: int
    starts_at: datetime
    minutes: int
    demand_mw: float


class OutageDocument(BaseModel):
    id: int
    kind: str
    name: str
    starts_at: datetime = Field(alias="from")
    ends_at: datetime = Field(alias="to")
    max_mw: float
    cancelled: bool


class ChangeDocument(BaseModel):
    """A value that a submission replaces, in words for people."""

    subject: str
    when: str
    what: str
    old: str
    new: str


class ReceiptDocument(BaseModel):
    number: int | None = Field(description="Counts the participant's receipts. A dry run has none.")
    market: str
    participant: str
    kind: str
    status: Literal["accepted", "late", "dry_run"]
    time: datetime = Field(description="When its body had all arrived. The gate is held against this.")
    digest: str = Field(description="The SHA-256 of the file, in hexadecimal.")
    idempotency_key: str | None
    message: str
    warnings: list[str]
    file: str | None
    changes: list[ChangeDocument] = Field(description="The first 200.")
    details: list[str] = Field([], description="For a dry run: what would change, or how the file was read.")


class StatementDocument(BaseModel):
    market: str
    participant: str
    currency: str
    days: list[RowDocument]
    units: list[RowDocument]
    totals: dict[str, int] = Field(description="In cents; positive when paid to the participant.")


class InvoiceDocument(BaseModel):
    market: str
    number: int
    participant: str
    through_day: date
    amount_cents: int = Field(description="Positive when owed to the participant.")
    currency: str
    issue_day: date
    due_day: date
    issued_at: datetime


class WholeInvoice(InvoiceDocument):
    totals: dict[str, int]
    entries: list[RowDocument]


class EventDocument(BaseModel):
    time: datetime
    day: date | None
    kind: str
    actor: str
    message: str


class FaultDocument(BaseModel):
    row: int | None = Field(description="As an editor counts a file's rows; in JSON, from 1.")
    field: str | None
    unit: str | None = Field(description="The unit or order that the row is about.")
    detail: str


class ProblemDocument(BaseModel):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[FaultDocument]
    gate: datetime | None = Field(None, description="Of the day for which a submission came too late.")
    receipt: ReceiptDocument | None = Field(None, description="Of a submission that came too late.")


_MEANINGS = {
    401: "There is no valid token of this market.",
    403: "It names another's unit or another participant.",
    404: "There is no such market, or nothing of that name that the caller may see.",
    409: "The gate has closed. The refusal is recorded, and has a receipt.",
    413: "The body is too large.",
    422: "A parameter or the file is wrong. Nothing was stored.",
    429: "Too many requests. `Retry-After` says how long to wait.",
    503: "The database is not available.",
}
_PROBLEM = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
_TEXT, _BINARY = {"type": "string"}, {"type": "string", "format": "binary"}


def answers(model: Any, *statuses: int, with_csv: bool = True, status: int = 200) -> dict[int | str, Any]:
    """A route's `responses`: its own document, and the problems that it adds to those of every route."""
    own: dict[str, Any] = {"model": model} | ({"content": {CSV: {"schema": _TEXT}}} if with_csv else {})
    problems = sorted({*statuses, 404, 422, 429, 503})
    return {status: own, **{code: {"description": _MEANINGS[code], "content": _PROBLEM} for code in problems}}


def takes_a_table(example: list[dict[str, Any]]) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body that the route reads itself."""
    rows = {"type": "array", "items": {"$ref": "#/components/schemas/Row"}, "minItems": 1}
    content = {
        JSON: {"schema": rows, "example": example},
        CSV: {"schema": _TEXT},
        "application/octet-stream": {"schema": _BINARY},
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
        },
    }
    described = "A table in any form that the command line takes. Its kind is told by its contents."
    return {"requestBody": {"required": True, "description": described, "content": content}}
