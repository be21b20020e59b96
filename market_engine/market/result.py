"""What clearing a case gives: prices, their proof, and the schedule."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

from market_engine.market.answers import AnswerFault, UsedAnswer
from market_engine.market.budgets import BudgetResult
from market_engine.market.interfaces import InterfaceResult
from market_engine.market.ledger import to_cents
from market_engine.market.names import OPERATOR
from market_engine.market.responder import Prices
from market_engine.market.series import Series

if TYPE_CHECKING:
    from pandas import DataFrame

BUYER_KINDS = ("demand", "responsive", "buy_order", "private_demand")


class Progress(NamedTuple):
    """`stage` is "compiling", "network", "prices", "schedule" or "check". `gap` is relative, once known.

    While compiling, `step` is 0 if no folder can keep the result for later runs.
    """

    stage: str
    step: int = 0
    gap: float | None = None


OnProgress: TypeAlias = Callable[[Progress], None]
"""Called many times a second, also while a solver runs. Raising from it stops the clearing."""

SOLVER_THREAD = "market-engine solver"
"""The name of a thread that may run on for some seconds after a clearing is stopped."""


@dataclass(frozen=True)
class Plan:
    """One unit's day.

    Output is negative for a buyer, or storage that charges; a buyer's cost is minus its value.
    In a certificate, `on_share` is the fraction on under the dispatchable rule, and `net_mw` a
    responder's output by bus. A store whose net output does not fix its level has `level_mwh`, and
    `charge_mw` if it ever charges and discharges at once.
    """

    on: tuple[int, ...]
    output_mw: Series
    reserve_mw: Series
    cost: float
    products_mw: Mapping[str, Series] = field(default_factory=dict, hash=False)
    on_share: Series | None = None
    net_mw: Mapping[str, Series] | None = field(default=None, hash=False)
    level_mwh: Series | None = None
    charge_mw: Series | None = None


class WeightedPlan(NamedTuple):
    weight: float
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class UnitResult:
    """A unit, bid, responsive consumer or responder at the published prices.

    `kind` is an offer's kind, "responsive" or "responder". `best` is what it would have chosen.
    `mix` holds its plans in the certificate: with more than one, the unit is indifferent
    between them, and so sets a price. A responder's `net_mw` is its output by bus.
    A converter's `other_buses_mw` is what it supplies at each bus but its own.
    A `self_committed` unit offered to run all day, and so is not paid its lost opportunity.
    A `virtual` one is paid no uplift at all.
    `best_with_free_ending` is what it would have chosen with no look-ahead to fix its last state. It is
    there only if the make-whole depends on it.
    """

    name: str
    participant: str
    kind: str
    bus: str
    schedule: Plan
    best: Plan
    profit: float
    best_profit: float
    make_whole: float
    mix: tuple[WeightedPlan, ...] = ()
    level_mwh: Series | None = None
    net_mw: Mapping[str, Series] | None = None
    self_committed: bool = False
    other_buses_mw: Mapping[str, Series] = field(default_factory=dict, hash=False)
    virtual: bool = False
    best_with_free_ending: Plan | None = None

    @classmethod
    def unpriced(cls, name: str, participant: str, kind: str, bus: str, schedule: Plan) -> Self:
        """A unit with a schedule alone: no profit, and nothing that it would rather have done."""
        return cls(
            name=name,
            participant=participant,
            kind=kind,
            bus=bus,
            schedule=schedule,
            best=schedule,
            profit=0.0,
            best_profit=0.0,
            make_whole=0.0,
        )

    @property
    def is_buyer(self) -> bool:
        return self.kind in BUYER_KINDS or (
            self.kind == "responder" and max(self.output_mw) <= 0 > min(self.output_mw)
        )

    @property
    def lost_opportunity(self) -> float:
        return max(0.0, self.best_profit - self.profit)

    @property
    def uplift_owed(self) -> float:
        """Under the default policy. Make-whole is the larger only where it cannot avoid a loss."""
        if self.participant == OPERATOR or self.virtual:
            return 0.0
        return self.make_whole if self.self_committed else max(self.lost_opportunity, self.make_whole)

    @property
    def on(self) -> tuple[int, ...]:
        return self.schedule.on

    @property
    def output_mw(self) -> Series:
        return self.schedule.output_mw

    @property
    def reserve_mw(self) -> Series:
        return self.schedule.reserve_mw

    @property
    def products_mw(self) -> Mapping[str, Series]:
        return self.schedule.products_mw


@dataclass(frozen=True)
class PriceIteration:
    """One evaluation of the dual function.

    With a network, the system price is the load-weighted mean over buses.
    """

    number: int
    dual_value: float
    bound: float | None
    price_per_mwh: Series
    supply_mw: Series
    demand_mw: Series


@dataclass(frozen=True)
class Imbalance:
    """A "shortage", "surplus", "reserve_shortfall" or "overload" in a period, counted from 1.

    `place` is the bus, the line of an overload, or the requirement: "system" for a case's `reserve_mw`.
    """

    kind: str
    period: int
    place: str
    mw: float
    cause: str


@dataclass(frozen=True)
class LineResult:
    """A line's flow in the intact grid, and the sum of its limits' shadow prices."""

    flow_mw: Series
    price_per_mwh: Series


class BindingConstraint(NamedTuple):
    """A flow limit with a shadow price: on the intact grid, or after the loss of the line `outage`.

    `line` names a line, a link or an interface.
    The price is what one more MW of limit would save, signed like the flow that it holds back.
    `flow_mw` is the schedule's flow in that state.
    """

    line: str
    outage: str | None
    period: int
    price_per_mwh: float
    limit_mw: float
    flow_mw: float | None = None

    @property
    def title(self) -> str:
        return f"{self.line} after the loss of {self.outage}" if self.outage else self.line


def in_order(constraints: Iterable[BindingConstraint]) -> tuple[BindingConstraint, ...]:
    """By period, name and outage."""
    return tuple(sorted(constraints, key=lambda one: (one.period, one.line, one.outage or "")))


def by_limit(constraints: Iterable[BindingConstraint]) -> dict[tuple[str, str], list[BindingConstraint]]:
    """Grouped by name and outage, which is "" on the intact grid."""
    groups: dict[tuple[str, str], list[BindingConstraint]] = {}
    for one in constraints:
        groups.setdefault((one.line, one.outage or ""), []).append(one)
    return groups


class PriceRange(NamedTuple):
    """The lowest and highest value of a bus price over all equally right prices."""

    bus: str
    period: int
    low_per_mwh: float
    high_per_mwh: float


class PriceRanges(NamedTuple):
    """The range of each period's system price, and of the bus prices that are not unique.

    With a network, the system price is the load-weighted mean. A stored day may lack `buses`.
    """

    system: tuple[tuple[float, float], ...]
    buses: tuple[PriceRange, ...] | None


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """With the result's prices, the proof that the rule's dual value lies between two bounds.

    `mix` gives each unit plans with weights that sum to one. With `link_flows_mw` and `imbalances` they
    meet every constraint, at a cost of `upper_bound`. Best responses to the prices give `lower_bound`.
    """

    lower_bound: float
    upper_bound: float
    mix: Mapping[str, tuple[WeightedPlan, ...]]
    link_flows_mw: Mapping[str, Series] = field(default_factory=dict)
    imbalances: tuple[Imbalance, ...] = ()


Ending: TypeAlias = bool | tuple[float, float]
"""How a unit had to end the day: on or off, or between two levels in MWh."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A cleared case. With prices only, `cost` is `None` and nothing of the schedule is filled in.

    `demand_mw` is fixed load plus what bids and responsive consumers take, before any shortage.
    Like `shortage_mw` and `surplus_mw`, it counts electricity alone.
    `price_ranges` is `None` where they were not worked out.
    `endings` overrides how offers must end the day: after a look-ahead, or for a final level out of reach.
    With private units, `rounds` counts the price rounds, and `answers` has those that their plans rest on.
    """

    rule: str
    method: str
    status: str
    periods: int
    period_minutes: int
    prices: Prices
    demand_mw: Series
    dual_value: float
    price_gap: float
    iterations: tuple[PriceIteration, ...]
    price_ranges: PriceRanges | None = None
    curve_error_per_mwh: float = 0.0
    cost: float | None = None
    demand_value: float = 0.0
    schedule_gap: float | None = None
    units: Mapping[str, UnitResult] = field(default_factory=dict)
    imbalances: tuple[Imbalance, ...] = ()
    lines: Mapping[str, LineResult] = field(default_factory=dict)
    congestion_rent: float = 0.0
    network_shortfall: float = 0.0
    warnings: tuple[str, ...] = ()
    constraints: tuple[BindingConstraint, ...] = ()
    requirement_prices: Mapping[str, Series] = field(default_factory=dict)
    endings: Mapping[str, Ending] = field(default_factory=dict)
    certificate: Certificate | None = None
    budgets: Mapping[str, BudgetResult] = field(default_factory=dict)
    interfaces: Mapping[str, InterfaceResult] = field(default_factory=dict)
    rounds: int = 0
    answers: Mapping[str, tuple[UsedAnswer, ...]] = field(default_factory=dict)
    answer_faults: tuple[AnswerFault, ...] = ()

    @property
    def uplift(self) -> float:
        """Every lost opportunity, and the shortfalls of the network's rent and the budgets'."""
        shortfall = self.network_shortfall + sum(budget.shortfall for budget in self.budgets.values())
        return math.fsum(unit.lost_opportunity for unit in self.units.values()) + shortfall

    @property
    def budget_rent(self) -> float:
        return math.fsum(budget.rent for budget in self.budgets.values())

    @property
    def make_whole(self) -> float:
        return math.fsum(unit.make_whole for unit in self.units.values())

    @property
    def uplift_owed(self) -> float:
        """What the default policy pays, each unit's part rounded to cents."""
        return sum(to_cents(unit.uplift_owed) for unit in self.units.values() if self.pays_uplift) / 100

    @property
    def pays_uplift(self) -> bool:
        """Under the european rule lost opportunities are only reported, whatever the market's policy."""
        return self.rule != "european"

    @property
    def paradoxically_rejected(self) -> tuple[str, ...]:
        """Under the european rule, the rejected orders that would have gained at its prices."""
        orders = (
            unit for unit in self.units.values() if self.rule == "european" and unit.kind.endswith("_order")
        )
        return tuple(unit.name for unit in orders if any(unit.best.on) and not any(unit.on))

    @property
    def shortage_mw(self) -> Series:
        return self._total_mw("shortage")

    @property
    def surplus_mw(self) -> Series:
        return self._total_mw("surplus")

    @property
    def reserve_shortfall_mw(self) -> Series:
        return self._total_mw("reserve_shortfall")

    def _total_mw(self, kind: str) -> Series:
        total_mw, left_out = [0.0] * self.periods, () if kind == "reserve_shortfall" else self.prices.carriers
        for imbalance in self.imbalances:
            if imbalance.kind == kind and imbalance.place not in left_out:
                total_mw[imbalance.period - 1] += imbalance.mw
        return tuple(total_mw)

    @property
    def bus_price_ranges(self) -> tuple[PriceRange, ...] | None:
        return self.price_ranges.buses if self.price_ranges else None

    def ranges_by_bus(self) -> dict[str, list[list[float]]] | None:
        """The lowest and highest right price of every bus and period."""
        if self.bus_price_ranges is None:
            return None
        ranges = {bus: [[price, price] for price in prices] for bus, prices in self.prices.energy.items()}
        for bus, period, low, high in self.bus_price_ranges:
            ranges[bus][period - 1] = [low, high]
        return ranges

    def frames(self) -> dict[str, "DataFrame"]:
        """Tidy pandas frames by name, such as "prices", "units" and "schedules". Needs the extra `pandas`."""
        from market_engine.reporting.day.notebook import result_frames

        return result_frames(self)

    def _repr_html_(self) -> str:
        from market_engine.reporting.day.notebook import result_html

        return result_html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython would otherwise store the whole `repr` in the notebook, beside the HTML."""
        from market_engine.reporting.day.notebook import result_text

        printer.text(result_text(self))

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve` and `show` print as JSON."""
        from market_engine.market.result_json import result_to_dict

        return result_to_dict(self)


def as_lists(by_name: Mapping[str, Series]) -> dict[str, list[float]]:
    return {name: list(series) for name, series in by_name.items()}


def prices_to_dict(prices: Prices) -> dict[str, Any]:
    document: dict[str, Any] = {"energy": as_lists(prices.energy), "reserve": list(prices.reserve)}
    if prices.carriers:
        document["carriers"] = dict(prices.carriers)
    if prices.products:
        document["products"] = {product: as_lists(by_bus) for product, by_bus in prices.products.items()}
    return document


def constraints_to_dicts(constraints: tuple[BindingConstraint, ...]) -> list[dict[str, Any]]:
    return [
        {"line": line, "outage": outage, "period": period, "price_per_mwh": price}
        for line, outage, period, price, *_ in constraints
    ]
