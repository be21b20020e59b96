"""What someone who clears days by hand should know, before and after."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, midnight
from market_engine.market.day_summary import DayOverview
from market_engine.market.flags import Flag
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.day.cases import schedule_settings
from market_engine.operation.inputs.markets import setting_changes
from market_engine.store.day.days import days_between, find_day, kept_day_before
from market_engine.store.day.flags import flags_by_day
from market_engine.store.day.summaries import list_days
from market_engine.store.day.versions import load_case, load_day
from market_engine.store.inputs.interfaces import interfaces_for_day
from market_engine.store.inputs.networks import list_imports, network_by_id, network_for_day
from market_engine.store.inputs.register import load_register


def cautions_before(
    connection: Connection, market: Market, day: date, settings: MarketSettings, *, amending: bool
) -> Iterator[str]:
    """`settings` are the market's, with any that are overridden for this run."""
    stored = find_day(connection, market.id, day)
    if not (stored and stored.state == "settled"):
        before = kept_day_before(connection, market.id, day)
        if before and before.calendar.ends_at < midnight(day, market.settings.timezone):
            source = (
                "the register gives" if load_register(connection, market.id).units else "their offers give"
            )
            yield f"{day - ONE_DAY} is not settled, so units open {day} in the state that {source}"
        has_buses = network_for_day(connection, market.id, day).buses or interfaces_for_day(
            connection, market.id, day
        )
        if not has_buses and (settings.network.contingencies or list_imports(connection, market.id)):
            yield f"no lines are stored for {day}, so all its buses are cleared as one"
    elif amending:
        last = load_day(connection, market, day)
        case = load_case(connection, last)
        settings = replace(settings, schedule=schedule_settings(settings))
        changed = list(
            setting_changes(replace(last.settings, pricing=case.pricing, schedule=case.schedule), settings)
        )
        if changed:
            yield f"the new version uses the present settings, of which these differ: {', '.join(changed)}"
        lines = network_for_day(connection, market.id, day).lines
        if not network_by_id(connection, last.network_id).has_lines(lines):
            yield f"the lines differ: the new version uses those that were since imported for {day}"
        if tuple(case.interfaces) != interfaces_for_day(connection, market.id, day):
            yield f"the interfaces differ: the new version uses those that were since imported for {day}"


def cautions_after(connection: Connection, market: Market, first: date, last: date) -> Iterator[str]:
    for day in days_between(connection, market.id, first, last + ONE_DAY):
        if day.flags:
            what = "opening state" if day.opening_changed else "bids, demand, lines or availability"
            yield (
                f"{day.day} is flagged: its {what} changed."
                f" {Action('clear', day.day, Option('amend', 'REASON'))} redoes it"
            )


def overview_and_flags(connection: Connection, market: Market, day: date) -> tuple[DayOverview, list[Flag]]:
    """A stored day's totals, and the flags of its current version."""
    [overview] = list_days(connection, market.id, day, day)
    return overview, flags_by_day(connection, market.id, day, day).get(day, [])
