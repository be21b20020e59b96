"""Failure trials with real processes. Run `python -m scripts.trials --help` from the project's root."""
