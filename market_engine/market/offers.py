"""What participants offer and bid. Hours and MW per hour throughout; prices are per MWh."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple, TypeAlias

from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import PerPeriod, by_period

SYSTEM_BUS = "system"
"""The one bus of a market with no network."""

OPERATOR = "operator"
"""The reserved participant that takes rounding and congestion rent."""

SIDES = ("buy", "sell")
ORDER_TYPES = ("step", "block", "complex")

LONG_AGO_H = 1e6
"""Longer than any minimum time or start tier."""


@dataclass(frozen=True)
class Step:
    """One price, from where the step before ends (0 MW for the first) up to `max_mw`."""

    max_mw: PerPeriod
    price_per_mwh: PerPeriod


@dataclass(frozen=True)
class StartCost:
    """What a start costs after at least `after_h` hours off. The first tier also covers shorter stops."""

    cost: float
    after_h: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Run:
    """What a stored market holds a thermal unit to as a day opens. Hours count from that moment.

    Whatever the day's offer says, the minimum up time ends after `min_up_left_h`, and the unit can stop
    after `stop_after_h`; the two `least_` limits see to that. A loss that the run forces is made whole for
    `paid_h`, at `terms` less `discount_per_h`: the offer for the last period of the day of its start.

    The offer of a `self_committed` unit would keep it on all day, past that stop; that offer stands if
    the unit `is_needed`. `must_run_later` says that it must run in the look-ahead.
    """

    min_up_left_h: float = math.inf
    stop_after_h: float = math.inf
    paid_h: float = 0.0
    terms: "ThermalUnit | None" = None
    discount_per_h: float = 0.0
    least_ramp_down_mw_per_h: float = 0.0
    least_stop_limit_mw: float = 0.0
    self_committed: bool = False
    is_needed: bool = False
    must_run_later: bool = False


@dataclass(frozen=True)
class UnitState:
    """How a thermal unit enters the day: on or off, for how long, and at what output.

    Unless `output_known`, no ramp or stop limit ties the first period to that output.
    Only a stored market gives it a `run`.
    """

    on: bool = False
    hours: float = LONG_AGO_H
    output_mw: float = 0.0
    output_known: bool = True
    run: Run | None = None


@dataclass(frozen=True)
class _Offer:
    name: str
    _: KW_ONLY
    participant: str = ""
    bus: str = SYSTEM_BUS

    def __post_init__(self) -> None:
        if not self.participant:
            object.__setattr__(self, "participant", self.name)


@dataclass(frozen=True)
class ThermalUnit(_Offer):
    """A generator that is on or off. Its last step ends at its maximum.

    An hour on at P MW costs `no_load_cost_per_h`, the steps up to P, and `quadratic_cost` × P².
    Ramps bind the output above minimum, which is zero when off. With `ramps_total_output` they bind
    the whole output between two periods on, and only the start and stop limits hold at a start or a stop.

    `must_stop` and a falling maximum win over the ramp down, the stop limit and the minimum up time,
    unless `strict_limits` makes the unit plan for them. `must_run` gives way to a minimum down time.
    `final_on` is the state in which it must end the day, if any.
    """

    kind: ClassVar[str] = "thermal"

    steps: Sequence[Step]
    _: KW_ONLY
    min_mw: PerPeriod = 0.0
    no_load_cost_per_h: PerPeriod = 0.0
    quadratic_cost: float = 0.0
    start_costs: Sequence[StartCost] = ()
    min_up_h: float = 0.0
    min_down_h: float = 0.0
    ramp_up_mw_per_h: float = math.inf
    ramp_down_mw_per_h: float = math.inf
    start_limit_mw: float = math.inf
    stop_limit_mw: float = math.inf
    must_run: bool | Sequence[bool] = False
    must_stop: bool | Sequence[bool] = False
    offers_reserve: bool = True
    initial: UnitState = UnitState()
    reserves: Sequence[ReserveOffer] = ()
    ramps_total_output: bool = False
    strict_limits: bool = False
    final_on: bool | None = None

    @property
    def idles_for_free(self) -> bool:
        """Whether starting, and being on at no output, cost nothing."""
        fixed = (*by_period(self.min_mw, 1), *by_period(self.no_load_cost_per_h, 1))
        return not any(fixed) and not any(tier.cost for tier in self.start_costs)


@dataclass(frozen=True)
class ProfiledUnit(_Offer):
    """Wind, sun or water: any output between a minimum and a maximum, at one price."""

    kind: ClassVar[str] = "profiled"

    max_mw: PerPeriod
    price_per_mwh: PerPeriod = 0.0
    _: KW_ONLY
    min_mw: PerPeriod = 0.0
    reserves: Sequence[ReserveOffer] = ()


@dataclass(frozen=True)
class DemandBid(_Offer):
    """Steps of MW and the most that a buyer will pay for each, dearest first."""

    kind: ClassVar[str] = "demand"

    steps: Sequence[Step]


@dataclass(frozen=True)
class StorageUnit(_Offer):
    """A store of energy that never charges and discharges in one period.

    Power is measured at the grid, and both costs are the unit's own, per MWh at the grid.
    The minimum rates hold only while it charges or discharges. A final level left at `None`
    is the initial level, or the other final level where the initial one lies beyond that.
    """

    kind: ClassVar[str] = "storage"

    _: KW_ONLY
    max_charge_mw: PerPeriod
    max_discharge_mw: PerPeriod
    max_level_mwh: PerPeriod
    min_level_mwh: PerPeriod = 0.0
    min_charge_mw: PerPeriod = 0.0
    min_discharge_mw: PerPeriod = 0.0
    charge_efficiency: PerPeriod = 1.0
    discharge_efficiency: PerPeriod = 1.0
    loss_per_period: PerPeriod = 0.0
    charge_cost_per_mwh: PerPeriod = 0.0
    discharge_cost_per_mwh: PerPeriod = 0.0
    initial_level_mwh: float = 0.0
    min_final_level_mwh: float | None = None
    max_final_level_mwh: float | None = None
    reserves: Sequence[ReserveOffer] = ()

    @property
    def final_levels_mwh(self) -> tuple[float, float]:
        """The lowest and the highest level at which it may end the day."""
        low, high, initial = self.min_final_level_mwh, self.max_final_level_mwh, self.initial_level_mwh
        if low is None:
            low = initial if high is None else min(initial, high)
        return low, max(initial, low) if high is None else high


class OrderRow(NamedTuple):
    """So many MW in one period, counted from 1, at a price. `min_mw` is for a complex order."""

    period: int
    mw: float
    price_per_mwh: float
    min_mw: float = 0.0


@dataclass(frozen=True)
class Order(_Offer):
    """An order to "buy" or "sell" on a power exchange.

    A "step" order is accepted row by row, in any amount. A "block" is accepted in all its rows by one ratio:
    0, or from `min_ratio` to 1. That is never more than its `parent`'s, and the ratios in one participant's
    `exclusive_group` sum to at most 1. A "complex" order is accepted as a whole or not at all. If it is, it
    costs `fixed_cost`, and each row gives from its `min_mw` to its `mw`.
    """

    side: str
    rows: Sequence[OrderRow]
    _: KW_ONLY
    type: str = "step"
    fixed_cost: float = 0.0
    min_ratio: float = 1.0
    parent: str | None = None
    exclusive_group: str | None = None

    @property
    def kind(self) -> str:
        return f"{self.side}_order"


Offer: TypeAlias = ThermalUnit | ProfiledUnit | DemandBid | StorageUnit | Order
