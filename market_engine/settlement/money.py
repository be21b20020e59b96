"""Whole cents."""

from decimal import ROUND_HALF_EVEN, Decimal


def to_cents(amount: float) -> int:
    """Round half to even, as by hand: a floating-point crumb never decides which side of a half it is."""
    return int(Decimal(f"{amount:.8f}").scaleb(2).to_integral_value(ROUND_HALF_EVEN))
