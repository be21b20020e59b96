"""Reporting an exception that nobody expected."""

from market_engine.market.errors import MarketError
from market_engine.processes import WorkerRaised


def as_fault(error: Exception) -> MarketError:
    """An unexpected exception, in a form that can be shown and stored."""
    cause = error if isinstance(error, WorkerRaised) else f"{type(error).__name__}: {error}"
    return MarketError(f"a fault in market-engine: {cause}")
