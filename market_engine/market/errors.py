"""The failures a user is told about, as opposed to faults in the engine."""


class AboutUnit(str):
    """A finding or a warning that carries the name of its `unit`, so that nobody has to parse it."""

    unit: str

    def __new__(cls, text: str, unit: str = "") -> "AboutUnit":
        self = super().__new__(cls, text)
        self.unit = unit
        return self


class MissedLevel(AboutUnit):
    """The warning that a storage unit does not end at its final level."""


def blame(unit: str, problem: str) -> AboutUnit:
    return AboutUnit(f"{unit}: {problem}", unit)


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


class UnservableOrders(MarketError):
    """Orders that the market could not serve: why each is set aside, and the MW that others are cut to."""

    def __init__(self, causes: dict[str, str], servable_mw: dict[str, tuple[float, ...]]) -> None:
        super().__init__(causes, servable_mw)
        self.causes, self.servable_mw = causes, servable_mw

    def __str__(self) -> str:
        return f"{len(self.causes) + len(self.servable_mw):,} of its orders cannot be served"


class ClearingError(MarketError):
    """The solvers gave nothing that may be published."""


class NoSchedule(ClearingError):
    """No schedule keeps every limit, even with all load shed."""


class FailedForUnits(ClearingError):
    """The solvers failed on these units, whose offers are valid. `causes` says how, by unit."""

    def __init__(self, message: str, causes: dict[str, str]) -> None:
        super().__init__(message, causes)
        self.causes = causes

    def __str__(self) -> str:
        return str(self.args[0])


class StoreError(MarketError):
    """The database could not be reached, read or written. The transaction in hand was undone."""


class FormatError(InputError):
    """The database is not one that this release can use."""


def led_by(lead: str, error: MarketError) -> MarketError:
    """The error with these words before each of its problems. Bad input stays bad input."""
    if isinstance(error, InputError):
        return InputError(*(f"{lead}: {problem}" for problem in error.problems))
    return MarketError(f"{lead}: {error}")
