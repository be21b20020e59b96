"""What is traded: offers, demand, the calendar, a case and its result. Frozen data, no I/O."""
