"""Reading a day's actuals and outages from the database."""

from collections.abc import Iterable

from sqlalchemy import Connection

from market_engine.market.calendar import DayCalendar
from market_engine.market.ledger import Meter
from market_engine.operation.real_time.day_actuals import DayActuals
from market_engine.store.billing import meters
from market_engine.store.inputs.availability import outages_declared


def read_actuals(
    connection: Connection, market_id: int, calendar: DayCalendar, awaited: Iterable[Meter] = ()
) -> DayActuals:
    """`awaited` meters count as missing throughout, if the day has nothing of them."""
    stored = meters.series_of_day(connection, meters.ACTUALS, market_id, calendar)
    mw = {Meter(*each.subject[:3]): each.values for each in stored}
    known = {meter.key for meter in mw}
    mw |= {meter: [None] * calendar.periods for meter in awaited if meter.key not in known}
    in_order = {meter: mw[meter] for meter in sorted(mw, key=repr)}
    return DayActuals(calendar, in_order, outages_declared(connection, market_id, calendar))
