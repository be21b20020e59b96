"""Everything that one day's clearing depends on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from market_engine.market.budgets import Budget
from market_engine.market.demand import LOWEST_RESPONSIVE_PRICE, Load, ResponsiveConsumer
from market_engine.market.interfaces import Interface
from market_engine.market.kinds import Offer, PrivateOffer
from market_engine.market.names import ELECTRICITY, SYSTEM_BUS
from market_engine.market.network import Line
from market_engine.market.reserves import ReserveProduct, ReserveRequirement
from market_engine.market.responder import Responder
from market_engine.market.series import PerPeriod, Series
from market_engine.market.settings import (
    DEFAULT_PRICE_CAP,
    DEFAULT_PRICE_FLOOR,
    NO_PRICE_LIMIT,
    PricingSettings,
    ScheduleSettings,
)


@dataclass(frozen=True)
class Case:
    """One market day, ready to clear.

    Reserve shortfall, then shortage or surplus, are last resorts. With `penalties_are_costs`, as in
    a case file that states its own, the schedule instead takes them wherever they are cheaper: at
    the cap, at the floor, and at `reserve_penalty_per_mwh` (by default the cap). With
    `sheds_only_load` the cap is just the price of shedding the load at a bus, so a price may pass it.

    `contingencies` are the lines whose loss the grid must withstand, or "all". `available_mw` caps units by
    name. Reserve is either `reserve_mw`, or `products` and `requirements`. `look_ahead` is the same day
    followed by further periods, over which the schedule is solved. `servable_mw` has, by period,
    the MW that a stored market cut a block or complex order to, since it could serve no more.
    `carriers` names what a bus carries, where that is not electricity.
    """

    periods: int
    offers: Sequence[Offer]
    loads: Sequence[Load] = ()
    _: KW_ONLY
    period_minutes: int = 60
    reserve_mw: PerPeriod = 0.0
    consumers: Sequence[ResponsiveConsumer] = ()
    responders: Sequence[Responder] = ()
    lines: Sequence[Line] = ()
    price_cap: float = DEFAULT_PRICE_CAP
    price_floor: float = DEFAULT_PRICE_FLOOR
    reserve_penalty_per_mwh: PerPeriod | None = None
    penalties_are_costs: bool = False
    pricing: PricingSettings = field(default_factory=PricingSettings)
    schedule: ScheduleSettings = field(default_factory=ScheduleSettings)
    contingencies: Sequence[str] | str = ()
    sheds_only_load: bool = False
    available_mw: Mapping[str, PerPeriod] = field(default_factory=dict, hash=False)
    products: Sequence[ReserveProduct] = ()
    requirements: Sequence[ReserveRequirement] = ()
    look_ahead: "Case | None" = None
    servable_mw: Mapping[str, Series] = field(default_factory=dict, hash=False)
    budgets: Sequence[Budget] = ()
    carriers: Mapping[str, str] = field(default_factory=dict, hash=False)
    interfaces: Sequence[Interface] = ()
    domain_buses: Sequence[str] | None = None

    @property
    def period_h(self) -> float:
        return self.period_minutes / 60

    @property
    def lowest_price(self) -> float:
        """The floor in force, which a responsive consumer raises above zero."""
        return max(self.price_floor, LOWEST_RESPONSIVE_PRICE) if self.consumers else self.price_floor

    @property
    def highest_price(self) -> float:
        return max(self.price_cap, NO_PRICE_LIMIT) if self.sheds_only_load else self.price_cap

    @property
    def offer_price_limits(self) -> tuple[float, float]:
        """The cap and the floor. A case's own penalties are costs to weigh against offers, not limits."""
        return (math.inf, -math.inf) if self.penalties_are_costs else (self.price_cap, self.price_floor)

    @property
    def offers_and_consumers(self) -> dict[str, Offer | ResponsiveConsumer]:
        """Everyone whose costs the case states, by name."""
        return {each.name: each for group in (self.offers, self.consumers) for each in group}

    @property
    def limited_by_name(self) -> dict[str, Line | Interface]:
        """All that a `BindingConstraint` may name."""
        return {each.name: each for group in (self.lines, self.interfaces) for each in group}

    @cached_property
    def is_nodal(self) -> bool:
        """Whether each bus has its own price. With no lines, interfaces, converters or carriers, none has."""
        return self.has_network or bool(self.carriers) or any(offer.other_buses for offer in self.offers)

    @property
    def has_network(self) -> bool:
        return bool(self.lines or self.interfaces)

    @property
    def network_buses(self) -> set[str]:
        """The buses that lines end at, or that interfaces name."""
        ends = {bus for line in self.lines for bus in (line.from_bus, line.to_bus)}
        return ends.union(*(interface.buses for interface in self.interfaces))

    @cached_property
    def flow_based_buses(self) -> tuple[str, ...]:
        """The buses that share one balance, because interfaces weigh them and the case has no AC line.

        Unless `domain_buses` lists them, that is every bus of electricity; or where links or converters join
        buses, those that are named.
        """
        named = {bus for interface in self.interfaces for bus in interface.buses}
        if not named or any(line.kind == "line" for line in self.lines):
            return ()
        if self.domain_buses is not None:
            named = set(self.domain_buses)
        elif not (self.lines or any(offer.other_buses for offer in self.offers)):
            named = set(self.buses)
        return tuple(bus for bus in self.buses if bus in named and self.is_electric(bus))

    @property
    def has_private_units(self) -> bool:
        """Whether it is cleared in price rounds."""
        return bool(self.responders) or any(isinstance(offer, PrivateOffer) for offer in self.offers)

    def is_electric(self, bus: str) -> bool:
        return self.carriers.get(bus, ELECTRICITY) == ELECTRICITY

    @property
    def other_carriers(self) -> dict[str, str]:
        """`carriers`, less any bus that it states to be electric."""
        return {bus: carrier for bus, carrier in sorted(self.carriers.items()) if carrier != ELECTRICITY}

    @property
    def electric_loads(self) -> list[Load]:
        return [load for load in self.loads if self.is_electric(load.bus)]

    @property
    def buses(self) -> tuple[str, ...]:
        """The buses that get a price, by name."""
        if not self.is_nodal:
            return (SYSTEM_BUS,)
        named = self.network_buses
        named.update(self.carriers, *(offer.other_buses for offer in self.offers))
        for group in (self.offers, self.loads, self.consumers):
            named.update(member.bus for member in group)
        return tuple(sorted(named))

    def priced_at(self, bus: str) -> str:
        """The bus whose price holds at `bus`."""
        return bus if self.is_nodal else SYSTEM_BUS
