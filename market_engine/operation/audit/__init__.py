"""Checking stored days, ledgers and certificates again."""
