"""What each buyer took, once any shortage is shared out, and what it is billed for energy."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.offers import OPERATOR
from market_engine.market.result import BUYER_KINDS, Result
from market_engine.market.series import by_period


class Account(NamedTuple):
    """`unit` is `None` for what belongs to the participant as a whole, such as its fixed load."""

    participant: str
    unit: str | None = None


@dataclass(frozen=True)
class Purchase:
    """Load, fixed or responsive, bears shortage and surplus. A bid gets just what it was awarded."""

    account: Account
    bus: str
    is_load: bool
    taken_mw: list[float]


def purchases(case: Case, result: Result) -> list[Purchase]:
    taken = [
        Purchase(
            Account(load.participant),
            case.priced_at(load.bus),
            is_load=True,
            taken_mw=list(by_period(load.demand_mw, case.periods)),
        )
        for load in case.loads
    ]
    taken += [
        Purchase(
            Account(unit.participant, unit.name),
            case.priced_at(unit.bus),
            is_load=unit.kind == "responsive",
            taken_mw=[-mw for mw in unit.output_mw],
        )
        for unit in result.units.values()
        if unit.kind in BUYER_KINDS
    ]
    for shortage in result.imbalances:
        if shortage.kind == "shortage":
            bus = case.priced_at(shortage.place)
            _curtail([p for p in taken if p.is_load and p.bus == bus], shortage.period - 1, shortage.mw)
    return taken


def bought_mwh(taken: Sequence[Purchase], period_h: float) -> dict[Account, float]:
    """Each participant's purchases over the day. Negative demand is a sale, and does not count."""
    return _totals([(Account(p.account.participant), mw * period_h) for p in taken for mw in p.taken_mw])


def energy_bills(case: Case, result: Result, taken: Sequence[Purchase]) -> dict[Account, float]:
    """What each buyer took at its own bus's prices, and its share of any surplus at the surplus's price."""
    parts: defaultdict[Account, list[float]] = defaultdict(list)
    for purchase in taken:
        prices = result.prices.energy[purchase.bus]
        parts[purchase.account] += [mw * price for mw, price in zip(purchase.taken_mw, prices, strict=True)]
    for surplus in result.imbalances:
        if surplus.kind == "surplus":
            t = surplus.period - 1
            value = surplus.mw * result.prices.energy[case.priced_at(surplus.place)][t]
            load_mw = _totals([(p.account, p.taken_mw[t]) for p in taken if p.is_load])
            for account, share in shares(load_mw or bought_mwh(taken, case.period_h)).items():
                parts[account].append(share * value)
    return {account: math.fsum(values) * case.period_h for account, values in parts.items()}


def shares(weights: Mapping[Account, float]) -> dict[Account, float]:
    """Fractions that add up to one. What nobody else can bear falls to the operator."""
    total = math.fsum(weights.values())
    return {account: weight / total for account, weight in weights.items()} or {Account(OPERATOR): 1.0}


def _curtail(loads: Sequence[Purchase], t: int, shortage_mw: float) -> None:
    demand_mw = math.fsum(max(0.0, load.taken_mw[t]) for load in loads)
    for load in loads:
        if load.taken_mw[t] > 0:
            load.taken_mw[t] *= max(0.0, 1 - shortage_mw / demand_mw)


def _totals(amounts: Sequence[tuple[Account, float]]) -> dict[Account, float]:
    """The positive amounts of each account, summed."""
    parts: defaultdict[Account, list[float]] = defaultdict(list)
    for account, amount in amounts:
        if amount > 1e-9:
            parts[account].append(amount)
    return {account: math.fsum(values) for account, values in parts.items()}
