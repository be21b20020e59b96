"""What each buyer took, once any shortage is shared out, and what it is billed for energy."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from market_engine.market.case import Case
from market_engine.market.ledger import Account, ChargeLine
from market_engine.market.names import ELECTRICITY
from market_engine.market.result import BUYER_KINDS, Imbalance, Result
from market_engine.market.series import Series, by_period
from market_engine.settlement.money import Charge, shares


@dataclass(frozen=True)
class Purchase:
    """One buyer's energy by period: what it demanded, and what it took.

    Load, fixed or responsive, bears shortage and surplus. A bid gets just what it was awarded.
    """

    account: Account
    bus: str
    is_load: bool
    demand_mw: Series
    taken_mw: list[float]
    carrier: str = ELECTRICITY


def purchases(case: Case, result: Result) -> list[Purchase]:
    demands = [
        (Account(load.participant), load.bus, True, by_period(load.demand_mw, case.periods))
        for load in case.loads
    ]
    demands += [
        (
            Account(u.participant, u.name),
            u.bus,
            u.kind in ("responsive", "private_demand"),
            tuple(-mw for mw in u.output_mw),
        )
        for u in result.units.values()
        if u.kind in BUYER_KINDS
    ]
    taken = [
        Purchase(account, bus, is_load, mw, list(mw), case.carriers.get(bus, ELECTRICITY))
        for account, bus, is_load, mw in demands
    ]
    loads_at: defaultdict[str, list[Purchase]] = defaultdict(list)
    for purchase in taken:
        if purchase.is_load:
            loads_at[case.priced_at(purchase.bus)].append(purchase)
    for shortage in result.imbalances:
        if shortage.kind == "shortage":
            _curtail(loads_at[case.priced_at(shortage.place)], shortage.period - 1, shortage.mw)
    return taken


def bought_mwh(
    taken: Iterable[Purchase], period_h: float, carrier: str = ELECTRICITY
) -> dict[Account, float]:
    """Each participant's purchases of a carrier. Negative demand is a sale, and does not count."""
    own = (purchase for purchase in taken if purchase.carrier == carrier)
    return _totals((Account(p.account.participant), [mw * period_h for mw in p.taken_mw]) for p in own)


def energy_bills(case: Case, result: Result, taken: Sequence[Purchase]) -> list[Charge]:
    """What each buyer took at its own bus's prices, and its share of any surplus of its carrier."""
    costs_per_h: defaultdict[Account, list[float]] = defaultdict(list)
    lines: defaultdict[Account, list[ChargeLine]] = defaultdict(list)
    for purchase in taken:
        prices = result.prices.energy[case.priced_at(purchase.bus)]
        costs_per_h[purchase.account] += [mw * p for mw, p in zip(purchase.taken_mw, prices, strict=True)]
        if purchase.is_load:
            lines[purchase.account] += _shortage_lines(purchase, prices, case.period_h)
    for (t, carrier), surpluses in _surpluses(result).items():
        values = [each.mw * result.prices.energy[case.priced_at(each.place)][t] for each in surpluses]
        surplus_mw, value = math.fsum(each.mw for each in surpluses), math.fsum(values)
        bus = surpluses[0].place if len(surpluses) == 1 else None
        load_mw = _totals((p.account, [p.taken_mw[t]]) for p in taken if p.is_load and p.carrier == carrier)
        for account, share in shares(load_mw or bought_mwh(taken, case.period_h, carrier)).items():
            costs_per_h[account] += [share * each for each in values]
            mwh, price = -share * surplus_mw * case.period_h, value / surplus_mw
            line = ChargeLine(*account, "energy", "surplus", mwh * price, t + 1, bus, mwh, price)
            lines[account].append(line)
    return [
        Charge(account, "energy", -math.fsum(costs) * case.period_h, lines[account])
        for account, costs in costs_per_h.items()
    ]


def _shortage_lines(load: Purchase, prices: Series, period_h: float) -> Iterator[ChargeLine]:
    """The charge lines that credit a load for demand that was not served."""
    for t, (demand_mw, taken_mw) in enumerate(zip(load.demand_mw, load.taken_mw, strict=True)):
        if mwh := (demand_mw - taken_mw) * period_h:
            price = prices[t]
            yield ChargeLine(*load.account, "energy", "shortage", mwh * price, t + 1, load.bus, mwh, price)


def _surpluses(result: Result) -> dict[tuple[int, str], list[Imbalance]]:
    """By period, counted from 0, and carrier."""
    found: defaultdict[tuple[int, str], list[Imbalance]] = defaultdict(list)
    for imbalance in result.imbalances:
        if imbalance.kind == "surplus" and imbalance.mw:
            carrier = result.prices.carriers.get(imbalance.place, ELECTRICITY)
            found[imbalance.period - 1, carrier].append(imbalance)
    return found


def _curtail(loads: Sequence[Purchase], t: int, shortage_mw: float) -> None:
    """Share a period's shortage among loads, in proportion to their demand."""
    demand_mw = math.fsum(max(0.0, load.taken_mw[t]) for load in loads)
    for load in loads:
        if load.taken_mw[t] > 0:
            load.taken_mw[t] *= max(0.0, 1 - shortage_mw / demand_mw)


def _totals(amounts: Iterable[tuple[Account, Sequence[float]]]) -> dict[Account, float]:
    """The positive amounts of each account, summed."""
    parts: defaultdict[Account, list[float]] = defaultdict(list)
    for account, own in amounts:
        parts[account] += [amount for amount in own if amount > 1e-9]
    return {account: math.fsum(values) for account, values in parts.items() if values}
