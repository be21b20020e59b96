"""The offers, demand and prices against which meter readings and imbalance prices are checked."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection, Integer, bindparam, func, select

from market_engine.market.kinds import Offer
from market_engine.store.day.days import MarketDay, current_version_id
from market_engine.store.db.documents import OFFER
from market_engine.store.tables.inputs import bids, demand_records, demand_sources
from market_engine.store.tables.results import round_prices

_LATEST_OFFERS = (
    select(bids.c.offer)
    .filter_by(market_id=bindparam("market_id"), unit=bindparam("unit"))
    .where(bids.c.offer.is_not(None))
    .order_by(bids.c.id.desc())
    .limit(bindparam("most", type_=Integer))
)


def latest_offers(connection: Connection, market_id: int, unit: str, most: int) -> Iterator[Offer]:
    found = connection.scalars(_LATEST_OFFERS, {"market_id": market_id, "unit": unit, "most": most})
    return map(OFFER.loads, found.all())


def peak_demand_mw(
    connection: Connection, market_id: int, participant: str, bus: str, first: date, last: date
) -> float | None:
    r, source = demand_records.c, {"market_id": market_id, "participant": participant, "bus": bus}
    return connection.scalar(
        select(func.max(r.demand_mw)).where(
            r.source_id == select(demand_sources.c.id).filter_by(**source).scalar_subquery(),
            r.day.between(first, last),
            r.replaced_by_event_id.is_(None),
        )
    )


def day_ahead_prices(connection: Connection, day: MarketDay) -> list[float]:
    """The price at every bus in every period, in the day's current version."""
    r = round_prices.c
    return list(connection.scalars(select(r.price_per_mwh).where(r.version_id == current_version_id(day))))
