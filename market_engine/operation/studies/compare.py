"""A stored day under each rule, whether or not it has been cleared. Nothing is written."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.day_summary import DaySummary
from market_engine.market.errors import InputError, led_by
from market_engine.market.flags import Flag, cut_flags, set_aside_flags
from market_engine.market.kinds import Order
from market_engine.market.result import OnProgress
from market_engine.market.settings import RULES, Market
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.recorded_load import MissingInputs
from market_engine.operation.studies.rule_study import DayCase, study_rules, why_not
from market_engine.store.day.days import find_day
from market_engine.store.day.summaries import nearest_settled_days
from market_engine.store.day.versions import StoredDay, load_case, load_day


class Compared(NamedTuple):
    """A day's summary under each rule.

    `left_out` says why a rule does not apply, and `failed` why one that does gave no result.
    `flags` are for the offers that were set aside or cut.
    """

    summaries: dict[str, DaySummary]
    left_out: dict[str, str]
    failed: dict[str, str]
    flags: Sequence[Flag]


def day_to_compare(connection: Connection, market: Market, day: date) -> tuple[DayCase, StoredDay | None]:
    """A settled day as it was cleared; any other as it would be cleared now."""
    found = find_day(connection, market.id, day)
    if found and found.version:
        stored = load_day(connection, market, day)
        case, settings = load_case(connection, stored), stored.settings
        return DayCase(stored.calendar, case, settings.uplift, settings.congestion_rent), stored
    try:
        inputs = day_inputs(connection, market, day)
    except MissingInputs as error:
        nearest = ", ".join(map(str, nearest_settled_days(connection, market.id, day)))
        hint = f" The nearest settled days: {nearest}." if nearest else ""
        raise InputError(f"{day} cannot be priced in market {market.name}: {error}.{hint}") from None
    return DayCase.of(inputs, market.settings), None


def compare_rules(
    day: DayCase, rules: Sequence[str] | None, on_progress: OnProgress | None = None
) -> Compared:
    """Clear a day under these rules: by default its own, and then every other that applies.

    `european` is among those only on a day with orders.
    """
    has_orders = any(isinstance(offer, Order) for offer in day.case.offers)
    others = (rule for rule in RULES if rule != "european" or has_orders)
    wanted = rules or list(dict.fromkeys((day.case.pricing.rule, *others)))
    left_out = {rule: why for rule in wanted if (why := why_not(day.case, rule))}
    if rules and left_out:
        raise InputError(*(f"{day.calendar.day}: {why}" for why in left_out.values()))
    study = study_rules(day, [rule for rule in wanted if rule not in left_out], on_progress)
    if not study.summaries:
        raise led_by(f"{day.calendar.day} did not clear", next(iter(study.failures.values())))
    return Compared(
        study.summaries,
        left_out,
        {rule: str(error) for rule, error in study.failures.items()},
        [*set_aside_flags(study.set_aside), *cut_flags(next(iter(study.cleared.values()))[0])],
    )
