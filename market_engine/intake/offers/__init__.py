"""Offers and demand bids as a table: reading it, and writing it back."""
