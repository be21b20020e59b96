"""The convex hull dual value and the least cost by brute force, from the market's rules alone.

Every on/off pattern of every unit is listed. Each gets a weight and its own copy of the dispatch, scaled
by that weight; the network is written with voltage angles. With whole weights this is the schedule.
"""

import math
from itertools import groupby, product

import pulp

from market_engine import DemandBid, ProfiledUnit, ThermalUnit


def at(value, t):
    return value[t] if isinstance(value, tuple) else value


class Enumeration:
    def __init__(self, case, whole=False):
        self.case, self.whole, self.hours = case, whole, case.period_minutes / 60
        self.problem, self.count, self.cost = pulp.LpProblem("enumeration"), 0, []
        self.net = {(bus, t): [] for bus in case.buses for t in range(case.periods)}
        self.reserve = [[] for _ in range(case.periods)]
        for offer in case.offers:
            add = {ThermalUnit: self.thermal, ProfiledUnit: self.profiled, DemandBid: self.bid}
            add.get(type(offer), self.storage)(offer)
        self.network()

    def value(self):
        """The optimum, or None where whole weights cannot balance without a last resort."""
        self.problem += pulp.lpSum(self.cost)
        self.problem.solve(pulp.HiGHS(msg=False, gapRel=0))
        return pulp.value(self.problem.objective) if self.problem.status == 1 else None

    def new(self, low=0, high=None, price=0, integer=False):
        self.count += 1
        variable = self.problem.add_variable(
            f"x{self.count}", low, high, "Integer" if integer else "Continuous"
        )
        self.cost.append(variable * price * self.hours)
        return variable

    def start_costs(self, unit, pattern):
        """What the pattern's starts cost, or None if it breaks a minimum time."""
        runs = [[on, len(list(run)) * self.hours] for on, run in groupby(pattern)]
        if runs[0][0] == unit.initial.on:
            runs[0][1] += unit.initial.hours
        else:
            runs.insert(0, [unit.initial.on, unit.initial.hours])
        if any(hours < (unit.min_up_h if on else unit.min_down_h) - 1e-9 for on, hours in runs[:-1]):
            return None
        owed_h = 0 if unit.initial.on else unit.min_down_h - unit.initial.hours
        if unit.must_run and any(not on and t * self.hours >= owed_h - 1e-9 for t, on in enumerate(pattern)):
            return None
        rests = [hours for on, hours in runs[:-1] if not on and unit.start_costs]
        return sum([tier for tier in unit.start_costs if tier.after_h <= hours][-1].cost for hours in rests)

    def thermal(self, unit):
        periods, weights = self.case.periods, []
        opening_mw = min(unit.initial.output_mw, at(unit.steps[-1].max_mw, 0))
        for pattern in product([0, 1], repeat=periods):
            starts = self.start_costs(unit, pattern)
            if starts is None or (unit.initial.on and not pattern[0] and opening_mw > unit.stop_limit_mw):
                continue
            weight = self.new(high=1, price=starts / self.hours, integer=self.whole)
            weights.append(weight)
            before = weight * (opening_mw - at(unit.min_mw, 0) if unit.initial.on else 0)
            for t, on in enumerate(pattern):
                above = reserve = 0 * weight
                if on:
                    output, reserve = self.period_on(unit, pattern, t, weight)
                    above = output - weight * at(unit.min_mw, t)
                    self.problem += above >= 0
                if unit.ramp_up_mw_per_h < math.inf:
                    self.problem += above + reserve - before <= weight * unit.ramp_up_mw_per_h * self.hours
                if unit.ramp_down_mw_per_h < math.inf:
                    self.problem += before - above <= weight * unit.ramp_down_mw_per_h * self.hours
                before = above
        self.problem += pulp.lpSum(weights) == 1

    def period_on(self, unit, pattern, t, weight):
        output, from_mw = 0, 0
        for step in unit.steps:
            taken = self.new(price=at(step.price_per_mwh, t))
            self.problem += taken <= weight * (at(step.max_mw, t) - from_mw)
            output, from_mw = output + taken, at(step.max_mw, t)
        reserve, top_mw = self.new(high=None if unit.offers_reserve else 0), from_mw
        if not (pattern[t - 1] if t else unit.initial.on):
            top_mw = min(top_mw, unit.start_limit_mw)
        if pattern[t + 1 : t + 2] == (0,):
            top_mw = min(top_mw, unit.stop_limit_mw)
        self.problem += output + reserve <= weight * top_mw
        self.cost.append(weight * unit.no_load_cost_per_h * self.hours)
        self.net[self.case.priced_at(unit.bus), t].append(output)
        self.reserve[t].append(reserve)
        return output, reserve

    def storage(self, unit):
        weights = []
        for pattern in product([-1, 0, 1], repeat=self.case.periods):
            weight = self.new(high=1, integer=self.whole)
            weights.append(weight)
            level = weight * unit.initial_level_mwh
            for t, way in enumerate(pattern):
                if way:
                    mw = self.new(price=unit.discharge_cost_per_mwh if way > 0 else unit.charge_cost_per_mwh)
                    self.problem += mw <= weight * (unit.max_discharge_mw if way > 0 else unit.max_charge_mw)
                    self.problem += mw >= weight * (unit.min_discharge_mw if way > 0 else unit.min_charge_mw)
                    level = level + mw * self.hours * (
                        -1 / unit.discharge_efficiency if way > 0 else unit.charge_efficiency
                    )
                    self.problem += level >= 0
                    self.problem += level <= weight * unit.max_level_mwh
                    self.net[self.case.priced_at(unit.bus), t].append(way * mw)
            self.problem += level == weight * unit.initial_level_mwh
        self.problem += pulp.lpSum(weights) == 1

    def profiled(self, unit):
        for t in range(self.case.periods):
            output = self.new(at(unit.min_mw, t), at(unit.max_mw, t), at(unit.price_per_mwh, t))
            self.net[self.case.priced_at(unit.bus), t].append(output)

    def bid(self, bid):
        for t in range(self.case.periods):
            from_mw = 0
            for step in bid.steps:
                self.net[self.case.priced_at(bid.bus), t].append(
                    self.new(from_mw - step.max_mw, 0, step.price_per_mwh)
                )
                from_mw = step.max_mw

    def network(self):
        case, most = self.case, 0 if self.whole else None
        for t in range(case.periods):
            angle = {bus: self.new(None) for bus in case.buses}
            for line in case.lines:
                flow = self.new(-line.limit_mw, line.limit_mw)
                self.problem += flow * line.reactance == angle[line.from_bus] - angle[line.to_bus]
                self.net[line.from_bus, t].append(-flow)
                self.net[line.to_bus, t].append(flow)
            for bus in case.buses:
                load_mw = sum(at(load.demand_mw, t) for load in case.loads if case.priced_at(load.bus) == bus)
                resorts = self.new(0, most, case.price_cap) - self.new(0, most, -case.price_floor)
                self.problem += pulp.lpSum(self.net[bus, t]) + resorts == load_mw
            self.problem += pulp.lpSum(self.reserve[t]) + self.new(0, most, case.price_cap) >= at(
                case.reserve_mw, t
            )
