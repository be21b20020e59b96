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


class ImpossibleOffers(InputError):
    """Offers that no schedule can keep. `causes` says why, by unit; the day may clear without them."""

    def __init__(self, causes: dict[str, str]) -> None:
        super().__init__(*(f"{name}: {cause}" for name, cause in causes.items()))
        self.causes = causes

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return type(self), (self.causes,)


class ClearingError(MarketError):
    """The solvers gave nothing that may be published."""


class NoSchedule(ClearingError):
    """No schedule keeps every limit, even with all load shed."""
