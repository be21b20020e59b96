"""The documents that several tables hold as JSON."""

from collections.abc import Mapping, Sequence

from market_engine.market.case import Case
from market_engine.market.kinds import Offer, UnitState
from market_engine.market.network import Line
from market_engine.market.result import Certificate, Ending, Plan, PriceRange
from market_engine.market.settings import MarketSettings
from market_engine.store.db.codec import codec_of, record

OFFER = codec_of(Offer)
LINES = codec_of(Sequence[Line])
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
    only=(
        *("reserve_mw", "reserve_penalty_per_mwh", "products", "requirements"),
        *("penalties_are_costs", "sheds_only_load", "contingencies"),
    ),
)
"""What an imported case sets for its day, and no market setting can say."""
