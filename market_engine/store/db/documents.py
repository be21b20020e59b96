"""The documents that several tables hold as JSON."""

from collections.abc import Mapping, Sequence

from market_engine.market.case import Case
from market_engine.market.interfaces import Interface
from market_engine.market.kinds import Offer, UnitState
from market_engine.market.network import Line
from market_engine.market.result import Certificate, Ending, Plan, PriceRange
from market_engine.market.settings import MarketSettings
from market_engine.store.db.codec import codec_of, record

OFFER = codec_of(Offer)
LINES = codec_of(Sequence[Line])
INTERFACES = codec_of(Sequence[Interface])
SETTINGS = codec_of(MarketSettings)
PLAN = codec_of(Plan)
ENDINGS = codec_of(Mapping[str, Ending])
PRICE_RANGES = codec_of(Sequence[PriceRange])
CERTIFICATE = record(Certificate, without=("mix",))

STATE = codec_of(UnitState | float)
"""A thermal unit's state, or a storage unit's level."""

CASE_TERMS = record(Case, without=("offers", "lines", "responders", "look_ahead"))

IMPORTED_TERMS = record(
    Case,
    without=(
        *("periods", "period_minutes", "offers", "loads", "consumers", "responders", "lines", "look_ahead"),
        *("price_cap", "price_floor", "pricing", "schedule", "available_mw", "servable_mw", "carriers"),
        "interfaces",
    ),
)
"""What an imported case sets for its day: every field that the market's inputs and settings do not give."""
