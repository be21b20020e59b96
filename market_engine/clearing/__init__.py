"""From a case to its prices and schedule. Pure: no database, no files, no printing."""
