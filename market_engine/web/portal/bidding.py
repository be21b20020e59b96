"""A participant's pages for its offers: what stands, and the forms to change, withdraw and restore one."""

from functools import partial
from typing import Any, Literal

from fastapi import Response

from market_engine.intake.offers.columns import STEP_COLUMNS
from market_engine.intake.offers.writing import offer_rows
from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.oversight import own_cautions
from market_engine.operation.inputs.submissions import Submission
from market_engine.reporting.inputs.bids_view import one_table
from market_engine.reporting.inputs.network_view import has_lines
from market_engine.web.bodies import sent_form, text_of
from market_engine.web.parameters import AnyDay, Format, Name, Whose
from market_engine.web.portal.forms import FieldError, FormValues
from market_engine.web.portal.offer_form import (
    OfferForm,
    field_names,
    form_from,
    form_of,
    is_simple,
    kind_titles,
)
from market_engine.web.portal.pages import IN_MARKET, PageNumber, address, next_gate, page, page_router, paged
from market_engine.web.portal.submitting import DAY_LABELS, check_or_send
from market_engine.web.responses import csv_response
from market_engine.web.visits import ParticipantPage, Visit

_UNDOING = {"withdraw": "withdrawal", "restore": "restoration"}

Undoing = Literal["withdraw", "restore"]

router = page_router()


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
    gate, viewer = next_gate(visit), visit.viewer(participant)
    day = day or (gate.day if gate else None)
    if chosen:
        found = visit.read(disclosure.own_offers, viewer, day)
        return csv_response(f"{visit.market.name}-offers", *offer_rows(one_table(found, orders)))
    rows, later = visit.read(disclosure.own_dated_bids, viewer, day)
    return page(
        visit,
        "offers.html",
        gate=gate,
        day=day,
        closed=day and visit.read(disclosure.why_day_is_closed, day, visit.now),
        find=find,
        viewer=viewer,
        cautions=visit.read(own_cautions, viewer, day) if day else [],
        rows=paged([row for row in rows if (find or "").casefold() in row.unit.casefold()], number),
        later=later,
        most_later=disclosure.MOST_LATER_BIDS,
        tables={row.offer.is_order for row in rows if row.offer},
        kinds=kind_titles(),
        is_simple=is_simple,
    )


@router.get(IN_MARKET + "/offers/edit")
def edit_offer(visit: ParticipantPage, unit: Name = None, kind: Name = None, day: AnyDay = None) -> Response:
    if not unit:
        form = OfferForm(visit.caller.participant or "", "", kind if kind in kind_titles() else "thermal")
        return _offer_page(visit, form, {"day": day or ""})
    gate = next_gate(visit)
    rows, _ = visit.read(disclosure.own_dated_bids, visit.caller, day := day or (gate.day if gate else None))
    for name, _, span, offer in rows:
        if name == unit and offer and is_simple(offer):
            typed = {
                "day": day or span.first_day or "",
                "span": "day" if span.last_day else "",
                "edits": unit,
            }
            return _offer_page(visit, form_of(offer), typed)
    raise NotFound(f"You have no offer for {shown(unit)} that this form can edit.")


@router.post(IN_MARKET + "/offers/edit")
async def send_offer(visit: ParticipantPage) -> Response:
    settings = visit.market.settings
    async with sent_form(visit, [*field_names(settings), *DAY_LABELS, "edits"], STEP_COLUMNS) as (data, at):
        entries, form, edited = FormValues(visit, data), form_from(data, settings), text_of(data, "edits")

        def submission() -> Submission:
            if edited and edited != form.unit:
                raise FieldError("unit", f"must stay {shown(edited)}. Withdraw it, and make a new offer")
            return Submission("bids", entries.as_file(form.rows()), **entries.days())

        own = address(visit, "/offers/edit", unit=edited, kind=form.kind, day=entries.text("day"))
        labels = form.labels(settings) | DAY_LABELS
        return await check_or_send(
            entries, at, submission, partial(_offer_page, visit, form, data), labels, own
        )


@router.get(IN_MARKET + "/offers/{verb}")
def undoing_page(
    visit: ParticipantPage, verb: Undoing, unit: Name = None, day: AnyDay = None, span: Name = None
) -> Response:
    return page(visit, "withdraw.html", verb=verb, typed={"unit": unit or "", "day": day, "span": span})


@router.post(IN_MARKET + "/offers/{verb}")
async def withdraw_or_restore(visit: ParticipantPage, verb: Undoing) -> Response:
    async with sent_form(visit, ["unit", *DAY_LABELS]) as (data, arrived_at):
        entries = FormValues(visit, data)
        return await check_or_send(
            entries,
            arrived_at,
            lambda: Submission(_UNDOING[verb], subject=entries.name("unit"), **entries.days()),
            partial(page, visit, "withdraw.html", verb=verb, typed=data),
            {"unit": "Name", **DAY_LABELS},
            address(visit, f"/offers/{verb}", **{name: entries.text(name) for name in ("unit", *DAY_LABELS)}),
        )


def _offer_page(visit: Visit, form: OfferForm, typed: Any, **outcome: Any) -> Response:
    has_buses = bool(form.bus) or visit.read(has_lines)
    title = kind_titles()[form.kind]
    return page(visit, "offer.html", form=form, typed=typed, title=title, has_buses=has_buses, **outcome)
