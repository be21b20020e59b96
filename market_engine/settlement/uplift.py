"""What the market's policy pays each unit or bid on top of the prices."""

import math

from market_engine.market.errors import InputError
from market_engine.market.ledger import to_cents
from market_engine.market.names import OPERATOR
from market_engine.market.result import Result, UnitResult
from market_engine.market.series import Series
from market_engine.market.settings import UPLIFT_POLICIES


def uplift_paid_cents(result: Result, unit: UnitResult, uplift_policy: str) -> int:
    if uplift_policy not in UPLIFT_POLICIES:
        raise InputError(f"uplift must be {' or '.join(UPLIFT_POLICIES)}, not {uplift_policy!r}")
    if not result.pays_uplift or unit.participant == OPERATOR or unit.virtual:
        return 0
    return to_cents(unit.make_whole if uplift_policy == "make_whole" else unit.uplift_owed)


def falls_short(unit: UnitResult, metered_mw: Series, uplift_tolerance: float) -> bool:
    """Whether a unit delivered too little over the day to keep its uplift. Charging is not counted."""
    # A converter delivers by its flow, in whichever direction that is scheduled.
    signs = [-1 if unit.other_buses_mw and mw < 0 else 1 for mw in unit.output_mw]
    delivered, scheduled = (
        math.fsum(max(0.0, sign * mw) for sign, mw in zip(signs, day, strict=True))
        for day in (metered_mw, unit.output_mw)
    )
    return delivered < uplift_tolerance * scheduled * (1 - 1e-9) - 1e-9
