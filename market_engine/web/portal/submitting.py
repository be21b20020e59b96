"""The steps of a participant's every form: check, see what would change, and only then send."""

from collections.abc import Callable, Mapping
from datetime import datetime

from fastapi import Response

from market_engine.market.errors import InputError
from market_engine.market.receipts import LATE
from market_engine.operation.inputs import submissions
from market_engine.operation.inputs.submissions import Submission
from market_engine.web.portal.forms import FormValues
from market_engine.web.portal.pages import page, see_other
from market_engine.web.problems import Problem

DAY_LABELS = {"span": "Holds for", "day": "Day"}

ShowForm = Callable[..., Response]
"""Shows a form as it was typed. If it was refused, it is given `status` and `problem`."""


async def check_or_send(
    entries: FormValues,
    arrived_at: datetime,
    submission: Callable[[], Submission],
    show_form: ShowForm,
    labels: Mapping[str, str],
    address: str | None = None,
) -> Response:
    """Preview a submission. The preview's button `send` stores it, and its value is the idempotency key.

    Its button `edit` goes back to the form, whose own `address` is by default the request's.
    """
    visit, key = entries.visit, entries.text("send")
    visit.request.state.form_address = address

    def work() -> Response:
        if "edit" in entries.data:
            return show_form()
        try:
            exchange, asked = visit.site.exchange, submission()
            reply = submissions.submit(
                exchange, visit.market, visit.caller, asked, key=key, dry_run=not key, arrived_at=arrived_at
            )
        except InputError as error:
            problem = entries.problem(error, labels)
            return show_form(status=problem.status, problem=problem)
        receipt = reply.receipt
        if receipt.status == LATE:
            why = receipt.message.partition(submissions.GATE_CLOSURE)[0]
            noted = f" Receipt {receipt.number} records the refusal." if receipt.number else ""
            return show_form(status=409, problem=Problem(409, why + noted))
        if key:
            return see_other(visit, "/receipts", sent=receipt.number)
        return page(visit, "review.html", receipt=receipt, details=reply.details, carried=entries.carried())

    return await visit.site.write(visit.caller, work)
