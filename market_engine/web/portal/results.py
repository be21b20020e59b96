"""A participant's pages for what came of its bids: explanations, and its money from invoice to period."""

from datetime import timedelta
from typing import Annotated, Literal

from fastapi import Query, Response

from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.real_time_disclosure import read_dispatches
from market_engine.operation.day.absence import own_absence
from market_engine.reporting.billing import invoice, statement
from market_engine.reporting.billing.statement_workbook import statement_workbook
from market_engine.reporting.day.published import award_rows
from market_engine.reporting.explain.published import explain_published, outcome_text
from market_engine.reporting.explain.real_time import explain_real_time
from market_engine.web import views
from market_engine.web.parameters import Day, First, Last, Name, Version, Whose, refusal
from market_engine.web.portal.pages import (
    DAYS_A_PAGE,
    IN_MARKET,
    PAGE_SIZE,
    PageNumber,
    address,
    page,
    page_router,
    paged,
)
from market_engine.web.responses import XLSX, csv_response, download
from market_engine.web.visits import ParticipantPage

router = page_router()


@router.get(IN_MARKET + "/days/{day}/awards")
def awards(visit: ParticipantPage, day: Day, version: Version = None) -> Response:
    found = visit.read(disclosure.read_published, visit.caller, day, version)
    return csv_response(f"{found.file_stem}-awards", *award_rows(found))


@router.get(IN_MARKET + "/days/{day}/explanation")
def explanation(visit: ParticipantPage, day: Day, unit: Name = None, version: Version = None) -> Response:
    found = visit.read(disclosure.read_published, visit.caller, day, version, with_case=True)
    if unit and unit in found.result.units:
        [section] = explain_published(found, None, unit, None, everything=True)
        outcome, parts = outcome_text(found, unit), section.parts
    elif absence := visit.read(own_absence, found, unit or ""):
        outcome, parts = absence.cause.capitalize(), [absence.text]
    else:
        raise NotFound(f"You had no unit or bid {shown(unit or '')} in the clearing of {day}.")
    outages = visit.read(disclosure.own_outages_on, found, unit or "")
    real_time = [
        section
        for each in visit.read(read_dispatches, visit.caller, day, day, version)
        if unit in each.dispatch.units
        for section in explain_real_time(each, None, unit, None, everything=True)
    ]
    values = {"parts": parts, "outcome": outcome, "outages": outages, "real_time": real_time}
    return page(visit, "explanation.html", 200, day=found, unit=unit, **values)


@router.get(IN_MARKET + "/statement")
def statement_page(
    visit: ParticipantPage,
    first: First = None,
    last: Last = None,
    participant: Whose = None,
    chosen: Annotated[Literal["csv", "xlsx", "lines"] | None, Query(alias="format")] = None,
    number: PageNumber = 1,
) -> Response:
    """The caller's statement, by default from 31 settled days back. New postings to earlier days show too."""
    if first and last and last < first:
        raise refusal({"to": f"it is before the first day, {first}"})
    if not (first or last):
        first, _ = visit.read(statement.latest_days, DAYS_A_PAGE)
    account = views.statement_for(visit, viewer := visit.viewer(participant), first, last)
    name = views.statement_stem(account)
    if chosen == "lines":
        rows = views.charge_rows(visit, viewer, first, last)
        return csv_response(f"{name}-lines", statement.LINE_COLUMNS, rows)
    if chosen == "csv":
        return csv_response(name, statement.COLUMNS, account.rows())
    if chosen == "xlsx":
        asked = visit.market, account.participant, first, last
        with visit.site.exchange.stream(statement.statement_with_lines, *asked) as (_, lines):
            found = statement.lines_unless_too_many(lines)
        return download(f"{name}.xlsx", statement_workbook(account, found), XLSX)
    since = visit.now - timedelta(DAYS_A_PAGE)
    late = views.late_postings_for(visit, viewer, first, since).net_postings()[::-1] if first else []
    return page(
        visit,
        "statement.html",
        account=account,
        first=first,
        last=last,
        participant=participant,
        postings=paged(account.net_postings()[::-1], number),
        late=late[:PAGE_SIZE],
        late_count=len(late),
        waiting_cents=visit.read(statement.waiting_cents, account.participant),
        kinds=_kinds_in(account),
    )


@router.get(IN_MARKET + "/days/{day}/postings/{posting}")
def posting_page(
    visit: ParticipantPage,
    day: Day,
    posting: int,
    participant: Whose = None,
    find: Name = None,
    number: PageNumber = 1,
) -> Response:
    """One posting's amounts, its invoice, and each period's MWh and price."""
    account = views.statement_for(visit, visit.viewer(participant), day, day).of_posting(posting)
    if not account.entries:
        raise NotFound(f"{account.participant} has no posting {posting} for {day}.")
    lines = visit.site.exchange.read(statement.charge_lines_of, account)
    matches = [line for line in lines if (find or "").casefold() in (line.unit or "").casefold()]
    return page(
        visit,
        "posting.html",
        account=account,
        net=account.net_postings()[0],
        kinds=_kinds_in(account),
        lines=paged(matches, number),
        times=visit.read(statement.clock_times, day),
        participant=participant,
        find=find,
    )


@router.get(IN_MARKET + "/invoices")
def invoices(visit: ParticipantPage, participant: Whose = None, number: PageNumber = 1) -> Response:
    viewer = visit.viewer(participant)
    return page(
        visit,
        "invoices.html",
        invoices=paged(visit.read(disclosure.own_invoices, viewer)[::-1], number),
        waiting_cents=visit.read(statement.waiting_cents, viewer.participant) if viewer.participant else None,
        participant=participant,
    )


@router.get(IN_MARKET + "/invoices/{number}")
def invoice_page(
    visit: ParticipantPage,
    number: int,
    chosen: Annotated[Literal["xlsx"] | None, Query(alias="format")] = None,
) -> Response:
    document = views.invoice_for(visit, number)
    if chosen:
        with visit.site.exchange.stream(statement.charge_lines_of, document.statement) as lines:
            found = statement.lines_unless_too_many(lines)
        name = f"{visit.market.name}-invoice-{number}.xlsx"
        return download(name, invoice.invoice_workbook(document, found), XLSX)
    whose = None if document.invoice.participant == visit.caller.name else document.invoice.participant
    return page(
        visit,
        "invoice.html",
        document=document,
        participant=whose,
        posting_link=lambda part: address(
            visit, f"/days/{part.day}/postings/{part.posting}", participant=whose
        ),
    )


def _kinds_in(account: statement.Statement) -> list[tuple[int, str]]:
    """The index and title of each kind of amount that a statement has, and of its total."""
    sums = account.postings().values()
    return [
        (k, title)
        for k, title in enumerate(statement.TITLES)
        if title == "Total" or any(own[k] for own in sums)
    ]
