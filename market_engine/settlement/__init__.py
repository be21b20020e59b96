"""From a result to uplift payments and ledger entries."""
