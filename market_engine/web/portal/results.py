"""A participant's pages for what came of its bids, and the operator's pages."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.oversight import oversee
from market_engine.operation.day.absence import own_absence
from market_engine.reporting.billing import invoice, statement
from market_engine.reporting.billing.statement_workbook import statement_workbook
from market_engine.reporting.day.published import award_rows
from market_engine.reporting.explain.published import explain_published, outcome_text
from market_engine.reporting.page.render import render_page
from market_engine.reporting.page.sources import settled_subject
from market_engine.web import views
from market_engine.web.parameters import Day, First, Last, Name, Version, Whose
from market_engine.web.portal.pages import IN_MARKET, PageNumber, page, paged
from market_engine.web.remedies import for_portal
from market_engine.web.responses import XLSX, csv_response, download
from market_engine.web.visits import OperatorPage, ParticipantPage

DAYS_A_PAGE = 31
EVENTS_SHOWN = 20


router = APIRouter(include_in_schema=False)


@router.get(IN_MARKET + "/days/{day}/awards")
def awards(visit: ParticipantPage, day: Day, version: Version = None) -> Response:
    found = visit.read(disclosure.read_published, visit.caller, day, version)
    return csv_response(f"{visit.market.name}-{day}-awards", *award_rows(found))


@router.get(IN_MARKET + "/days/{day}/explanation")
def explanation(visit: ParticipantPage, day: Day, unit: Name = None, version: Version = None) -> Response:
    found = visit.read(disclosure.read_published, visit.caller, day, version, with_case=True)
    if unit is None or unit not in found.result.units:
        absence = visit.read(own_absence, found, unit or "")
        lead = f"You had no unit or bid {shown(unit or '')} in the clearing of {day}."
        raise NotFound(f"{lead} {absence.text}" if absence else lead)
    [section] = explain_published(found, None, unit, None, everything=True)
    outcome = outcome_text(found, unit)
    return page(visit, "explanation.html", day=found, unit=unit, section=section, outcome=outcome)


@router.get(IN_MARKET + "/statement")
def statement_page(
    visit: ParticipantPage,
    first: First = None,
    last: Last = None,
    participant: Whose = None,
    chosen: Annotated[Literal["csv", "xlsx", "lines"] | None, Query(alias="format")] = None,
    number: PageNumber = 1,
) -> Response:
    """The caller's statement, by default for the last 31 settled days."""
    viewer, name = visit.viewer(participant), f"{visit.market.name}-statement"
    if not (first or last):
        first, last = visit.read(statement.latest_days, DAYS_A_PAGE)
    if chosen == "lines":
        return csv_response(
            f"{name}-lines", statement.LINE_COLUMNS, views.charge_rows(visit, viewer, first, last)
        )
    account = views.statement_for(visit, viewer, first, last)
    if chosen == "csv":
        return csv_response(name, statement.COLUMNS, account.rows())
    if chosen == "xlsx":
        return download(f"{name}.xlsx", statement_workbook(account, None), XLSX)
    postings = list(account.postings().items())[::-1]
    used = [
        k for k, title in enumerate(statement.TITLES) if title == "Total" or any(s[k] for _, s in postings)
    ]
    return page(
        visit,
        "statement.html",
        account=account,
        first=first,
        last=last,
        participant=participant,
        postings=paged(postings, number),
        kinds=[(k, statement.TITLES[k]) for k in used],
    )


@router.get(IN_MARKET + "/invoices")
def invoices(visit: ParticipantPage, participant: Whose = None, number: PageNumber = 1) -> Response:
    found = visit.read(disclosure.own_invoices, visit.viewer(participant))
    return page(visit, "invoices.html", invoices=paged(found[::-1], number))


@router.get(IN_MARKET + "/invoices/{number}")
def invoice_page(
    visit: ParticipantPage,
    number: int,
    chosen: Annotated[Literal["xlsx"] | None, Query(alias="format")] = None,
) -> Response:
    document = views.invoice_for(visit, number)
    if chosen:
        return download(
            f"{visit.market.name}-invoice-{number}.xlsx", invoice.invoice_workbook(document, None), XLSX
        )
    return HTMLResponse(invoice.invoice_page(document))


@router.get(IN_MARKET + "/operator")
def operator(visit: OperatorPage, last: Last = None, number: PageNumber = 1) -> Response:
    seen = visit.read(oversee, visit.caller, visit.now, last, DAYS_A_PAGE + 1)
    events = visit.read(disclosure.own_events, visit.caller, EVENTS_SHOWN)
    return page(
        visit,
        "operator.html",
        seen=seen,
        days=seen.days[-DAYS_A_PAGE:][::-1],
        earlier=seen.days[0].public.day if len(seen.days) > DAYS_A_PAGE else None,
        bidders=paged(seen.bidders, number),
        events=events,
    )


@router.get(IN_MARKET + "/days/{day}/report")
def report(visit: OperatorPage, day: Day) -> Response:
    visit.read(disclosure.settled_day, day)
    subject = visit.read(settled_subject, day, day, lambda _: None)
    return HTMLResponse(render_page(subject, for_portal))
