"""Replaying stored days under several rules, apart from the ledger."""
