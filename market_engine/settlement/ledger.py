"""A day's ledger entries: whole cents that sum to exactly zero."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.offers import OPERATOR
from market_engine.market.result import BUYER_KINDS, Result, UnitResult
from market_engine.market.series import Series
from market_engine.settlement.money import to_cents
from market_engine.settlement.purchases import Account, bought_mwh, energy_bills, purchases, shares
from market_engine.settlement.uplift import uplift_paid_cents

KINDS = ("energy", "reserve", "uplift", "uplift_charge", "congestion_rent", "rounding")


class LedgerEntry(NamedTuple):
    """Positive when paid to the participant. `unit` is `None` for fixed load, charges and the operator."""

    participant: str
    unit: str | None
    kind: str
    amount_cents: int


def ledger_entries(case: Case, result: Result, uplift_policy: str) -> tuple[LedgerEntry, ...]:
    """At most one entry for each participant, unit and kind, in that order. None is zero."""
    taken = purchases(case, result)
    entries = [
        entry for unit in result.units.values() for entry in _payments(case, result, unit, uplift_policy)
    ]
    buyers = shares(bought_mwh(taken, case.period_h))
    entries += [
        *_charges("reserve", _total_cents(entries, "reserve"), buyers),
        *_charges("uplift_charge", _total_cents(entries, "uplift"), buyers),
        *(
            LedgerEntry(*account, "energy", to_cents(-bill))
            for account, bill in energy_bills(case, result, taken).items()
        ),
        LedgerEntry(OPERATOR, None, "congestion_rent", to_cents(result.congestion_rent)),
    ]
    entries.append(LedgerEntry(OPERATOR, None, "rounding", -sum(entry.amount_cents for entry in entries)))
    entries.sort(key=lambda entry: (entry.participant, entry.unit or "", KINDS.index(entry.kind)))
    return tuple(entry for entry in entries if entry.amount_cents)


def _payments(case: Case, result: Result, unit: UnitResult, uplift_policy: str) -> Iterator[LedgerEntry]:
    account = Account(unit.participant, unit.name)
    if unit.kind not in BUYER_KINDS:
        net_mw = {unit.bus: unit.output_mw} if unit.net_mw is None else unit.net_mw
        energy = math.fsum(
            _value(mw, result.prices.energy[case.priced_at(bus)]) for bus, mw in net_mw.items()
        )
        reserve = _value(unit.reserve_mw, result.prices.reserve)
        yield LedgerEntry(*account, "energy", to_cents(energy * case.period_h))
        yield LedgerEntry(*account, "reserve", to_cents(reserve * case.period_h))
    yield LedgerEntry(*account, "uplift", uplift_paid_cents(unit, uplift_policy))


def _charges(kind: str, total_cents: int, buyers: Mapping[Account, float]) -> list[LedgerEntry]:
    return [
        LedgerEntry(*account, kind, to_cents(-total_cents * share / 100)) for account, share in buyers.items()
    ]


def _total_cents(entries: list[LedgerEntry], kind: str) -> int:
    return sum(entry.amount_cents for entry in entries if entry.kind == kind)


def _value(quantities_mw: Series, prices: Series) -> float:
    return math.fsum(mw * price for mw, price in zip(quantities_mw, prices, strict=True))
