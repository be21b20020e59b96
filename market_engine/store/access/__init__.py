"""Participants, their tokens, limits and receipts."""
