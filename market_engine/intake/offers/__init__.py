"""Offers and demand bids as a table: reading it, and writing it back."""

from market_engine.intake.offers.reading import read_offer_file
from market_engine.intake.offers.writing import offer_rows

__all__ = ["offer_rows", "read_offer_file"]
