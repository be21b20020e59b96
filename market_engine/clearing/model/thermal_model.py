"""A thermal unit as a mixed-integer program: the commitment oracle's part, and the compiled answer's
reference.

It has on, start and stop variables, with output counted above minimum. Start-up and shut-down limits
tighten the capacity, ramp and step limits, and a start is matched to the stop that makes it cheaper.
"""

from collections.abc import Sequence
from itertools import pairwise

from market_engine.clearing.model.formulation import Formulation, Quantity, Terms, UnitModel
from market_engine.clearing.model.plans import COST, IS_ON, MW, RESERVE_MW
from market_engine.clearing.model.thermal import FREE, OFF, Thermal


def thermal_model(
    unit: Thermal, status: Sequence[int] | None = None, dispatchable: bool = False
) -> UnitModel:
    """`dispatchable` lets on/off be a fraction that scales the limits and fixed costs, but not the steps."""
    builder = _ThermalModel(unit, unit.status if status is None else status, dispatchable)
    if not unit.memoryless:
        builder.add_minimum_times()
        builder.add_start_costs()
    for t in range(builder.periods):
        builder.add_output(t)
    if unit.ramps:
        builder.add_ramps()
    return builder.model.finished()


def _negated(terms: Terms) -> Terms:
    return [(quantity, -coefficient) for quantity, coefficient in terms]


def _never(quantity: Quantity) -> bool:
    return isinstance(quantity, float) and quantity == 0


class _ThermalModel:
    def __init__(self, unit: Thermal, status: Sequence[int], dispatchable: bool) -> None:
        self.unit, self.status, self.dispatchable = unit, status, dispatchable
        self.periods = periods = len(status)
        self.model = model = Formulation(periods)
        self.on = [
            model.variable("on", t, 1, integer=not dispatchable) if wish == FREE else float(wish)
            for t, wish in enumerate(status)
        ]
        self.was_on = [float(unit.initially_on), *self.on]
        self.start: list[Quantity] = [0.0] * periods
        self.stop: list[Quantity] = [0.0] * (periods + 1)
        self.above_min: list[Terms] = [[] for _ in range(periods)]
        self.reserve: list[Quantity] = [0.0] * periods

    def add_minimum_times(self) -> None:
        model, unit = self.model, self.unit
        for t, (before, now) in enumerate(pairwise(self.was_on)):
            if isinstance(before, float) and isinstance(now, float):
                self.start[t], self.stop[t] = max(now - before, 0.0), max(before - now, 0.0)
            else:
                self.start[t], self.stop[t] = model.variable("start", t, 1), model.variable("stop", t, 1)
                model.equal([(now, 1), (before, -1), (self.start[t], -1), (self.stop[t], 1)])
        starts = [(t, start) for t, start in enumerate(self.start) if not _never(start)]
        stops = [(t, stop) for t, stop in enumerate(self.stop) if not _never(stop)]
        for t, on in enumerate(self.on):
            if recent := [(start, 1.0) for s, start in starts if t - unit.min_up < s <= t]:
                model.at_most([*recent, (on, -1)])
            if recent := [(stop, 1.0) for s, stop in stops if t - unit.min_down < s <= t]:
                model.at_most([*recent, (on, 1)], 1)

    def add_start_costs(self) -> None:
        unit = self.unit
        costs = [*unit.restart_costs[unit.min_down :], *(() if unit.initially_on else unit.first_start_costs)]
        rising = all(
            a <= b for series in (unit.restart_costs, unit.first_start_costs) for a, b in pairwise(series)
        )
        if rising:
            self._match_starts_to_stops(max(costs, default=0.0))
        else:
            self._charge_each_rest()

    def _match_starts_to_stops(self, dearest: float) -> None:
        model, unit = self.model, self.unit
        uses: dict[int, Terms] = {}
        stops = [s for s in range(self.periods) if not _never(self.stop[s])]
        for t, start in enumerate(self.start):
            if _never(start):
                continue
            rests = {s: unit.restart_costs[t - s] for s in stops if t - s >= unit.min_down}
            if not unit.initially_on:
                rests[-1] = unit.first_start_costs[t]
            matches: Terms = []
            model.report(COST, t, [(start, dearest)])
            for s, cost in rests.items():
                if cost < dearest:
                    match = model.variable(f"rested_since_{s + 1}", t, 1)
                    model.report(COST, t, [(match, cost - dearest)])
                    matches.append((match, 1))
                    uses.setdefault(s, []).append((match, 1))
            if matches:
                model.at_most([*matches, (start, -1)])
        for s, matches in uses.items():
            model.at_most([*matches, (self.stop[s] if s >= 0 else 1.0, -1)])

    def _charge_each_rest(self) -> None:
        """Where a longer rest can be cheaper, a start could be matched to a stop that was not the last."""
        model, unit = self.model, self.unit
        for t, start in enumerate(self.start):
            if _never(start):
                continue
            paid = model.variable("start_cost", t, float("inf"))
            model.report(COST, t, [(paid, 1)])
            rests = [(s, self.stop[s], unit.restart_costs[t - s]) for s in range(t - unit.min_down + 1)]
            if not unit.initially_on:
                rests.append((0, 1.0, unit.first_start_costs[t]))
            for s, stopped, cost in rests:
                since: Terms = [(on, -cost) for on in self.on[s:t]]
                model.at_most([(start, cost), (stopped, cost), *since, (paid, -1)], cost)

    def _first_and_last_mw(self, t: int) -> tuple[float, float, float]:
        """The most above minimum in a run's first period, and in its last with and without reserve."""
        unit, curve = self.unit, self.unit.curves[t]
        first_mw = min(unit.start_limit_mw - curve.min_mw, unit.ramp_up_mw, curve.span_mw)
        last_mw = min(unit.stop_limit_mw - curve.min_mw, curve.span_mw)
        return first_mw, last_mw, min(last_mw, unit.ramp_down_mw)

    def _limit(self, terms: Terms, t: int, most_mw: float, first_mw: float, last_mw: float) -> None:
        """`terms` are at most `most_mw` when on, `first_mw` after a start and `last_mw` before a stop."""
        on, start, stop = (self.on[t], -most_mw), self.start[t], self.stop[t + 1]
        if self.unit.min_up > 1 or most_mw in (first_mw, last_mw):
            self.model.at_most([*terms, on, (start, most_mw - first_mw), (stop, most_mw - last_mw)])
        else:
            self.model.at_most([*terms, on, (start, most_mw - first_mw), (stop, max(first_mw - last_mw, 0))])
            self.model.at_most([*terms, on, (stop, most_mw - last_mw), (start, max(last_mw - first_mw, 0))])

    def add_output(self, t: int) -> None:
        if self.status[t] == OFF:
            return
        model, unit, curve, on = self.model, self.unit, self.unit.curves[t], self.on[t]
        first_mw, last_mw, last_output_mw = self._first_and_last_mw(t)
        steps: Terms = [(model.step(f"step_{k}", t, *step), 1) for k, step in enumerate(curve.steps)]
        model.report(IS_ON, t, [(on, 1)])
        if self.dispatchable:
            steps += [(model.step(f"low_step_{k}", t, *step), 1) for k, step in enumerate(curve.low_steps)]
            above_min = model.variable("above_min", t, curve.span_mw)
            model.equal([*steps, (on, -curve.min_mw), (above_min, -1)])
            model.report(COST, t, [(on, curve.no_load_cost)])
            self.above_min[t] = [(above_min, 1)]
        else:
            model.report(COST, t, [(on, curve.cost_at_min)])
            self.above_min[t] = steps
            below_mw = 0.0
            for step, (width_mw, _) in zip(steps, curve.steps, strict=True):
                ends = (min(max(mw - below_mw, 0.0), width_mw) for mw in (first_mw, last_output_mw))
                self._limit([step], t, width_mw, *ends)
                below_mw += width_mw
        model.report(MW, t, [(on, curve.min_mw), *self.above_min[t]])
        if unit.offers_reserve and curve.span_mw > 0:
            self.reserve[t] = model.variable("reserve", t, curve.span_mw)
            model.report(RESERVE_MW, t, [(self.reserve[t], 1)])
        if unit.offers_reserve or self.dispatchable or min(first_mw, last_mw) < 0:
            self._limit([*self.above_min[t], (self.reserve[t], 1)], t, curve.span_mw, first_mw, last_mw)

    def add_ramps(self) -> None:
        model, unit = self.model, self.unit
        up_mw, down_mw = unit.ramp_up_mw, unit.ramp_down_mw
        before: Terms = [(unit.initial_above_min_mw, 1)]
        for t, now in enumerate(self.above_min):
            if self.status[t] != OFF and up_mw < unit.curves[t].span_mw:
                first_mw = self._first_and_last_mw(t)[0]
                allowed: Terms = [(self.on[t], -up_mw), (self.start[t], up_mw - first_mw)]
                model.at_most([*now, (self.reserve[t], 1), *_negated(before), *allowed])
                self._add_climb(t)
            if before and down_mw < unit.curves[max(t - 1, 0)].span_mw:
                last_mw = self._first_and_last_mw(t - 1)[2] if t else down_mw
                allowed = [(self.was_on[t], -down_mw), (self.stop[t], down_mw - last_mw)]
                model.at_most([*before, *_negated(now), *allowed])
            before = now

    def _add_climb(self, t: int) -> None:
        """A unit that started a few periods ago cannot have reached its maximum. This only tightens."""
        unit, span_mw = self.unit, self.unit.curves[t].span_mw
        short: Terms = []
        for ago in range(min(unit.min_up, t + 1)):
            reached_mw = max(self._first_and_last_mw(t - ago)[0], 0.0) + ago * unit.ramp_up_mw
            if reached_mw >= span_mw:
                break
            if not isinstance(self.start[t - ago], float):
                short.append((self.start[t - ago], span_mw - reached_mw))
        if len(short) > 1:
            self.model.at_most([*self.above_min[t], (self.reserve[t], 1), (self.on[t], -span_mw), *short])
