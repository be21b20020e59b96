"""A participant's pages for files, demand and outages, and for the receipts of all that it sent."""

from datetime import date
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import Query, Response

from market_engine.market.names import SYSTEM_BUS
from market_engine.market.receipts import StoredReceipt
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.oversight import own_demand, own_series
from market_engine.operation.inputs.outages import cancellation_text, outages_of
from market_engine.operation.inputs.submissions import Submission
from market_engine.reporting.page.own_series import series_section
from market_engine.web import schemas
from market_engine.web.bodies import sent_form
from market_engine.web.parameters import AnyDay, Before, Whose
from market_engine.web.portal.forms import (
    FILE_NAMES,
    SERIES_FIELDS,
    TABLE_FIELDS,
    FieldError,
    FormField,
    FormValues,
    labels_of,
)
from market_engine.web.portal.pages import (
    IN_MARKET,
    PAGE_SIZE,
    PageNumber,
    address,
    next_gate,
    page,
    page_router,
    paged,
)
from market_engine.web.portal.submitting import DAY_LABELS, check_or_send
from market_engine.web.responses import csv_response
from market_engine.web.visits import ParticipantPage, Visit

FILES = {
    "bids": "Offers or an order book",
    "demand": "Demand",
    "forecasts": "Forecasts",
    "outages": "Outages",
    "actuals": "Actuals, for real time",
}
_UPLOAD_LABELS = {"file": "File", "kind": "It holds", **DAY_LABELS} | labels_of(TABLE_FIELDS + SERIES_FIELDS)
_OUTAGE_FIELDS = (
    FormField("unit", "Unit", is_required=True),
    FormField("max_mw", "Can still give, MW", placeholder="0"),
    FormField("from", "From", "datetime-local", is_required=True),
    FormField("to", "Until", "datetime-local", is_required=True),
)

router = page_router()


@router.get(IN_MARKET + "/upload")
def upload_page(visit: ParticipantPage, kind: Literal["bids", "demand", "forecasts"] = "bids") -> Response:
    return _upload_page(visit, {"kind": kind}, {})


@router.post(IN_MARKET + "/upload")
async def upload(visit: ParticipantPage) -> Response:
    async with sent_form(visit, [*FILE_NAMES, *_UPLOAD_LABELS]) as (data, arrived_at):
        entries = await FormValues.with_file(visit, data)

        def submission() -> Submission:
            if (kind := entries.required("kind")) not in FILES:
                raise FieldError("kind", "must be one of its choices")
            days = entries.days() if kind == "bids" else {}
            return Submission(
                kind, entries.file(), bus=entries.text("bus"), options=entries.read_options(), **days
            )

        def show_form(**outcome: Any) -> Response:
            return _upload_page(visit, data, entries.kept_file(), **outcome)

        return await check_or_send(entries, arrived_at, submission, show_form, _UPLOAD_LABELS)


@router.get(IN_MARKET + "/demand")
def demand(
    visit: ParticipantPage,
    day: AnyDay = None,
    participant: Whose = None,
    chosen: Annotated[Literal["csv"] | None, Query(alias="format")] = None,
) -> Response:
    if chosen and day:
        rows = visit.read(own_demand, visit.viewer(participant), day)
        return csv_response(f"{visit.market.name}-{day}-demand", list(schemas.Demand.model_fields), rows)
    return _demand_page(visit, {}, day, participant)


@router.post(IN_MARKET + "/demand")
async def remove_load(visit: ParticipantPage) -> Response:
    async with sent_form(visit, ["participant", "bus", *DAY_LABELS]) as (data, arrived_at):
        entries = FormValues(visit, data)
        whose = entries.name("participant") if entries.text("participant") else None
        owner, bus = visit.caller.acting_for(whose).name or "", entries.text("bus") or SYSTEM_BUS
        try:
            day = entries.day("day")
        except FieldError:
            day = None
        return await check_or_send(
            entries,
            arrived_at,
            lambda: Submission("load_removal", subject=owner, bus=bus, **entries.days()),
            partial(_demand_page, visit, data, day, whose),
            {"bus": "Load", **DAY_LABELS},
            address(visit, "/demand", day=day, participant=whose),
        )


@router.get(IN_MARKET + "/outages")
def outages(visit: ParticipantPage, number: PageNumber = 1) -> Response:
    return _outages_page(visit, {}, number=number)


@router.post(IN_MARKET + "/outages")
async def send_outage(visit: ParticipantPage) -> Response:
    labels = labels_of(_OUTAGE_FIELDS)
    async with sent_form(visit, ["cancel", *labels]) as (data, arrived_at):
        entries = FormValues(visit, data)

        def submission() -> Submission:
            if cancelled := entries.text("cancel"):
                return Submission("outage_cancellation", subject=cancelled)
            return Submission(
                "outages", entries.as_file([{name: entries.text(name) or "" for name in labels}])
            )

        return await check_or_send(
            entries, arrived_at, submission, partial(_outages_page, visit, data), labels
        )


@router.get(IN_MARKET + "/receipts")
def receipts(visit: ParticipantPage, before: Before = None, sent: Before = None) -> Response:
    def read(most: int, below: int | None) -> list[StoredReceipt]:
        return visit.site.exchange.read(disclosure.own_receipts, visit.caller, most, below)

    chosen = (
        next((receipt for receipt in read(1, sent + 1) if receipt.number == sent), None) if sent else None
    )
    if sent and not chosen:
        raise NotFound(f"You have no receipt {sent}.")
    events = visit.read(disclosure.own_events, visit.caller, PAGE_SIZE)
    by_others = [event for event in events if event.actor != visit.caller.name]
    return page(visit, "receipts.html", receipts=read(PAGE_SIZE, before), sent=chosen, events=by_others[:20])


def _upload_page(visit: Visit, typed: Any, kept_file: dict[str, str], **outcome: Any) -> Response:
    outcome |= {"table_fields": TABLE_FIELDS, "series_fields": SERIES_FIELDS}
    files = {
        kind: text for kind, text in FILES.items() if kind != "actuals" or visit.market.settings.real_time
    }
    return page(visit, "upload.html", files=files, typed=typed, kept_file=kept_file, **outcome)


def _demand_page(
    visit: Visit, typed: Any, day: date | None, participant: str | None, **outcome: Any
) -> Response:
    gate, viewer = next_gate(visit), visit.viewer(participant)
    day = day or (gate.day if gate else visit.read(disclosure.next_study_day, visit.now))
    own, zone = visit.read(own_series, viewer, day), visit.market.settings.timezone
    return page(
        visit,
        "demand.html",
        gate=gate,
        day=day,
        closed=visit.read(disclosure.why_day_is_closed, day, visit.now),
        viewer=viewer,
        own=own,
        demand=series_section("Demand", own.calendar, zone, own.demand_mw),
        forecasts=series_section("Forecasts", own.calendar, zone, own.forecasts_mw),
        typed=typed,
        **outcome,
    )


def _outages_page(visit: Visit, typed: Any, number: int = 1, **outcome: Any) -> Response:
    found = visit.site.exchange.read(outages_of, visit.market.id, visit.caller.participant)
    return page(
        visit,
        "outages.html",
        outages=paged(found[::-1], number),
        cancellation=lambda outage: visit.read(cancellation_text, outage, visit.now),
        units=visit.read(disclosure.own_units, visit.caller),
        fields=_OUTAGE_FIELDS,
        typed=typed,
        **outcome,
    )
