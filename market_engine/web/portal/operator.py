"""The operator's pages: what needs attention, each day's report, and the forms of `tasks`."""

from typing import Any

from fastapi import Response

from market_engine.market.errors import InputError
from market_engine.market.register import LABELS as REGISTER_LABELS
from market_engine.market.values import shown
from market_engine.operation.access import disclosure
from market_engine.operation.access.callers import NotFound
from market_engine.operation.access.oversight import oversee
from market_engine.operation.access.participants import listed_participants, new_token
from market_engine.operation.access.reviewed import OutdatedPreview, apply_as_previewed, digest_of
from market_engine.operation.exchange import Receipt
from market_engine.operation.inputs.changes import apply
from market_engine.reporting.billing.statement import latest_days
from market_engine.reporting.inputs import register_view
from market_engine.reporting.page.render import report_parts
from market_engine.reporting.page.sources import settled_subject
from market_engine.web.bodies import sent_form
from market_engine.web.parameters import AnyDay, Day, Last, Name, Version
from market_engine.web.portal.forms import FILE_NAMES, FormValues, labels_of
from market_engine.web.portal.pages import (
    DAYS_A_PAGE,
    IN_MARKET,
    PageNumber,
    address,
    later_days,
    page,
    page_router,
    paged,
)
from market_engine.web.portal.tasks import TASKS, OperatorTask
from market_engine.web.remedies import in_prose
from market_engine.web.visits import OperatorPage, Visit

EVENTS_SHOWN = 20

router = page_router()


@router.get(IN_MARKET + "/operator")
def operator(visit: OperatorPage, last: Last = None, number: PageNumber = 1) -> Response:
    seen = visit.read(oversee, visit.caller, visit.now, last, DAYS_A_PAGE + 1)
    return page(
        visit,
        "operator.html",
        seen=seen,
        tasks=TASKS,
        days=seen.days[-DAYS_A_PAGE:][::-1],
        earlier=seen.days[0].public.day if len(seen.days) > DAYS_A_PAGE else None,
        later=later_days(visit, last),
        bidders=paged(seen.bidders, number),
        events=visit.read(disclosure.own_events, visit.caller, EVENTS_SHOWN),
    )


@router.get(IN_MARKET + "/days/{day}/report")
def report(visit: OperatorPage, day: Day, version: Version = None) -> Response:
    stored = visit.read(disclosure.settled_day, day, version)
    subject = visit.read(settled_subject, day, day, lambda _: None, version)
    return page(
        visit,
        "day_report.html",
        stored=stored,
        unit_link=lambda unit: address(visit, f"/days/{day}/explanation", unit=unit, version=version),
        **report_parts(subject, in_prose),
    )


@router.get(IN_MARKET + "/operator/{task}")
def task_page(
    visit: OperatorPage, task: str, day: AnyDay = None, participant: Name = None, number: PageNumber = 1
) -> Response:
    _, newest = visit.read(latest_days, 1)
    typed = {"day": day or newest or "", "through": newest or "", "participant": participant or ""}
    return _task_page(visit, task, typed, {}, number)


@router.post(IN_MARKET + "/operator/{task}")
async def do_task(visit: OperatorPage, task: str) -> Response:
    """Preview a task. The preview's button `send` has its digest, and stores just what was shown."""
    chosen, exchange = _task(task), visit.site.exchange
    labels = labels_of([*chosen.fields, *chosen.options])
    async with sent_form(visit, [*labels, *(FILE_NAMES if "file" in labels else ())]) as (data, _):
        entries = await FormValues.with_file(visit, data)

        def review(receipt: Receipt, status: int = 200, **more: Any) -> Response:
            more |= {"task": chosen, "details": receipt.details, "digest": digest_of(receipt)}
            return page(visit, "review.html", status, receipt=receipt, carried=entries.carried(), **more)

        def work() -> Response:
            if "edit" in data:
                return _task_page(visit, task, data, entries.kept_file())
            token = new_token() if chosen.gives_token else None
            try:
                planner = chosen.planner(entries, token) if token else chosen.planner(entries)
                if not (digest := entries.text("send")):
                    return review(apply(exchange, visit.market, planner, dry_run=True))
                receipt = apply_as_previewed(exchange, visit.market, visit.caller, planner, digest)
            except OutdatedPreview as outdated:
                return review(outdated.preview, 409, outdated=str(outdated))
            except InputError as error:
                problem = entries.problem(error, labels)
                return _task_page(
                    visit, task, data, entries.kept_file(), status=problem.status, problem=problem
                )
            return page(visit, "done.html", task=chosen, receipt=receipt, token=token)

        return await visit.site.write(visit.caller, work)


def _task(name: str) -> OperatorTask:
    if name not in TASKS:
        raise NotFound(f"The operator has no page {shown(name)}.")
    return TASKS[name]


def _task_page(
    visit: Visit, name: str, typed: Any, kept_file: dict[str, str], number: int = 1, **outcome: Any
) -> Response:
    task, listed = _task(name), list[Any]()
    if task.listing == "participants":
        listed = visit.read(listed_participants)
    elif task.listing == "register":
        rows = visit.read(register_view.register_rows)
        listed = [dict(zip(register_view.COLUMNS, row, strict=True)) for row in rows]
    outcome |= {"listed": paged(listed, number), "register_labels": REGISTER_LABELS, "kept_file": kept_file}
    return page(visit, "task.html", task=task, name=name, typed=typed, **outcome)
