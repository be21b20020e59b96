"""Offers and outages as tables."""
