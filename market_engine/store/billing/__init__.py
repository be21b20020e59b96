"""The ledger, meter readings, approvals and invoices."""
