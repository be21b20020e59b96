"""A thermal unit's mixed-integer model, used in the day's model and to verify the kernel.

It has on, start and stop variables, with output counted above minimum. Start-up and shut-down limits tighten
the capacity, ramp and step limits, and a start is matched to the stop that makes it cheaper.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import le

from market_engine.clearing.arrays import Floats
from market_engine.clearing.resources.plans import COST, IS_ON, MW, OFF
from market_engine.clearing.resources.thermal.unit import LimitedDay, Thermal
from market_engine.clearing.solver.formulation import Part, Quantity, Terms, negated
from market_engine.market.reserves import ReserveProduct


def _is_zero(quantity: Quantity) -> bool:
    return type(quantity) is float and quantity == 0


class ThermalModel:
    """Writes a unit's model into `part`. With `relaxed`, on/off is a fraction that scales all but steps."""

    def __init__(
        self,
        part: Part,
        unit: Thermal,
        status: Sequence[int],
        products: Sequence[ReserveProduct],
        reserves: Floats,
        relaxed: bool,
    ) -> None:
        self.part, self.unit, self.status, self.relaxed = part, unit, status, relaxed
        self.periods = periods = len(status)
        self.on = [part.decision("on", 0, t, fixed, relaxed) for t, fixed in enumerate(status)]
        self.was_on = [float(unit.initially_on), *self.on]
        self.start: list[Quantity] = [0.0] * periods
        self.stop: list[Quantity] = [0.0] * (periods + 1)
        self.above_min: list[Terms] = [[] for _ in range(periods)]
        self.spinning: list[Terms] = [[] for _ in range(periods)]
        # A run that began before a forced stop owes no minimum up time after it.
        self.earliest_run = [0] * periods
        for t in range(1, periods):
            self.earliest_run[t] = t if unit.limit(t - 1).cut_short else self.earliest_run[t - 1]
        if not unit.memoryless:
            self._add_minimum_times()
            self._add_start_costs()
        offered = [(leg, *pair) for leg, pair in enumerate(zip(products, reserves.tolist(), strict=True), 1)]
        for t in range(periods):
            if status[t] != OFF:
                self._add_output(t)
            self._add_reserves(
                t, [(leg, p, caps[t], prices[t]) for leg, p, (caps, prices) in offered if caps[t] > 0]
            )
        if unit.ramps:
            self._add_ramps()
        for day in unit.limited_days:
            self._add_daily_limits(day)

    def _add_daily_limits(self, day: LimitedDay) -> None:
        periods = range(day.begins, day.ends)
        if day.most_starts < math.inf:
            self.part.at_most("max_starts", [(self.start[t], 1) for t in periods], day.most_starts)
        energy = [term for t in periods for term in self.part.fields[MW, t]]
        if day.limits_energy:
            self.part.at_most("max_energy", energy, day.most_energy)
        if day.least_energy:
            self.part.at_most("min_energy", negated(energy), -day.least_energy)

    def _add_minimum_times(self) -> None:
        part, unit = self.part, self.unit
        for t, (before, now) in enumerate(pairwise(self.was_on)):
            if type(before) is float and type(now) is float:
                self.start[t], self.stop[t] = max(now - before, 0.0), max(before - now, 0.0)
            else:
                self.start[t], self.stop[t] = part.variable("start", t, 1), part.variable("stop", t, 1)
                part.equal("switch", [(now, 1), (before, -1), (self.start[t], -1), (self.stop[t], 1)])
        starts = [(t, start) for t, start in enumerate(self.start) if not _is_zero(start)]
        stops = [(t, stop) for t, stop in enumerate(self.stop) if not _is_zero(stop)]
        for t, on in enumerate(self.on):
            since = max(t - unit.min_up + 1, self.earliest_run[t])
            if recent := [(start, 1.0) for s, start in starts if since <= s <= t]:
                part.at_most("min_up", [*recent, (on, -1)])
            if recent := [(stop, 1.0) for s, stop in stops if t - unit.min_down < s <= t]:
                part.at_most("min_down", [*recent, (on, 1)], 1)

    def _add_start_costs(self) -> None:
        unit = self.unit
        if all(map(_is_zero, self.start)):
            return
        tiers = [*unit.restart_tiers[unit.min_down :], *(() if unit.initially_on else unit.first_start_tiers)]
        coldest = max(tiers, default=0)
        if all(all(map(le, *pair)) for pair in pairwise(unit.start_costs[: coldest + 1])):
            self._match_starts_to_stops(unit.start_costs[coldest])
        else:
            self._charge_each_rest()

    def _match_starts_to_stops(self, dearest_costs: Sequence[float]) -> None:
        """Charge each start the dearest cost, less a discount if it is matched to a recent stop."""
        part, unit = self.part, self.unit
        uses: dict[int, Terms] = {}
        stops = [s for s in range(self.periods) if not _is_zero(self.stop[s])]
        for t, (start, dearest) in enumerate(zip(self.start, dearest_costs, strict=True)):
            if _is_zero(start):
                continue
            rests = {s: unit.restart_cost(t, t - s) for s in stops if t - s >= unit.min_down}
            if not unit.initially_on:
                rests[-1] = unit.first_start_cost(t)
            matches: Terms = []
            part.report(COST, t, [(start, dearest)])
            for s, cost in rests.items():
                if cost < dearest:
                    match = part.variable(f"rested_since_{s + 1}", t, 1)
                    part.report(COST, t, [(match, cost - dearest)])
                    matches.append((match, 1))
                    uses.setdefault(s, []).append((match, 1))
            if matches:
                part.at_most("one_rest", [*matches, (start, -1)])
        for s, matches in uses.items():
            part.at_most("one_start", [*matches, (self.stop[s] if s >= 0 else 1.0, -1)])

    def _charge_each_rest(self) -> None:
        """Add start costs for each length of time off. Matching fails if a longer rest can be cheaper."""
        part, unit = self.part, self.unit
        for t, start in enumerate(self.start):
            if _is_zero(start):
                continue
            paid = part.variable("start_cost", t, float("inf"))
            part.report(COST, t, [(paid, 1)])
            # A fraction of a start must pay too, as that includes the stop cost.
            part.at_most("cheapest_start", [(start, min(costs[t] for costs in unit.start_costs)), (paid, -1)])
            rests = [(s, self.stop[s], unit.restart_cost(t, t - s)) for s in range(t - unit.min_down + 1)]
            if not unit.initially_on:
                rests.append((0, 1.0, unit.first_start_cost(t)))
            for s, stopped, cost in rests:
                since: Terms = [(on, -cost) for on in self.on[s:t]]
                part.at_most("rest", [(start, cost), (stopped, cost), *since, (paid, -1)], cost)

    def _first_and_last_mw(self, t: int) -> tuple[float, float]:
        """The most output above minimum in a run's first period, and in its last."""
        limit = self.unit.limit(t)
        return min(limit.start_room_mw, limit.start_ramp_mw), min(limit.stop_room_mw, limit.stop_ramp_mw)

    def _limit(
        self, name: str, terms: Terms, t: int, most_mw: float, first_mw: float, last_mw: float
    ) -> None:
        """Cap `terms` at `most_mw` when on, `first_mw` after a start and `last_mw` before a stop."""
        on, start, stop = (self.on[t], -most_mw), self.start[t], self.stop[t + 1]
        if self.unit.min_up > 1 or most_mw in (first_mw, last_mw):
            self.part.at_most(name, [*terms, on, (start, most_mw - first_mw), (stop, most_mw - last_mw)])
        else:
            self.part.at_most(
                name, [*terms, on, (start, most_mw - first_mw), (stop, max(first_mw - last_mw, 0))]
            )
            self.part.at_most(
                name, [*terms, on, (stop, most_mw - last_mw), (start, max(last_mw - first_mw, 0))]
            )

    def _steps(self, name: str, t: int, steps: Sequence[tuple[float, float]]) -> Terms:
        taken: Terms = []
        for k, (width_mw, price) in enumerate(steps, 1):
            taken.append((self.part.variable(f"{name}_{k}", t, width_mw), 1))
            self.part.report(COST, t, [(taken[-1][0], price)])
            self.part.steps.append((taken[-1][0], 0, t, width_mw, price))
        return taken

    def _add_output(self, t: int) -> None:
        part, curve, on = self.part, self.unit.curve(t), self.on[t]
        steps = self._steps("step", t, curve.steps)
        part.report(IS_ON, t, [(on, 1)])
        if self.relaxed:
            above_min = part.variable("above_min", t, curve.span_mw)
            part.equal(
                "output",
                [*steps, *self._steps("low_step", t, curve.low_steps), (on, -curve.min_mw), (above_min, -1)],
            )
            part.report(COST, t, [(on, curve.no_load_cost)])
            self.above_min[t] = [(above_min, 1)]
        else:
            part.report(COST, t, [(on, curve.cost_at_min)])
            self.above_min[t] = steps
            below_mw, ends_mw = 0.0, self._first_and_last_mw(t)
            is_running = type(on) is float and _is_zero(self.start[t]) and _is_zero(self.stop[t + 1])
            for step, (width_mw, _) in zip(() if is_running else steps, curve.steps, strict=False):
                self._limit(
                    "step", [step], t, width_mw, *(min(max(mw - below_mw, 0.0), width_mw) for mw in ends_mw)
                )
                below_mw += width_mw
        part.report(MW, t, [(on, curve.min_mw), *self.above_min[t]])

    def _add_reserves(self, t: int, offered: Sequence[tuple[int, ReserveProduct, float, float]]) -> None:
        part, on, limit = self.part, self.on[t], self.unit.limit(t)
        up: Terms = []
        down: Terms = []
        offline: Terms = []
        for leg, product, cap_mw, price in offered:
            if not _is_zero(on) and product.shares_ramp:
                self.spinning[t].append((part.variable(f"reserve_{leg}", t, cap_mw), 1))
                part.report(MW + leg, t, self.spinning[t][-1:])
            elif not _is_zero(on):
                award = self._award(f"reserve_{leg}", leg, t, cap_mw, price)
                if type(on) is not float:
                    part.at_most("reserve_cap", [(award, 1), (on, -cap_mw)])
                (up if product.direction == "up" else down).append((award, 1))
            if product.offline and not (type(on) is float and on == 1):
                offline.append((self._award(f"offline_reserve_{leg}", leg, t, cap_mw, price), 1))
                part.at_most("offline_cap", [offline[-1], (on, cap_mw)], cap_mw)
        if offline:
            part.at_most("offline_room", [*offline, (on, limit.offline_room_mw)], limit.offline_room_mw)
        if down:
            part.at_most("footroom", [*down, *negated(self.above_min[t])])
        span_mw, (first_mw, _) = self.unit.curve(t).span_mw, self._first_and_last_mw(t)
        if up:
            self._limit(
                "headroom", [*self.above_min[t], *up], t, span_mw, limit.start_room_mw, limit.stop_room_mw
            )
        if not _is_zero(on) and (self.spinning[t] or self.relaxed or min(first_mw, limit.stop_room_mw) < 0):
            self._limit(
                "capacity", [*self.above_min[t], *self.spinning[t]], t, span_mw, first_mw, limit.stop_room_mw
            )

    def _award(self, name: str, leg: int, t: int, cap_mw: float, price: float) -> Quantity:
        award = self.part.variable(name, t, cap_mw)
        self.part.report(MW + leg, t, [(award, 1)])
        self.part.report(COST, t, [(award, price)])
        self.part.steps.append((award, leg, t, cap_mw, price))
        self.part.kept_low.append((award, 1))
        return award

    def _add_ramps(self) -> None:
        part, unit = self.part, self.unit
        before: Terms = [(unit.initial_above_min_mw, 1)]
        for t, now in enumerate(self.above_min):
            up_mw, down_mw = unit.limit(t).ramp_up_mw, unit.limit(t).ramp_down_mw
            if self.status[t] != OFF and up_mw < unit.curve(t).span_mw:
                allowed: Terms = [
                    (self.on[t], -up_mw),
                    (self.start[t], up_mw - self._first_and_last_mw(t)[0]),
                ]
                part.at_most("ramp_up", [*now, *self.spinning[t], *negated(before), *allowed])
                self._add_climb(t)
            last_mw = self._first_and_last_mw(t - 1)[1] if t else max(down_mw, unit.initial_above_min_mw)
            if not _is_zero(self.was_on[t]) and (
                min(down_mw, unit.limit(t - 1).stop_ramp_mw if t else down_mw)
                < unit.curve(max(t - 1, 0)).span_mw
            ):
                allowed = [(self.was_on[t], -down_mw), (self.stop[t], down_mw - last_mw)]
                part.at_most("ramp_down", [*before, *negated(now), *allowed])
            before = now

    def _add_climb(self, t: int) -> None:
        """Add a valid inequality: a unit that started recently cannot have ramped to its maximum."""
        unit, span_mw = self.unit, self.unit.curve(t).span_mw
        short: Terms = []
        climbed_mw = 0.0
        for started in range(t, max(t - unit.min_up, self.earliest_run[t] - 1), -1):
            reached_mw = max(self._first_and_last_mw(started)[0], 0.0) + climbed_mw
            if reached_mw >= span_mw:
                break
            if type(self.start[started]) is not float:
                short.append((self.start[started], span_mw - reached_mw))
            climbed_mw += unit.limit(started).ramp_up_mw
        if len(short) > 1:
            self.part.at_most(
                "climb", [*self.above_min[t], *self.spinning[t], (self.on[t], -span_mw), *short]
            )
