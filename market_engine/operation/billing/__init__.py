"""What follows a published day: meter readings, imbalance, adjustments, approvals and invoices."""
