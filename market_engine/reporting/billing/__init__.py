"""Statements and invoices."""
