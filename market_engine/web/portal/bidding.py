"""A participant's pages for what it sends in: offers, files, outages, and their receipts."""

import base64
import binascii
import json
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from fastapi import APIRouter, Response
from starlette.datastructures import FormData, UploadFile

from market_engine.intake.offers import offer_rows
from market_engine.intake.offers.columns import STEP_COLUMNS
from market_engine.intake.problems import Upload
from market_engine.intake.timeseries import ReadOptions
from market_engine.market.errors import InputError
from market_engine.market.kinds import Order
from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.oversight import own_inputs
from market_engine.operation.inputs import submissions
from market_engine.operation.inputs.outages import outages_of
from market_engine.operation.inputs.submissions import Submission
from market_engine.reporting.inputs.bids_view import one_table
from market_engine.reporting.inputs.network_view import has_lines
from market_engine.web.bodies import SentForm, as_upload, sent_form, text_of, uploaded
from market_engine.web.parameters import AnyDay, Before, Format, Name, Whose, day_of
from market_engine.web.portal.offer_form import (
    OfferForm,
    field_names,
    form_from,
    form_of,
    is_simple,
    kind_titles,
)
from market_engine.web.portal.pages import IN_MARKET, PAGE_SIZE, PageNumber, next_gate, page, paged, see_other
from market_engine.web.problems import Problem, problem_of
from market_engine.web.responses import csv_response
from market_engine.web.visits import ParticipantPage, Visit

FILES = {
    "bids": "Offers or an order book",
    "demand": "Demand",
    "forecasts": "Forecasts",
    "outages": "Outages",
}
_OPTIONS = ("column", "unit", "timezone", "stamps", "dates", "decimal", "values")
_DAYS = ("span", "day")
_CARRIED = ("kind", *_DAYS, "bus", "encoding", "sheet", "map_column", "skip_column", "table", *_OPTIONS)
_OUTAGE = ("unit", "from", "to", "max_mw")

Render = Callable[..., Response]
"""Shows a form again. It is given `status`, and `problem` or the `answer` of a check."""

router = APIRouter(include_in_schema=False)


@router.get(IN_MARKET + "/offers")
def offers(
    visit: ParticipantPage,
    day: AnyDay = None,
    find: Name = None,
    participant: Whose = None,
    orders: bool = False,
    chosen: Format = None,
    number: PageNumber = 1,
) -> Response:
    gate = next_gate(visit)
    day = day or (gate.day if gate else None)
    viewer = visit.viewer(participant)
    found = visit.read(disclosure.own_offers, viewer, day)
    inputs = visit.read(own_inputs, viewer, day) if day and viewer.participant else None
    if chosen:
        return csv_response(f"{visit.market.name}-offers", *offer_rows(one_table(found, orders)))
    matches = [offer for offer in found if (find or "").casefold() in offer.name.casefold()]
    return page(
        visit,
        "offers.html",
        gate=gate,
        day=day,
        find=find,
        viewer=viewer,
        inputs=inputs,
        offers=paged(sorted(matches, key=lambda offer: offer.name), number),
        tables={isinstance(offer, Order) for offer in found},
        kinds=kind_titles(),
        is_simple=is_simple,
    )


@router.get(IN_MARKET + "/offers/edit")
def edit_offer(visit: ParticipantPage, unit: Name = None, kind: Name = None, day: AnyDay = None) -> Response:
    form = OfferForm(
        visit.caller.participant or "", "", kind if kind in kind_titles() else "thermal", "", [], {}
    )
    if unit:
        own = visit.read(disclosure.own_offers, visit.caller, day)
        if not (found := [offer for offer in own if offer.name == unit and is_simple(offer)]):
            raise NotFound(f"You have no offer for {shown(unit)} that this form can edit.")
        form = form_of(found[0])
    return _offer_page(visit, form, {"day": day or ""})


@router.post(IN_MARKET + "/offers/edit")
async def send_offer(visit: ParticipantPage) -> Response:
    async with sent_form(visit, [*field_names(visit.market.settings), *_DAYS], STEP_COLUMNS) as sent:
        form = form_from(data := sent.data, visit.market.settings)
        render = partial(_offer_page, visit, form, data)
        return await _submit(
            visit, sent, lambda: Submission("bids", _as_file(visit, form.rows()), **_days(data)), render
        )


@router.post(IN_MARKET + "/offers/withdraw")
async def withdraw_offer(visit: ParticipantPage) -> Response:
    async with sent_form(visit, ["unit", *_DAYS]) as sent:
        unit, render = text_of(sent.data, "unit"), partial(page, visit, "withdraw.html", typed=sent.data)
        return await _submit(
            visit, sent, lambda: Submission("withdrawal", subject=unit, **_days(sent.data)), render
        )


@router.get(IN_MARKET + "/upload")
def upload_page(visit: ParticipantPage) -> Response:
    return page(visit, "upload.html", files=FILES, typed={})


@router.post(IN_MARKET + "/upload")
async def upload(visit: ParticipantPage) -> Response:
    """A file is checked first. The page that asks whether to send it carries it, so none is kept."""
    async with sent_form(visit, ["file", "name", "base64", *_CARRIED]) as sent:
        data = sent.data
        part, kind = data.get("file"), text_of(data, "kind")
        file = await uploaded(visit, part) if isinstance(part, UploadFile) else _carried(visit, data)
        file = replace(
            file,
            encoding=text_of(data, "encoding").strip() or None,
            sheet=text_of(data, "sheet").strip() or None,
            map_columns=_items(data, "map_column"),
            skip_columns=_items(data, "skip_column"),
        )

        def submission() -> Submission:
            if kind not in FILES:
                raise InputError("Say what kind of file it is.")
            options: dict[str, Any] = {name: text_of(data, name).strip() or None for name in _OPTIONS}
            if not re.fullmatch("[0-9]{0,6}", table := text_of(data, "table").strip()):
                raise InputError("The table must be a whole number.")
            options["table"] = int(table) if table else None
            bus, days = text_of(data, "bus").strip() or None, _days(data) if kind == "bids" else {}
            return Submission(kind, file, bus=bus, options=ReadOptions(**options), **days)

        def render(**outcome: Any) -> Response:
            if "problem" in outcome:
                return page(visit, "upload.html", files=FILES, typed=data, **outcome)
            carried = {name: text_of(data, name) for name in _CARRIED}
            carried |= {"name": file.name, "base64": base64.b64encode(file.data).decode()}
            return page(visit, "review.html", carried=carried, **outcome)

        return await _submit(visit, sent, submission, render)


@router.get(IN_MARKET + "/outages")
def outages(visit: ParticipantPage, number: PageNumber = 1) -> Response:
    return _outages_page(visit, {}, number=number)


@router.post(IN_MARKET + "/outages")
async def send_outage(visit: ParticipantPage) -> Response:
    async with sent_form(visit, ["cancel", *_OUTAGE]) as sent:
        if cancelled := text_of(sent.data, "cancel"):
            submission = Submission("outage_cancellation", subject=cancelled)
        else:
            row = {name: text_of(sent.data, name) for name in _OUTAGE}
            submission = Submission("outages", _as_file(visit, [row]))
        return await _submit(visit, sent, lambda: submission, partial(_outages_page, visit, sent.data))


@router.get(IN_MARKET + "/receipts")
def receipts(visit: ParticipantPage, before: Before = None, sent: Before = None) -> Response:
    found = visit.site.exchange.read(disclosure.own_receipts, visit.caller, PAGE_SIZE, before)
    newest = visit.site.exchange.read(disclosure.own_receipts, visit.caller, 1, sent + 1) if sent else []
    events = visit.read(disclosure.own_events, visit.caller, PAGE_SIZE)
    by_others = [event for event in events if event.actor != visit.caller.name]
    return page(visit, "receipts.html", receipts=found, sent=next(iter(newest), None), events=by_others[:20])


async def _submit(
    visit: Visit, sent: SentForm, submission: Callable[[], Submission], render: Render
) -> Response:
    """Check a submission, or store it on the button `send`, whose value is the idempotency key."""

    def work() -> Response:
        key, asked = text_of(sent.data, "send"), None
        try:
            asked = submission()
            answer = submissions.submit(
                visit.site.exchange,
                visit.market,
                visit.caller,
                asked,
                key=key or None,
                dry_run=not key,
                arrived_at=sent.arrived_at,
            )
        except InputError as error:
            problem = problem_of(error, asked.file.name if asked and asked.file else None)
            return render(status=problem.status, problem=problem)
        if key:
            return see_other(visit, "/receipts", sent=answer.receipt.number)
        if answer.receipt.status != submissions.DRY_RUN:
            return render(status=409, problem=Problem(409, answer.receipt.message))
        return render(answer=answer)

    return await visit.site.write(visit.caller, work)


def _offer_page(visit: Visit, form: OfferForm, typed: Any, **outcome: Any) -> Response:
    has_buses = bool(form.bus) or visit.read(has_lines)
    return page(
        visit, "offer.html", form=form, typed=typed, kinds=kind_titles(), has_buses=has_buses, **outcome
    )


def _outages_page(visit: Visit, typed: Any, number: int = 1, **outcome: Any) -> Response:
    found = visit.site.exchange.read(outages_of, visit.market.id, visit.caller.participant)
    units = visit.read(disclosure.own_units, visit.caller)
    return page(
        visit, "outages.html", outages=paged(found[::-1], number), units=units, typed=typed, **outcome
    )


def _days(data: FormData) -> dict[str, Any]:
    try:
        day: date | None = day_of(text_of(data, "day"))
    except ValueError as error:
        raise InputError(f"The day {error}.") from None
    if text_of(data, "span") != "day":
        return {"first_day": day}
    if day is None:
        raise InputError("Say which day it is for.")
    return {"day": day}


def _items(data: FormData, name: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text_of(data, name).split(";"))))


def _as_file(visit: Visit, rows: list[dict[str, str]]) -> Upload:
    return as_upload(visit, "form", json.dumps(rows).encode())


def _carried(visit: Visit, data: FormData) -> Upload:
    try:
        return as_upload(visit, text_of(data, "name"), base64.b64decode(text_of(data, "base64")))
    except (binascii.Error, ValueError):
        raise InputError("The file was damaged on its way back. Upload it again.") from None
