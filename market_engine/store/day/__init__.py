"""Market days, and the versions of each that were published."""
