"""What the day-ahead market leaves to real time, as arrays: offers, commitment, forecasts and awards."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, series, table
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Converter, Offer, ProfiledUnit, StorageUnit, ThermalUnit
from market_engine.market.kinds.daily_limits import DailyLimitedOffer
from market_engine.market.look_ahead import joined
from market_engine.market.names import ELECTRICITY
from market_engine.market.real_time import is_dispatched
from market_engine.market.reserve_shorthand import award_mw, with_reserve_as_product
from market_engine.market.resolved import resolved
from market_engine.market.result import Result
from market_engine.market.series import varies, whole_periods
from market_engine.market.settings import DEFAULT_PRICE_CAP, RealTimeSettings


class Terms(NamedTuple):
    """One unit's offer, in the form that all kinds share. A converter's quantity is its flow."""

    min_mw: Any
    max_mw: Any
    steps: Sequence[tuple[Any, Any]]
    no_load_cost_per_h: Any = 0.0
    price_below_zero: Any = 0.0


class DayAhead:
    """A cleared day, and the next if that is known. Arrays are by unit and day-ahead period.

    `units` are those that are dispatched again, in order of name. Everyone else stays at an award.
    Past the last period that is known, the look-ahead repeats it.
    """

    def __init__(
        self, settings: RealTimeSettings, case: Case, result: Result, following: tuple[Case, Result] | None
    ) -> None:
        self.settings, self.result, self.period_h = settings, result, settings.period_minutes / 60
        self.ratio = case.period_minutes // settings.period_minutes
        """The intervals in a day-ahead period."""
        self.intervals = case.periods * self.ratio
        self.periods = 1 + settings.look_ahead_minutes // settings.period_minutes
        """The intervals in a horizon."""
        self.today = _dispatched_part(case)
        whole, results = replace(self.today, budgets=()), [result]
        cases = [case, following[0]] if following else [case]
        self.virtual = [{offer.name for offer in each.offers if offer.is_virtual} for each in cases]
        """By day, the names of the offers that deliver nothing."""
        if following and _can_follow(self.today, later := _dispatched_part(following[0], self.today)):
            whole, results = joined(whole, replace(later, budgets=())), [result, following[1]]
        self.case = whole = with_reserve_as_product(whole)
        self.units: list[Any] = sorted(whole.offers, key=lambda offer: offer.name)
        self.lossy_links = [line for line in case.lines if line.is_lossy]
        self.numbers = {unit.name: number for number, unit in enumerate(self.units)}
        self.period_of: Ints = np.minimum(
            np.arange(whole.periods * self.ratio + self.periods) // self.ratio, whole.periods - 1
        )
        """The day-ahead period of each interval."""
        most_starts = {offer.name: getattr(offer, "max_starts", None) for offer in case.offers}
        self.max_starts = np.array(
            [np.inf if (n := most_starts.get(name)) is None else n for name in self.numbers]
        )
        self.is_steady = cache(lambda number: self.units[number] == self.units[number].in_periods([0]))
        """Whether a unit's offer is the same in every period."""
        self._lay_out_offers()
        self._lay_out_schedule(results)
        self._lay_out_costs()
        self._lay_out_demand(results)

    def by_period(self, values: Any) -> Floats:
        return table(list(values), self.case.periods)

    def running_cost(self, mw: Floats, periods: Ints) -> Floats:
        """The cost of an hour on at `mw`, by unit and period."""
        ends_mw = self.ends_mw[:, :, periods]
        taken_mw = np.diff(np.minimum(ends_mw, np.maximum(mw, 0.0)[:, None]), axis=1, prepend=0.0)
        cost = (taken_mw * self.price[:, :, periods]).sum(axis=1) + self.no_load[:, periods]
        return cost + np.minimum(mw, 0.0) * self.price_below_zero[:, periods]

    def _of_kind(self, kind: type) -> Flags:
        return np.array([isinstance(unit, kind) for unit in self.units], dtype=bool)

    def _figures(self, name: str, default: float) -> Floats:
        values = (getattr(unit, name, None) for unit in self.units)
        return np.array([default if value is None else value for value in values], dtype=float)

    def _lay_out_offers(self) -> None:
        case, terms = self.case, [_terms(unit) for unit in self.units]
        self.is_thermal, self.is_store = self._of_kind(ThermalUnit), self._of_kind(StorageUnit)
        self.sign = np.where(self._of_kind(Converter), -1.0, 1.0)
        """Output is this times the quantity that is offered."""
        self.must_stop = self.by_period(getattr(unit, "must_stop", False) for unit in self.units) > 0
        self.min_mw = self.by_period(own.min_mw for own in terms)
        self.max_mw = self.by_period(own.max_mw for own in terms) * ~self.must_stop
        self.size_mw = np.maximum(self.max_mw, -self.min_mw)
        caps_mw = self.by_period(case.available_mw.get(unit.name, np.inf) for unit in self.units)
        self.forecast_mw = np.minimum(self.size_mw, caps_mw)
        self.no_load = self.by_period(own.no_load_cost_per_h for own in terms)
        self.price_below_zero = self.by_period(own.price_below_zero for own in terms)
        shape = (len(terms), max((len(own.steps) for own in terms), default=1), case.periods)
        ends_mw, self.price = np.full(shape, -np.inf), np.zeros(shape)
        self.reserve_mw, self.reserve_price = np.zeros((2, len(terms), len(case.products), case.periods))
        for number, (unit, own) in enumerate(zip(self.units, terms, strict=True)):
            for k, (end_mw, price) in enumerate(own.steps):
                ends_mw[number, k], self.price[number, k] = end_mw, price
            offered = {each.product: each for each in unit.reserve_offers}
            for k, product in enumerate(case.products):
                if each := offered.get(product.name):
                    self.reserve_mw[number, k], self.reserve_price[number, k] = (
                        each.max_mw,
                        each.price_per_mwh,
                    )
        self.offers_reserve: Flags = np.asarray(self.reserve_mw.any(axis=(1, 2)))
        self.ends_mw = np.maximum.accumulate(ends_mw, axis=1)
        """Where each step ends, by unit, step and period."""

        self.ramp_mw_per_h = {way: self._figures(f"ramp_{way}_mw_per_h", np.inf) for way in ("up", "down")}
        self.ramps_above_min = self.is_thermal & (self._figures("ramps_total_output", False) == 0)
        self.start_limit_mw = self._figures("start_limit_mw", np.inf)
        self.stop_limit_mw = self._figures("stop_limit_mw", np.inf)
        self.min_up_h, self.min_down_h = self._figures("min_up_h", 0.0), self._figures("min_down_h", 0.0)
        self.min_up = np.array(
            [whole_periods(h, self.settings.period_minutes) for h in self.min_up_h.tolist()]
        )
        """The minimum up time, in intervals."""
        self.is_at_hand = np.array([getattr(unit, "idles_for_free", True) for unit in self.units], dtype=bool)
        notice_fits = self._figures("notice_minutes", np.inf) <= self.settings.look_ahead_minutes
        self.is_fast = notice_fits & ~self.is_at_hand

    def _lay_out_schedule(self, results: Sequence[Result]) -> None:
        def scheduled(field: str) -> Floats:
            parts = (
                table([getattr(r.units.get(unit.name), field, 0.0) for unit in self.units], r.periods)
                for r in results
            )
            return np.hstack(list(parts))

        self.is_on = scheduled("on") > 0
        self.scheduled_mw = scheduled("output_mw") * self.sign[:, None]
        self.is_committed = (self.is_on | self.is_at_hand[:, None])[:, self.period_of]
        """By unit and interval, as are the arrays below."""
        self.stops_next = np.zeros_like(self.is_committed)
        self.stops_next[:, :-1] = self.is_committed[:, :-1] & ~self.is_committed[:, 1:]
        self.top_mw = self._highest_before_stops()
        self.level_mwh = {
            number: self._levels_mwh(self.units[number], results)
            for number in np.flatnonzero(self.is_store).tolist()
        }
        """By store, its scheduled level at the end of each interval."""

    def _highest_before_stops(self) -> Floats:
        """The highest output from which each unit can still meet its next day-ahead stop."""
        min_mw, is_out = self.min_mw[:, self.period_of], (self.forecast_mw <= 0)[:, self.period_of]
        down_mw = self.ramp_mw_per_h["down"] * self.period_h
        last_mw = np.where(self.ramps_above_min[:, None], min_mw + down_mw[:, None], np.inf)
        top_mw = np.where(self.stops_next, np.minimum(last_mw, self.stop_limit_mw[:, None]), np.inf)
        # An outage stops a unit from any output, unless it is one that plans for its limits.
        top_mw[:, :-1][is_out[:, 1:] & (self._figures("strict_limits", False) == 0)[:, None]] = np.inf
        fall_mw = down_mw[:, None] - np.diff(min_mw, axis=1) * self.ramps_above_min[:, None]
        goes_on = self.is_committed & ~self.stops_next
        for k in reversed(range(top_mw.shape[1] - 1)):
            top_mw[:, k] = np.where(goes_on[:, k], top_mw[:, k + 1] + fall_mw[:, k], top_mw[:, k])
        return top_mw

    def _levels_mwh(self, store: StorageUnit, results: Sequence[Result]) -> Floats:
        levels = [
            level for r in results for level in getattr(r.units.get(store.name), "level_mwh", None) or ()
        ]
        opening = self.opening_level_mwh(store.name)
        ends = np.arange(1, len(self.period_of) + 1) / self.ratio
        return np.interp(ends, np.arange(len(levels) + 1), [opening, *levels])

    def opening_level_mwh(self, name: str) -> float:
        store: Any = self.today.offers_and_consumers[name]
        levels = self.result.units[name].level_mwh
        return levels[-1] if levels and store.chooses_opening_level else store.initial_level_mwh

    def _lay_out_costs(self) -> None:
        tiers = (getattr(unit, "start_costs", ()) for unit in self.units)
        self.least_start_cost = self.by_period(
            self.by_period(tier.cost for tier in own).min(axis=0) if own else 0.0 for own in tiers
        )
        self.hourly_cost_at_min = self.running_cost(self.min_mw, np.arange(self.case.periods))
        hourly = self.hourly_cost_at_min * ~self.is_on
        spent = np.cumsum(hourly[:, self.period_of] * self.period_h, axis=1)
        self.cost_at_minimum = np.pad(spent, ((0, 0), (1, 0)))
        """By unit, a running total of the cost of minimum output in the intervals that it is off."""
        limit = max(self.case.price_cap, -self.case.price_floor, 1.0)
        dearest = max(np.abs(prices).max(initial=0.0) for prices in (self.price, self.reserve_price))
        self.last_resort_price = max(min(limit, DEFAULT_PRICE_CAP), 2 * float(dearest))
        """A price above every offer's, from which the costs of last resorts follow."""

    def _lay_out_demand(self, results: Sequence[Result]) -> None:
        case = self.case
        self.loads = {(load.participant, load.bus): row for row, load in enumerate(case.loads)}
        self.todays_loads = {(load.participant, load.bus) for load in self.today.loads}
        self.load_mw = self.by_period(load.demand_mw for load in case.loads)
        self.required_mw = {each.name: self.by_period([each.mw])[0] for each in case.requirements}

        self.awards: list[tuple[str, str]] = []
        """The name and bus of each award that stands."""
        awarded_mw, first = [], 0
        for result, virtual in zip(results, self.virtual, strict=False):
            for name, unit in result.units.items():
                if name in self.numbers or name in virtual:
                    continue
                for k, (bus, mw) in enumerate((unit.net_mw or {unit.bus: unit.output_mw}).items()):
                    own_mw = np.zeros((1 + len(case.products), case.periods))
                    reserves = (0.0 if k else award_mw(unit.schedule, each) for each in case.products)
                    own_mw[:, first : first + result.periods] = table([mw, *reserves], result.periods)
                    self.awards.append((name, bus))
                    awarded_mw.append(own_mw)
            if not first:
                self.todays_awards = len(self.awards)
            first += result.periods
        self.awarded_mw = np.reshape(awarded_mw, (len(awarded_mw), 1 + len(case.products), case.periods))
        """By award, energy and then each reserve product, and period."""


def _dispatched_part(case: Case, today: Case | None = None) -> Case:
    """The resolved case, with just the offers that are dispatched again. Its caps stay apart, as forecasts.

    For the next day, those are the offers that `today` has too.
    """
    whole, _ = resolved(replace(case, available_mw={}, look_ahead=None))
    offers = [_without_daily_limits(offer) for offer in whole.offers if is_dispatched(offer)]
    if today is not None:
        known = {(offer.name, offer.kind, offer.bus) for offer in today.offers}
        offers = [offer for offer in offers if (offer.name, offer.kind, offer.bus) in known]
    caps_mw = {
        offer.name: case.available_mw[offer.name] for offer in offers if offer.name in case.available_mw
    }
    # Naming each bus's carrier keeps those buses at which nothing is left.
    carriers = dict.fromkeys(case.buses if case.is_nodal else (), ELECTRICITY) | dict(case.carriers)
    load_mw: dict[tuple[str, str], Floats] = {}
    for load in case.loads:
        key = load.participant, load.bus
        load_mw[key] = load_mw.get(key, 0.0) + series(load.demand_mw, case.periods)
    return replace(
        whole,
        offers=tuple(offers),
        loads=tuple(Load(tuple(mw.tolist()), *key) for key, mw in load_mw.items()),
        available_mw=caps_mw,
        consumers=(),
        responders=(),
        carriers=carriers,
        price_floor=case.lowest_price,
    )


def _without_daily_limits(offer: Offer) -> Offer:
    """A horizon is held to what is left of those, and not to the day's."""
    if not (isinstance(offer, DailyLimitedOffer) and offer.has_daily_limits):
        return offer
    usual = {"min_energy_mwh": 0.0, "max_energy_mwh": None, "max_starts": None, "later_limits": ()}
    return replace(offer, **{name: value for name, value in usual.items() if hasattr(offer, name)})  # type: ignore[arg-type]


def _can_follow(today: Case, later: Case) -> bool:
    """Whether two days can be joined: they have the same buses and reserves, and no penalty by period."""

    def outline(case: Case) -> object:
        reserves = np.any(case.reserve_mw), tuple(case.products), [each.name for each in case.requirements]
        return case.period_minutes, case.buses, reserves

    penalties = [
        today.reserve_penalty_per_mwh,
        *(price for r in today.requirements for _, price in r.shortage),
    ]
    return outline(today) == outline(later) and not any(map(varies, penalties))


def _terms(unit: Offer) -> Terms:
    if isinstance(unit, ThermalUnit):
        steps = [(step.max_mw, step.price_per_mwh) for step in unit.steps]
        return Terms(unit.min_mw, unit.size_mw, steps, unit.no_load_cost_per_h)
    if isinstance(unit, StorageUnit):
        steps = [(unit.max_discharge_mw, unit.discharge_cost_per_mwh)]
        charge_mw, charge_cost = np.negative(unit.max_charge_mw), np.negative(unit.charge_cost_per_mwh)
        return Terms(charge_mw, unit.max_discharge_mw, steps, price_below_zero=charge_cost)
    assert isinstance(unit, ProfiledUnit | Converter)
    price = unit.price_per_mwh
    return Terms(unit.min_mw, unit.max_mw, [(unit.max_mw, price)], price_below_zero=price)
