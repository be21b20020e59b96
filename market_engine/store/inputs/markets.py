"""Markets, with the settings now in force."""

from sqlalchemy import Connection, bindparam, func, select

from market_engine.market.errors import InputError
from market_engine.market.nearest import require_known
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market, MarketSettings
from market_engine.store.db.documents import SETTINGS
from market_engine.store.tables.inputs import market_settings, markets

_SETTINGS = select(market_settings.c.market_id, market_settings.c.id, market_settings.c.settings)
_IN_FORCE = (
    _SETTINGS.where(market_settings.c.market_id == bindparam("market_id"))
    .order_by(market_settings.c.id.desc())
    .limit(1)
)


def list_markets(connection: Connection) -> list[Market]:
    in_force = select(func.max(market_settings.c.id)).group_by(market_settings.c.market_id)
    rows = connection.execute(_SETTINGS.where(market_settings.c.id.in_(in_force)))
    return sorted((_market(*row) for row in rows), key=lambda market: market.name)


def pick_market(connection: Connection, name: str | None) -> Market:
    """The market of that name; with no name, the only one."""
    found = {market.name: market for market in list_markets(connection)}
    if not found:
        raise InputError(f"There is no market yet. Make one with {Action('market create', 'FILE.toml')}.")
    if name is None and len(found) == 1:
        return found.popitem()[1]
    if name is None:
        raise InputError(f"Say which market with {Option('market')}: {', '.join(found)}.")
    require_known("market", name, found)
    return found[name]


def market_by_id(connection: Connection, market_id: int) -> Market:
    return _market(*connection.execute(_IN_FORCE, {"market_id": market_id}).one())


def lock_market(connection: Connection, market_id: int) -> Market:
    """Wait for other writers to this market, and read it as they left it. SQLite has one writer anyway."""
    if connection.dialect.name != "sqlite":
        connection.execute(
            select(markets.c.id).where(markets.c.id == market_id).with_for_update(key_share=True)
        )
    return market_by_id(connection, market_id)


def add_market(connection: Connection, name: str) -> int | None:
    """`None` if the name is taken. Its settings must follow in the same transaction."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(name))))
    if connection.execute(select(markets.c.id).where(markets.c.name == name)).first():
        return None
    return connection.execute(markets.insert().values(name=name).returning(markets.c.id)).scalar_one()


def add_settings(connection: Connection, market_id: int, event_id: int, settings: MarketSettings) -> Market:
    row = {"market_id": market_id, "event_id": event_id, "settings": SETTINGS.dumps(settings)}
    connection.execute(market_settings.insert(), row)
    return market_by_id(connection, market_id)


def settings_by_id(connection: Connection, settings_id: int) -> MarketSettings:
    return _market(*connection.execute(_SETTINGS.where(market_settings.c.id == settings_id)).one()).settings


def _market(market_id: int, settings_id: int, settings: str) -> Market:
    return Market(market_id, settings_id, SETTINGS.loads(settings))
