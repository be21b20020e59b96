"""The real-time market's data: what happened in an interval, and how that was dispatched."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from market_engine.market.errors import InputError
from market_engine.market.kinds import Converter, Offer, ProfiledUnit, StorageUnit, ThermalUnit, UnitState
from market_engine.market.lossy_links import converter_names
from market_engine.market.network import Line
from market_engine.market.remedies import Action
from market_engine.market.result import BindingConstraint, Imbalance
from market_engine.market.settings import Market, RealTimeSettings


def real_time_settings(market: Market) -> RealTimeSettings:
    if market.settings.real_time is None:
        raise InputError(
            f"Market {market.name} has no real-time market. Add [real_time] to its settings, with"
            f" {Action('market update')}."
        )
    return market.settings.real_time


def is_dispatched(offer: Offer) -> bool:
    """Whether real time sets its output anew. Any other stays at its award, or if virtual gives nothing."""
    return isinstance(offer, ThermalUnit | ProfiledUnit | StorageUnit | Converter) and not offer.is_virtual


@dataclass(frozen=True, kw_only=True)
class Actuals:
    """What is known of one interval as it begins. Whatever is left out is as it was day-ahead.

    `load_mw` is by participant, and then by bus. A unit's `available_mw` takes the place of its day-ahead
    cap. `unit_outages_mw` and `line_outages_mw` are the MW left by the outages in force: 0 for one that is
    wholly out. The look-ahead expects those to last.
    """

    load_mw: Mapping[str, Mapping[str, float]] = field(default_factory=dict, hash=False)
    available_mw: Mapping[str, float] = field(default_factory=dict, hash=False)
    unit_outages_mw: Mapping[str, float] = field(default_factory=dict, hash=False)
    line_outages_mw: Mapping[str, float] = field(default_factory=dict, hash=False)

    def outages_mw(self, lines: Iterable[Line]) -> dict[str, float]:
        """The outages of units, with those of the converters that stand for lossy links."""
        out = (line for line in lines if line.name in self.line_outages_mw and line.is_lossy)
        links_mw = {name: self.line_outages_mw[line.name] for line in out for name in converter_names(line)}
        return {**self.unit_outages_mw, **links_mw}


@dataclass(frozen=True, kw_only=True)
class DispatchState:
    """All that an interval hands to the next. `period` counts the day's intervals that are done.

    `units` has a thermal unit's state, a store's level in MWh, or a converter's flow. `load_errors_mw` and
    `availability_errors_mw` are the last actuals less their forecasts. The rest is what the day has used so
    far, by unit or budget, where that is limited. The solver starts with the `flow_limits` that
    were tight, each as the numbers of its line, outage, direction and interval, and with the `commitments`
    that fast-start units were planned to follow, each as a name and a 0 or 1 for each interval.

    `recovering_mw` is set only at midnight. It has the last baseline and the last scheduled MW of each unit
    that its own unavailability has left off its schedule.
    """

    period: int = 0
    units: Mapping[str, UnitState | float] = field(default_factory=dict, hash=False)
    load_errors_mw: Mapping[str, Mapping[str, float]] = field(default_factory=dict, hash=False)
    availability_errors_mw: Mapping[str, float] = field(default_factory=dict, hash=False)
    starts: Mapping[str, int] = field(default_factory=dict, hash=False)
    energy_mwh: Mapping[str, float] = field(default_factory=dict, hash=False)
    budgets_used: Mapping[str, float] = field(default_factory=dict, hash=False)
    recovering_mw: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    flow_limits: tuple[tuple[int, int, int, int], ...] = field(default=(), repr=False)
    commitments: tuple[tuple[str, str], ...] = field(default=(), repr=False)


class UnitDispatch(NamedTuple):
    """One unit in one interval. Output is negative for a buyer, or storage that charges.

    `cost` is the interval's as offered, with a start or a stop that falls in it. `scheduled_cost` is the
    same for its day-ahead schedule, cut to `available_mw`: the most that it could have given or taken.
    """

    on: bool
    output_mw: float
    cost: float
    scheduled_cost: float
    available_mw: float


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A dispatched and checked interval. `period` counts from 1, here and in its imbalances and constraints.

    `load_mw` is every load before any is shed, by participant and bus. `imbalances` are shed and spilled MW,
    reserve shortfalls and overloads. `constraints` are the flow limits that have a price.
    """

    period: int
    minutes: int
    price_per_mwh: Mapping[str, float] = field(hash=False)
    units: Mapping[str, UnitDispatch] = field(hash=False)
    load_mw: Mapping[str, Mapping[str, float]] = field(hash=False)
    imbalances: tuple[Imbalance, ...] = ()
    constraints: tuple[BindingConstraint, ...] = ()

    @property
    def cost(self) -> float:
        return sum(unit.cost for unit in self.units.values())

    @property
    def shed_mw(self) -> float:
        return sum(each.mw for each in self.imbalances if each.kind == "shortage")

    @property
    def spilled_mw(self) -> float:
        return sum(each.mw for each in self.imbalances if each.kind == "surplus")
