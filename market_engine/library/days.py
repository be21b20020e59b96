"""Settling a cleared case, and carrying its units' state into the next day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from market_engine.market.carry_over import States, final_states
from market_engine.market.case import Case
from market_engine.market.day_summary import Earnings
from market_engine.market.errors import InputError
from market_engine.market.ledger import LedgerEntry
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.result import Result
from market_engine.market.settings import RENT_RECIPIENTS, UPLIFT_POLICIES
from market_engine.reporting.format.frames import typed_frame
from market_engine.settlement.day_summary import earnings_of
from market_engine.settlement.ledger import ledger_entries

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Settlement:
    """A day's ledger entries, which sum to zero, and what they come to for each participant."""

    entries: Sequence[LedgerEntry]
    participants: Mapping[str, Earnings]

    def __iter__(self) -> Iterator[LedgerEntry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def frames(self) -> dict[str, "DataFrame"]:
        """The pandas frames "ledger" and "participants". Needs the extra `pandas`."""
        earnings = [
            (name, own.amount_cents / 100, own.uplift_cents / 100, own.net_benefit)
            for name, own in self.participants.items()
        ]
        return {
            "ledger": typed_frame(
                {"participant": str, "unit": object, "kind": str, "amount_cents": int},
                zip(*self.entries, strict=True),
            ),
            "participants": typed_frame(
                {"participant": str, "amount": float, "uplift_paid": float, "net_benefit": float},
                zip(*earnings, strict=True),
            ),
        }


def settle(
    case: Case, result: Result, *, uplift: str = "lost_opportunity", congestion_rent: str = "operator"
) -> Settlement:
    """What the ledger would post for a cleared day. The two settings are those of `market.toml`."""
    _require_schedule_of(case, result)
    for name, value, allowed in (
        ("uplift", uplift, UPLIFT_POLICIES),
        ("congestion_rent", congestion_rent, RENT_RECIPIENTS),
    ):
        if value not in allowed:
            raise InputError(f"{name} must be {' or '.join(allowed)}, not {value!r}")
    entries = tuple(ledger_entries(case, result, uplift, congestion_rent))
    return Settlement(entries, earnings_of(result, entries))


def next_day(case: Case, result: Result, following: Case | None = None) -> Case:
    """The `following` case, by default the same one again, with each unit opening as `result` left it."""
    _require_schedule_of(case, result)
    return _opened(case if following is None else following, final_states(case, result))


def _opened(case: Case, states: States) -> Case:
    return replace(
        case,
        offers=tuple(offer.opening_from(states.get(offer.name)) for offer in case.offers),
        look_ahead=case.look_ahead and _opened(case.look_ahead, states),
    )


def _require_schedule_of(case: Case, result: Result) -> None:
    if result.cost is None:
        raise InputError("the result has prices only, and no schedule")
    case = with_links_as_converters(case)
    names = {each.name for group in (case.offers, case.consumers, case.responders) for each in group}
    if strays := sorted(names ^ result.units.keys()):
        raise InputError(f"the result is not that of this case: only one of them has {strays[0]!r}")
    if (result.periods, result.period_minutes) != (case.periods, case.period_minutes):
        raise InputError("the result is not that of this case: their periods differ")
    if result.prices.energy.keys() != set(case.buses):
        raise InputError("the result is not that of this case: their buses differ")
