"""The register of units: what the operator knows of each, whatever its offers say."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

from market_engine.market.kinds import (
    Offer,
    Order,
    PrivateOffer,
)
from market_engine.market.kinds.base import AT_A_BUS
from market_engine.market.kinds.order import offered_mw
from market_engine.market.names import SYSTEM_BUS, reserved_name_problems
from market_engine.market.series import PerPeriod, by_period
from market_engine.market.values import (
    HOURS,
    LIMIT,
    MONEY,
    MW_ROUNDING,
    SIZE,
    Range,
    figure,
    name_problems,
    number_problems,
    order_problems,
    shown,
)

SIGNED_HOURS = Range(-HOURS.high, HOURS.high)

_SIZES = ("buy_mw", "max_mw", "charge_mw", "reverse_mw", AT_A_BUS)

OTHER_OWNER = "is registered to"
"""How the one problem begins that names two participants."""


@dataclass(frozen=True)
class RegisteredUnit:
    """The `initial_` fields, as in an offers file, say how it opens a day with no settled day before."""

    participant: str
    unit: str
    bus: str = SYSTEM_BUS
    max_mw: float = math.inf
    max_start_cost: float = math.inf
    max_no_load_cost_per_h: float = math.inf
    initial_h: float | None = None
    initial_mw: float | None = None
    initial_level_mwh: float | None = None
    max_price_per_mwh: float = math.inf
    max_level_mwh: float | None = None


LABELS = {
    "participant": "Participant",
    "unit": "Unit",
    "bus": "Bus",
    "max_mw": "Size, MW",
    "max_start_cost": "Highest start cost",
    "max_no_load_cost_per_h": "Highest no-load cost an hour",
    "max_price_per_mwh": "Highest price per MWh",
    "max_level_mwh": "Capacity, MWh",
    "initial_h": "Hours on at first, negative if off",
    "initial_mw": "Output at first, MW",
    "initial_level_mwh": "Level at first, MWh",
}
"""What users call each field of an entry."""


Register: TypeAlias = Mapping[str, RegisteredUnit]
"""By unit. It is empty in a market that keeps none."""


def entry_problems(entry: RegisteredUnit) -> Iterator[str]:
    yield from name_problems(entry, "participant", "unit", "bus")
    yield from reserved_name_problems(entry.participant)
    optional = {
        "initial_h": SIGNED_HOURS,
        "initial_mw": SIZE,
        "initial_level_mwh": SIZE,
        "max_level_mwh": SIZE,
    }
    ranges = {"max_mw": SIZE, "max_start_cost": LIMIT, "max_no_load_cost_per_h": LIMIT}
    ranges["max_price_per_mwh"] = Range(MONEY.low, math.inf)
    ranges |= {name: allowed for name, allowed in optional.items() if getattr(entry, name) is not None}
    if wrong := list(number_problems(entry, ranges)):
        yield from wrong
    elif entry.initial_h == 0:
        yield "initial_h is 0; give hours on (positive) or off (negative), or leave it empty"
    elif entry.initial_mw and (entry.initial_h or 0) <= 0:
        yield f"initial_mw is {figure(entry.initial_mw)}, so initial_h must say for how long it has been on"
    elif entry.initial_mw:
        yield from order_problems("initial_mw", entry.initial_mw, "max_mw", entry.max_mw)
    elif entry.initial_level_mwh and entry.max_level_mwh is not None:
        yield from order_problems(
            "initial_level_mwh", entry.initial_level_mwh, "max_level_mwh", entry.max_level_mwh
        )


def register_problems(offer: Offer, register: Register) -> Iterator[str]:
    """Where a sound offer does not fit its unit's owner, bus, size and cost caps.

    A bid or an order needs no entry.
    """
    if not (entry := register.get(offer.name)):
        if register and offer.is_plant:
            yield "is not in the market's register of units"
        return
    if offer.participant != entry.participant:
        yield f"{OTHER_OWNER} {shown(entry.participant)}, not to {shown(offer.participant)}"
    if offer.bus != entry.bus:
        yield f"is registered {_place(entry.bus)}, but is offered {_place(offer.bus)}"
    caps = (entry.max_start_cost, entry.max_no_load_cost_per_h, entry.max_price_per_mwh)
    if isinstance(offer, PrivateOffer) and min(caps) < math.inf:
        yield "has a cap on its costs in the register, so it cannot keep them private"
    figures = [(name, mw, "max_mw") for name, mw in sizes_mw(offer).items()]
    figures += _capped_costs(offer)
    if entry.max_level_mwh is not None:
        figures += ((name, mwh, name) for name, _, mwh in offer.figures() if name == "max_level_mwh")
    for name, value, limit in figures:
        for problem in order_problems(name, value, f"its registered {limit} of", getattr(entry, limit)):
            yield f"{problem}; only the operator can raise that, in the register"


def oversold(offers: Iterable[Offer], register: Register) -> dict[str, str]:
    """Why, for each of a day's sell orders that together pass their participant's registered MW at a bus.

    Of an exclusive group, the largest counts.
    """
    registered_mw: defaultdict[tuple[str, str], float] = defaultdict(float)
    for entry in register.values():
        registered_mw[entry.participant, entry.bus] += entry.max_mw
    sellers: defaultdict[tuple[str, str], list[Order]] = defaultdict(list)
    for offer in offers if register else ():
        if isinstance(offer, Order) and offer.side == "sell":
            sellers[offer.participant, offer.bus].append(offer)
    causes: dict[str, str] = {}
    for (participant, bus), orders in sellers.items():
        groups = defaultdict(list)
        for order in orders:
            groups[order.exclusive_group or (order.name,)].append(offered_mw(order))
        largest = (map(max, zip_longest(*group, fillvalue=0.0)) for group in groups.values())
        totals_mw = list(map(math.fsum, zip_longest(*largest, fillvalue=0.0)))
        if (mw := max(totals_mw)) > (most_mw := registered_mw[participant, bus]) * (1 + MW_ROUNDING):
            why = (
                f"{shown(participant)} would sell up to {figure(mw)} MW by orders in period"
                f" {totals_mw.index(mw) + 1}, but has {figure(most_mw)} MW registered {_place(bus)}"
            )
            causes |= dict.fromkeys((order.name for order in orders), why)
    return causes


def states_own_opening(offer: Offer, register: Register) -> bool:
    """Whether it gives an opening state that is neither the default nor the register's."""
    return offer.states_its_opening and offer.opening_state != as_registered(offer, register).opening_state


def as_registered(offer: Offer, register: Register) -> Offer:
    """The offer with the register's opening state: by default long off, or at its lowest level."""
    return offer.as_registered(register[offer.name]) if offer.name in register else offer


def sizes_mw(offer: Offer) -> dict[str, PerPeriod]:
    """By column, the most MW that it gives or takes."""
    sizes = {column: mw for column, _, mw in offer.figures() if column.startswith(_SIZES)}
    return sizes or {"mw": offer.size_mw}


def _capped_costs(offer: Offer) -> Iterator[tuple[str, PerPeriod, str]]:
    """Each cost that the register can cap, between its name and the cap's."""
    figures = {name: value for name, _, value in offer.figures()}
    if "no_load_cost_per_h" in figures:
        yield "no_load_cost_per_h", figures["no_load_cost_per_h"], "max_no_load_cost_per_h"
    # Each start brings a stop, whose cost would otherwise get round the cap.
    if cycle := [name for name in ("start_cost", "stop_cost") if figures.get(name)]:
        cost = sum(max(by_period(figures[name], 1)) for name in cycle)
        yield " with ".join(cycle), cost, "max_start_cost"
    if not offer.is_buyer:
        yield "price_per_mwh", offer.dearest_price, "max_price_per_mwh"


def _place(bus: str) -> str:
    return "with no bus" if bus == SYSTEM_BUS else f"at bus {shown(bus)}"
