"""The event log, and the events that a hook has yet to be told of."""
