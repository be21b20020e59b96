"""Small independent checks of what is traded. Each reports every problem that it finds."""

from market_engine.market.validation.case import validate_case
from market_engine.market.validation.network import line_problems
from market_engine.market.validation.offers import offer_problems
from market_engine.market.validation.settings import settings_problems

__all__ = ["line_problems", "offer_problems", "settings_problems", "validate_case"]
