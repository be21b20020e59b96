"""The day-ahead posting: what a day's prices and schedule pay and charge."""

import math
from collections.abc import Iterator, Sequence

from market_engine.market.case import Case
from market_engine.market.ledger import Account, ChargeLine, LedgerEntry, Posting, to_cents
from market_engine.market.names import OPERATOR
from market_engine.market.reserve_results import requirement_results, value_of
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, award_mw, product_price
from market_engine.market.result import BUYER_KINDS, Result, UnitResult
from market_engine.market.series import by_period
from market_engine.settlement.budgets import budget_charges
from market_engine.settlement.money import Charge, apportioned, balanced, lump_sum, pro_rata, total_cents
from market_engine.settlement.purchases import Purchase, bought_mwh, energy_bills, purchases
from market_engine.settlement.uplift import uplift_paid_cents


def day_ahead_posting(
    case: Case, result: Result, uplift_policy: str, congestion_rent: str = "operator"
) -> Posting:
    """A cleared day's payments and charges. `congestion_rent` goes to the "operator" or the "buyers"."""
    taken = purchases(case, result)
    buyers = bought_mwh(taken, case.period_h)
    paid = [each for unit in result.units.values() for each in _payments(case, result, unit, uplift_policy)]
    weighted = {name: result.units[name].output_mw for budget in case.budgets for name in budget.weights}
    output_mwh = {name: tuple(mw * case.period_h for mw in own) for name, own in weighted.items()}
    rent_cents = to_cents(result.congestion_rent)
    return balanced(
        [
            *paid,
            *energy_bills(case, result, taken),
            *budget_charges(case, result, "energy", output_mwh),
            *_reserve_bills(case, result, taken, total_cents(paid, "reserve")),
            *pro_rata("uplift_charge", "share", -total_cents(paid, "uplift"), buyers),
            *(
                pro_rata("congestion_rent", "share", rent_cents, buyers)
                if congestion_rent == "buyers"
                else [lump_sum(Account(OPERATOR), "congestion_rent", "day", rent_cents / 100)]
            ),
        ]
    )


def ledger_entries(
    case: Case, result: Result, uplift_policy: str, congestion_rent: str = "operator"
) -> Sequence[LedgerEntry]:
    """The day-ahead posting's entries, by participant, unit and kind. None is zero."""
    return day_ahead_posting(case, result, uplift_policy, congestion_rent).entries


def _payments(case: Case, result: Result, unit: UnitResult, uplift_policy: str) -> Iterator[Charge]:
    account = Account(unit.participant, unit.name)
    if unit.kind not in BUYER_KINDS:
        net_mw = {unit.bus: unit.output_mw} if unit.net_mw is None else unit.net_mw
        energy = math.fsum(
            value_of(mw, result.prices.energy[case.priced_at(bus)]) for bus, mw in net_mw.items()
        )
        if energy:
            yield Charge(account, "energy", energy * case.period_h)
        if lines := list(_conversion_lines(result, unit, case.period_h)):
            yield Charge(account, "energy", math.fsum(line.amount for line in lines), lines)
        for product in (SYSTEM_RESERVE, *case.products):
            if any(held_mw := by_period(award_mw(unit.schedule, product), case.periods)):
                value = value_of(held_mw, product_price(result.prices, product, unit.bus))
                yield Charge(account, "reserve", value * case.period_h)
    if uplift_cents := uplift_paid_cents(result, unit, uplift_policy):
        yield lump_sum(account, "uplift", "day", uplift_cents / 100, unit.bus)


def _conversion_lines(result: Result, unit: UnitResult, period_h: float) -> Iterator[ChargeLine]:
    """What a converter gives and takes at its other buses, which no stored schedule has."""
    for bus, output_mw in unit.other_buses_mw.items():
        for period, (mw, price) in enumerate(zip(output_mw, result.prices.energy[bus], strict=True), 1):
            if mwh := mw * period_h:
                yield ChargeLine(
                    unit.participant, unit.name, "energy", "schedule", mwh * price, period, bus, mwh, price
                )


def _reserve_bills(
    case: Case, result: Result, taken: Sequence[Purchase], paid_cents: int
) -> Iterator[Charge]:
    """Charge each requirement's cost to the buyers in its zone, or to all buyers if it has none."""
    everyone = bought_mwh(taken, case.period_h)
    costs = [each.cost(case.period_h) for each in requirement_results(case, result)]
    if not any(costs):
        yield from pro_rata("reserve", "share", -paid_cents, everyone)
        return
    for requirement, cents in zip(case.requirements, apportioned(paid_cents, costs), strict=True):
        buyers = bought_mwh([p for p in taken if requirement.covers(p.bus)], case.period_h)
        yield from pro_rata("reserve", requirement.name, -cents, buyers or everyone)
