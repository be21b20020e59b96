"""What the market's policy pays each unit or bid on top of the prices."""

from market_engine.market.errors import InputError
from market_engine.market.result import UnitResult
from market_engine.market.settings import UPLIFT_POLICIES
from market_engine.settlement.money import to_cents


def uplift_paid_cents(unit: UnitResult, uplift_policy: str) -> int:
    if uplift_policy not in UPLIFT_POLICIES:
        raise InputError(f"uplift must be {' or '.join(UPLIFT_POLICIES)}, not {uplift_policy!r}")
    if uplift_policy == "make_whole":
        return to_cents(unit.make_whole)
    # The loss is the larger only where an earlier day's commitment leaves the unit no way to avoid it.
    return to_cents(max(unit.lost_opportunity, unit.make_whole))
