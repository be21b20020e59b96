"""All money policy: from a result, and then from meter readings, to ledger entries."""
