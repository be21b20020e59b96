"""What the operator can do in the portal. Each task is a form, and the planner of the matching command."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from market_engine.intake.timeseries.forms import METERS, PRICES, meter_form
from market_engine.intake.timeseries.reading import read_series
from market_engine.market.register import LABELS as REGISTER_LABELS
from market_engine.operation.access.participants import plan_limits, plan_participant, plan_revocation
from market_engine.operation.billing import metering
from market_engine.operation.billing.approvals import plan_approval
from market_engine.operation.billing.imbalance import plan_settlement
from market_engine.operation.billing.invoicing import plan_invoices
from market_engine.operation.inputs.changes import CheckedChange, Planner
from market_engine.operation.inputs.register import register_planner
from market_engine.operation.inputs.submissions import with_reading
from market_engine.web.portal.forms import SERIES_FIELDS, TABLE_FIELDS, FieldError, FormField, FormValues


@dataclass(frozen=True)
class OperatorTask:
    """A form of the operator's. `options` are the fields that most leave alone.

    `listing` names what its page shows of the present state. With `gives_token`, `planner` also takes one.
    """

    title: str
    text: str
    fields: Sequence[FormField]
    planner: Callable[..., Planner]
    options: Sequence[FormField] = ()
    listing: str = ""
    gives_token: bool = False


def _approval(entries: FormValues) -> Planner:
    return partial(plan_approval, day=entries.day("day"), reason=entries.reason("reason"))


def _limits_in(entries: FormValues) -> dict[str, Any]:
    return {field.name: entries.number(field.name) for field in _LIMITS}


def _participant(entries: FormValues, token: str) -> Planner:
    return partial(plan_participant, name=entries.name("participant"), token=token, **_limits_in(entries))


def _limits(entries: FormValues) -> Planner:
    return partial(plan_limits, name=entries.name("participant"), **_limits_in(entries))


def _revocation(entries: FormValues) -> Planner:
    return partial(plan_revocation, name=entries.name("participant"), number=entries.whole_number("number"))


def _unit(entries: FormValues) -> Planner:
    row = {name: entries.text(name) or "" for name in REGISTER_LABELS}
    return register_planner(entries.as_file([row]), entries.visit.market)


def _register(entries: FormValues) -> Planner:
    return register_planner(entries.file(), entries.visit.market, replace=bool(entries.text("replace")))


def _readings(entries: FormValues) -> Planner:
    visit, file, holds = entries.visit, entries.file(), entries.text("kind")
    settings = visit.market.settings
    form = PRICES if holds == "prices" else meter_form(METERS, holds == "wide")
    read = read_series(
        file,
        replace(form, currency=settings.currency),
        entries.read_options(),
        timezone=settings.timezone,
        period_minutes=visit.read(metering.finest_period_minutes),
    )
    whose = partial(metering.plan_readings, participant=entries.text("participant"), bus=entries.text("bus"))
    plan: Callable[..., CheckedChange] = metering.plan_prices if holds == "prices" else whose
    amend, confirm = entries.text("amend") and entries.reason("amend"), bool(entries.text("confirm"))
    return lambda view: with_reading(plan(view, file.name, read.series, amend, confirm=confirm), read)


def _settlement(entries: FormValues) -> Planner:
    first = entries.day("day")
    if (last := entries.day("through")) < first:
        raise FieldError("through", "is before the first day")
    return partial(plan_settlement, first=first, last=last)


def _invoices(entries: FormValues) -> Planner:
    return partial(plan_invoices, through_day=entries.day("through"))


_FILE = FormField("file", "File", "file")
_PARTICIPANT = FormField("participant", "Participant", is_required=True)
_THROUGH = FormField("through", "Through", "date", is_required=True)
_LIMITS = (FormField("max_buy_mw", "May buy up to, MW"), FormField("max_sell_mw", "May sell up to, MW"))
_UNIT = [
    FormField(name, label, is_required=name in ("participant", "unit", "max_mw"))
    for name, label in REGISTER_LABELS.items()
]
_HOLDS = [("", "Readings"), ("wide", "Readings, a column for each meter"), ("prices", "Imbalance prices")]

TASKS = {
    "approve": OperatorTask(
        "Approve a day",
        "A suspect day stays off invoices until you approve it. The approval is for its current version.",
        [FormField("day", "Day", "date", is_required=True), FormField("reason", "Reason", is_required=True)],
        _approval,
    ),
    "readings": OperatorTask(
        "Import meter readings",
        "A table of time, participant, unit, bus and mw. With no unit, a reading is what the load took.",
        [_FILE, FormField("kind", "It holds", choices=_HOLDS)],
        _readings,
        [
            FormField("amend", "Why a settled day must change"),
            FormField("confirm", "Unlikely figures", choices=[("", "are refused"), ("yes", "are right")]),
            _PARTICIPANT._replace(is_required=False),
            *SERIES_FIELDS,
            *TABLE_FIELDS,
        ],
    ),
    "settle": OperatorTask(
        "Settle imbalance",
        "This posts what the meters read less what was scheduled, for each day that has new readings.",
        [FormField("day", "From", "date", is_required=True), _THROUGH],
        _settlement,
    ),
    "invoices": OperatorTask(
        "Issue invoices",
        "Each participant gets one for all that no invoice holds yet. An invoice never changes.",
        [_THROUGH],
        _invoices,
    ),
    "participant": OperatorTask(
        "Add a participant",
        "A new or known participant gets a new token. Limits are for orders and demand, in each period.",
        [_PARTICIPANT, *_LIMITS],
        _participant,
        listing="participants",
        gives_token=True,
    ),
    "limits": OperatorTask(
        "Set trading limits",
        "An empty field leaves its limit as it is. Lowering a limit withdraws nothing.",
        [_PARTICIPANT, *_LIMITS],
        _limits,
        listing="participants",
    ),
    "revoke": OperatorTask(
        "Revoke tokens",
        "Their sessions end at once. The participant's offers stand.",
        [_PARTICIPANT, FormField("number", "Token's number", placeholder="all")],
        _revocation,
        listing="participants",
    ),
    "unit": OperatorTask(
        "Register a unit",
        "This takes the place of any entry of that name. Once there is a register, every offer must fit it.",
        _UNIT[:4],
        _unit,
        _UNIT[4:],
        listing="register",
    ),
    "register": OperatorTask(
        "Import a register",
        "A table of participant, unit, bus and max_mw, with any caps on costs.",
        [
            _FILE,
            FormField("replace", "Units not in the file", choices=[("", "stay"), ("yes", "are removed")]),
        ],
        _register,
        TABLE_FIELDS,
        listing="register",
    ),
}
