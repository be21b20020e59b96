"""Clearing a stored day: building its case, solving it, and publishing the result."""
