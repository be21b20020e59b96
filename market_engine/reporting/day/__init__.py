"""Cleared days as tables."""
