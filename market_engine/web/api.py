"""The API. Its routes, parameters and keys are promised to later releases."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal
from urllib.parse import unquote

from fastapi import APIRouter, Depends, Header, Path, Query, Response

from market_engine.intake.offers.writing import offer_rows
from market_engine.intake.timeseries.forms import ReadOptions
from market_engine.market.calendar import gate_of, require_in_order
from market_engine.market.receipts import LATE
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import PUBLIC
from market_engine.operation.access.disclosure import OwnEvent, PublicDay
from market_engine.operation.access.oversight import own_demand, own_fills
from market_engine.operation.access.real_time_disclosure import read_dispatch
from market_engine.operation.inputs import submissions
from market_engine.operation.inputs.outages import outages_of
from market_engine.operation.inputs.submissions import Submission
from market_engine.reporting.billing import invoice, statement
from market_engine.reporting.day import published, real_time_view
from market_engine.reporting.inputs.bids_view import one_table
from market_engine.reporting.inputs.outages_view import OUTAGE_COLUMNS, outage_row
from market_engine.web import schemas, views
from market_engine.web.bodies import sent_file
from market_engine.web.parameters import (
    AnyDay,
    Before,
    Day,
    First,
    Format,
    Last,
    Name,
    Version,
    Whose,
    refusal,
)
from market_engine.web.problems import MEDIA_TYPE, Problem
from market_engine.web.remedies import for_api
from market_engine.web.responses import csv_response, json_response, table_response, wants_csv
from market_engine.web.schemas import answers, takes_a_table
from market_engine.web.visits import Anyone, ParticipantCall, PublicCall, Visit

MOST_LISTED = 1000
IN_MARKET = "/api/v1/markets/{market}"

router = APIRouter(generate_unique_id_function=lambda route: route.name)

OneDay = Annotated[AnyDay, Query(description="For this day only.")]
FromDay = Annotated[AnyDay, Query(alias="from", description="From this day on. By default, every open day.")]
Send = Callable[..., Awaitable[Response]]


def _private(path: str, model: Any, with_csv: bool = True) -> Callable[..., Any]:
    return router.get(
        IN_MARKET + path, tags=["Results"], responses=answers(model, 401, 403, with_csv=with_csv)
    )


def _change(method: str, path: str, example: list[dict[str, Any]] | None = None) -> Callable[..., Any]:
    responses = answers(schemas.ReceiptDocument, 401, 403, 409, *([413] if example else []), with_csv=False)
    if example:
        responses[200]["description"] = "A dry run, which stored nothing."
        responses[201] = {"model": schemas.ReceiptDocument, "description": "It is stored."}
    return router.api_route(
        IN_MARKET + path,
        methods=[method],
        status_code=201 if example else 200,
        tags=["Submissions"],
        responses=responses,
        openapi_extra=takes_a_table(example) if example else None,
    )


async def _sender(
    visit: ParticipantCall,
    dry_run: Annotated[bool, Query(description="Say what would happen, and store nothing.")] = False,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            pattern="^[ -~]+$",
            description="The same request with the same key is stored once, and gets the first answer again.",
        ),
    ] = None,
) -> Send:
    if len(visit.request.headers.getlist("Idempotency-Key")) > 1:
        raise refusal({"Idempotency-Key": "is given more than once"})
    # The standard writes a key as a quoted string. A bare one is the same key.
    if key and (quoted := re.fullmatch(r'"((?:[^"\\]|\\["\\])*)"', key)):
        key = re.sub(r"\\(.)", r"\1", quoted[1])
    return partial(_send, visit, key, dry_run)


async def _file_sender(
    send: Annotated[Send, Depends(_sender)],
    sheet: Annotated[Name, Query(description="The sheet of a workbook.")] = None,
    map_column: Annotated[
        list[str], Query(description="LABEL=NAME reads a column by another name.", max_length=100)
    ] = [],  # noqa: B006
    skip_column: Annotated[
        list[str], Query(description="The label of a column to leave out.", max_length=100)
    ] = [],  # noqa: B006
) -> Send:
    return partial(send, sheet=sheet, map_columns=tuple(map_column), skip_columns=tuple(skip_column))


async def _send(
    visit: Visit, key: str | None, dry_run: bool, submission: Submission, **options: Any
) -> Response:
    site, has_body = visit.site, visit.request.method == "POST"
    async with sent_file(visit, **options) as (file, arrived_at):
        submission = replace(submission, file=file)
        visit.request.state.file = file and file.name
        work = partial(submissions.submit, site.exchange, visit.market, visit.caller, submission)
        answer = await site.write(
            visit.caller, partial(work, key=key, dry_run=dry_run, arrived_at=arrived_at)
        )
    receipt = views.receipt_document(visit, answer.receipt)
    if dry_run:
        receipt["details"] = list(map(for_api, answer.details))
    headers = {"Idempotent-Replayed": "true"} if answer.is_replay else {}
    if answer.receipt.status == LATE:
        problem = Problem(409, str(receipt["message"])).to_dict() | {"gate": answer.gate, "receipt": receipt}
        return json_response(problem, 409, headers, MEDIA_TYPE)
    return json_response(receipt, 201 if has_body and not dry_run else 200, headers)


async def _read_options(
    column: Annotated[Name, Query(description="The column that holds the values.")] = None,
    unit: Annotated[Name, Query(description="Such as MW or kWh, in place of the header's.")] = None,
    timezone: Annotated[Name, Query(description="Of times with no offset; by default the market's.")] = None,
    stamps: Annotated[Literal["start", "end"] | None, Query(description="What a time marks.")] = None,
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    table: Annotated[int | None, Query(ge=1, description="Which of a sheet's tables, from the top.")] = None,
    values: Annotated[
        Literal["interval", "cumulative"] | None, Query(description="Cumulative: running totals.")
    ] = None,
    where: Annotated[list[str], Query(description="Only rows with NAME=VALUE.", max_length=20)] = [],  # noqa: B006
    scale: Annotated[float, Query(description="Multiplies the values.")] = 1.0,
) -> ReadOptions:
    return ReadOptions(
        column, tuple(where), unit, scale, timezone, stamps, dates, decimal, table=table, values=values
    )


Sender = Annotated[Send, Depends(_sender)]
FileSender = Annotated[Send, Depends(_file_sender)]
Options = Annotated[ReadOptions, Depends(_read_options)]


@router.get(
    "/api/v1/markets", tags=["Public"], responses=answers(list[schemas.MarketDocument], with_csv=False)
)
def list_markets(site: Anyone) -> Response:
    """Each market's terms, and its next gate."""
    documents = []
    for market in site.served():
        settings = market.settings
        day = site.exchange.read(disclosure.open_day, market, site.exchange.clock())
        terms = ("timezone", "currency", "period_minutes", "price_floor", "price_cap")
        documents.append(
            {"market": market.name, **{name: getattr(settings, name) for name in terms}}
            | {"products": [product.name for product in settings.products]}
            | {"open_day": day, "gate": day and gate_of(settings, day)}
        )
    return json_response(documents)


@router.get(IN_MARKET + "/days", tags=["Public"], responses=answers(list[schemas.DayDocument]))
def list_days(visit: PublicCall, first: First = None, last: Last = None, chosen: Format = None) -> Response:
    """Each day's state, gate and totals, oldest first, up to the day that takes bids."""
    require_in_order(first, last)
    days = visit.read(disclosure.public_days, visit.now, first, last)
    return table_response(visit.request, chosen, f"{visit.market.name}-days", PublicDay._fields, days)


@router.get(IN_MARKET + "/days/{day}/prices", tags=["Public"], responses=answers(schemas.PricesDocument))
def get_prices(visit: PublicCall, day: Day, version: Version = None, chosen: Format = None) -> Response:
    """A settled day's prices, total demand, total uplift and binding constraints."""
    found = visit.read(disclosure.read_published, PUBLIC, day, version)
    if wants_csv(visit.request, chosen):
        return csv_response(f"{found.file_stem}-prices", *published.price_rows(found))
    return json_response(published.prices_document(found))


@router.get(
    IN_MARKET + "/days/{day}/real-time/prices",
    tags=["Public"],
    responses=answers(schemas.RealTimePricesDocument),
)
def get_real_time_prices(visit: PublicCall, day: Day, chosen: Format = None) -> Response:
    """The prices of the real-time intervals dispatched so far, beside the day-ahead ones."""
    found = visit.read(read_dispatch, PUBLIC, day)
    if wants_csv(visit.request, chosen):
        name = f"{visit.market.name}-{day}-real-time-prices"
        return csv_response(name, real_time_view.PRICE_COLUMNS, real_time_view.price_rows(found))
    return json_response(real_time_view.prices_document(found))


@_change("POST", "/bids", [{"participant": "Alder", "unit": "coal", "max_mw": 300, "price_per_mwh": 34}])
async def submit_bids(send: FileSender, day: OneDay = None, first: FromDay = None) -> Response:
    """Offers and demand bids, or an order book, which needs `day`. Each replaces its unit's earlier ones."""
    return await send(Submission("bids", day=day, first_day=first))


@_private("/bids", list[schemas.RowDocument])
def list_bids(
    visit: ParticipantCall,
    day: Annotated[AnyDay, Query(description="Those that count for this day.")] = None,
    orders: Annotated[
        bool | None, Query(description="Of a caller with both, the orders in place of the other offers.")
    ] = None,
    participant: Whose = None,
    chosen: Format = None,
) -> Response:
    """The standing offers as last submitted, as rows that `POST /bids` takes back."""
    offers = visit.read(disclosure.own_offers, visit.viewer(participant), day)
    rows = offer_rows(one_table(offers, orders))
    return table_response(visit.request, chosen, f"{visit.market.name}-offers", *rows)


@_change("DELETE", "/bids/{unit}")
async def withdraw_bid(send: Sender, unit: str, day: OneDay = None, first: FromDay = None) -> Response:
    """Withdraw a unit's offer, or an order. Its next offer undoes that."""
    return await send(Submission("withdrawal", subject=unquote(unit), day=day, first_day=first))


@_change("POST", "/demand", [{"time": f"2027-01-04T0{h}:00", "demand_mw": 300} for h in range(2)])
async def submit_demand(
    send: FileSender,
    options: Options,
    bus: Annotated[Name, Query(description="If the file names none.")] = None,
) -> Response:
    """The caller's own demand. Each period takes the place of any earlier record of it."""
    return await send(Submission("demand", bus=bus, options=options))


@_private("/demand", list[schemas.Demand])
def list_demand(
    visit: ParticipantCall, day: Annotated[Day, Query()], participant: Whose = None, chosen: Format = None
) -> Response:
    """The caller's own demand for a day, by period. A period with no record has no row."""
    rows = visit.read(own_demand, visit.viewer(participant), day)
    columns = list(schemas.Demand.model_fields)
    return table_response(visit.request, chosen, f"{visit.market.name}-{day}-demand", columns, rows)


@_private("/demand/missing", list[schemas.Demand])
def list_missing_demand(
    visit: ParticipantCall, day: Annotated[Day, Query()], participant: Whose = None, chosen: Format = None
) -> Response:
    """The periods that the caller's demand lacks on a day, with the MW that will be filled in at the gate."""
    rows = visit.read(own_fills, visit.viewer(participant), day)
    columns = list(schemas.Demand.model_fields)
    return table_response(visit.request, chosen, f"{visit.market.name}-{day}-missing-demand", columns, rows)


@_change("POST", "/forecasts", [{"time": f"2027-01-04T0{h}:00", "unit": "wind", "mw": 40} for h in range(2)])
async def submit_forecasts(send: FileSender, options: Options) -> Response:
    """The MW that the caller's units will have available."""
    return await send(Submission("forecasts", options=options))


@_change("POST", "/actuals", [{"time": "2027-01-04T06:05", "unit": "wind", "mw": 32}])
async def submit_actuals(send: FileSender, options: Options) -> Response:
    """The MW that the caller's units have available, in intervals to come. Only the operator sends loads."""
    return await send(Submission("actuals", options=options))


@_change("POST", "/outages", [{"unit": "coal", "from": "2027-01-04T06:00", "to": "2027-01-09", "max_mw": 0}])
async def submit_outages(send: FileSender) -> Response:
    """Outages of the caller's units. A time is local to the market unless it has an offset."""
    return await send(Submission("outages"))


@_private("/outages", list[schemas.OutageDocument])
def list_outages(visit: ParticipantCall, participant: Whose = None, chosen: Format = None) -> Response:
    """Those of the caller's units, cancelled ones too."""
    found = visit.site.exchange.read(outages_of, visit.market.id, visit.viewer(participant).participant)
    rows = (outage_row(outage, visit.market.settings.timezone, "seconds") for outage in found)
    return table_response(visit.request, chosen, f"{visit.market.name}-outages", OUTAGE_COLUMNS, rows)


@_change("DELETE", "/outages/{id}")
async def cancel_outage(send: Sender, outage_id: Annotated[int, Path(alias="id")]) -> Response:
    """Cancel an outage, for every day still open."""
    return await send(Submission("outage_cancellation", subject=str(outage_id)))


@_private("/receipts", list[schemas.ReceiptDocument], with_csv=False)
def list_receipts(visit: ParticipantCall, before: Before = None) -> Response:
    """The caller's newest 1,000, newest first."""
    found = visit.site.exchange.read(disclosure.own_receipts, visit.caller, MOST_LISTED, before)
    return json_response([views.receipt_document(visit, receipt) for receipt in found])


@_private("/days/{day}/awards", schemas.AwardsDocument)
def get_awards(
    visit: ParticipantCall,
    day: Day,
    version: Version = None,
    participant: Whose = None,
    chosen: Format = None,
) -> Response:
    """The schedule of the caller's units, bids and loads, and its money for the day."""
    found = visit.read(disclosure.read_published, visit.viewer(participant), day, version)
    if wants_csv(visit.request, chosen):
        return csv_response(f"{found.file_stem}-awards", *published.award_rows(found))
    return json_response(published.awards_document(found))


@_private("/statement", schemas.StatementDocument | list[schemas.RowDocument])
def get_statement(
    visit: ParticipantCall,
    first: First = None,
    last: Last = None,
    lines: Annotated[bool, Query(description="Give the charge lines, by period, MWh and price.")] = False,
    participant: Whose = None,
    chosen: Format = None,
) -> Response:
    """What the caller earned and paid, with any corrections."""
    viewer, name = visit.viewer(participant), f"{visit.market.name}-statement"
    if lines:
        rows = views.charge_rows(visit, viewer, first, last)
        return table_response(visit.request, chosen, name, statement.LINE_COLUMNS, rows)
    account = views.statement_for(visit, viewer, first, last)
    if wants_csv(visit.request, chosen):
        return csv_response(views.statement_stem(account), statement.COLUMNS, account.rows())
    return json_response(account.to_dict())


@_private("/invoices", list[schemas.InvoiceDocument])
def list_invoices(visit: ParticipantCall, participant: Whose = None, chosen: Format = None) -> Response:
    """The caller's own, oldest first."""
    found = visit.read(disclosure.own_invoices, visit.viewer(participant))
    rows = (invoice.list_row(visit.market.name, each) for each in found)
    return table_response(visit.request, chosen, f"{visit.market.name}-invoices", invoice.LIST_COLUMNS, rows)


@_private("/invoices/{number}", schemas.WholeInvoice)
def get_invoice(visit: ParticipantCall, number: int, chosen: Format = None) -> Response:
    """One of the caller's own, with its entries."""
    document = views.invoice_for(visit, number)
    if wants_csv(visit.request, chosen):
        return csv_response(
            f"{visit.market.name}-invoice-{number}", invoice.ENTRY_COLUMNS, document.entry_rows()
        )
    return json_response(document.to_dict())


@_private("/events", list[schemas.EventDocument])
def list_events(visit: ParticipantCall, participant: Whose = None, chosen: Format = None) -> Response:
    """The newest 1,000 of what the caller did and what was done for it alone, newest first."""
    found = visit.read(disclosure.own_events, visit.viewer(participant), MOST_LISTED)
    rows = [event._replace(message=for_api(event.message)) for event in found]
    return table_response(visit.request, chosen, f"{visit.market.name}-events", OwnEvent._fields, rows)
