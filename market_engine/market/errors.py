"""The failures a user is told about, as opposed to faults in the engine."""


class MarketError(Exception):
    """A run that failed. Its message is complete enough to show without a traceback."""


class InputError(MarketError, ValueError):
    """Bad input. Holds every problem found, one to a line."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ClearingError(MarketError):
    """The solvers gave nothing that may be published."""
