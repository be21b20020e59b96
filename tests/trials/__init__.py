"""Failure trials with real processes. Run `python -m tests.trials --help` from the project's root."""
