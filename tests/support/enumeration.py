"""The convex hull dual value and the least cost by brute force, from the market's rules alone.

Every on/off pattern of every unit is listed. Each gets a weight and its own copy of the dispatch, scaled by
that weight; the network is written with voltage angles, once for each outage. With whole weights this is the
schedule.
"""

import math
from collections import defaultdict
from itertools import groupby, product

import pulp

from market_engine import DemandBid, ProfiledUnit, ThermalUnit


def at(value, t):
    return value[t] if isinstance(value, tuple) else value


def days_of(unit, periods):
    ends = [*(limits.begins for limits in unit.later_limits), periods]
    return [(range(limits.begins, end), limits) for limits, end in zip(unit.daily_limits, ends, strict=True)]


class Enumeration:
    def __init__(self, case, whole=False, endings=None):
        """`endings` holds the final levels that stand in for those of storage that gave way."""
        self.endings = endings or {}
        self.case, self.whole, self.hours = case, whole, case.period_minutes / 60
        self.problem, self.count, self.cost = pulp.LpProblem("enumeration"), 0, []
        self.net = {(bus, t): [] for bus in case.buses for t in range(case.periods)}
        self.reserve = [[] for _ in range(case.periods)]
        self.awards = defaultdict(list)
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
        rests = [hours for on, hours in runs[:-1] if not on]
        starts = [t for t, on in enumerate(pattern) if on and not (pattern[t - 1] if t else unit.initial.on)]
        for day, limits in days_of(unit, len(pattern)):
            if limits.max_starts is not None and sum(t in day for t in starts) > limits.max_starts:
                return None
        stops = sum(on for on, _ in runs[:-1])
        return stops * unit.stop_cost + sum(
            at([tier for tier in unit.start_costs if tier.after_h <= hours][-1].cost, t)
            for hours, t in zip(rests, starts, strict=True)
            if unit.start_costs
        )

    def limit_energy(self, unit, outputs, weight):
        """`outputs` holds the output of each period on."""
        for day, limits in days_of(unit, self.case.periods):
            mwh = pulp.lpSum(mw for t, mw in outputs.items() if t in day) * self.hours
            if limits.min_energy_mwh:
                self.problem += mwh >= weight * limits.min_energy_mwh
            if limits.max_energy_mwh is not None:
                self.problem += mwh <= weight * limits.max_energy_mwh

    def thermal(self, unit):
        periods, weights = self.case.periods, []
        opening_mw = min(unit.initial.output_mw, at(unit.steps[-1].max_mw, 0))
        for pattern in product([0, 1], repeat=periods):
            starts = self.start_costs(unit, pattern)
            if starts is None or (unit.initial.on and not pattern[0] and opening_mw > unit.stop_limit_mw):
                continue
            weight = self.new(high=1, price=starts / self.hours, integer=self.whole)
            weights.append(weight)
            counted_from = 0 if unit.ramps_total_output else 1
            was_on, outputs = unit.initial.on, {}
            before = weight * (opening_mw - counted_from * at(unit.min_mw, 0) if was_on else 0)
            for t, on in enumerate(pattern):
                now = reserve = 0 * weight
                if on:
                    output, reserve = self.period_on(unit, pattern, t, weight)
                    self.problem += output >= weight * at(unit.min_mw, t)
                    outputs[t] = output
                    now = output - counted_from * weight * at(unit.min_mw, t)
                else:
                    room_mw = min(at(unit.steps[-1].max_mw, t), unit.start_limit_mw)
                    self.problem += self.award(unit, t, weight, "up", offline=True) <= weight * room_mw
                if (on and was_on) or not unit.ramps_total_output:
                    if unit.ramp_up_mw_per_h < math.inf:
                        self.problem += now + reserve - before <= weight * unit.ramp_up_mw_per_h * self.hours
                    if unit.ramp_down_mw_per_h < math.inf:
                        self.problem += before - now <= weight * unit.ramp_down_mw_per_h * self.hours
                before, was_on = now, on
            self.limit_energy(unit, outputs, weight)
        self.problem += pulp.lpSum(weights) == 1

    def award(self, unit, t, weight, direction, offline=False, sustained=None):
        """The sum of a unit's awards in one direction. `sustained` collects the MWh that they need."""
        total = 0 * self.new(high=0)
        for offer in unit.reserves:
            product = next(product for product in self.case.products if product.name == offer.product)
            if product.direction == direction and (product.offline or not offline):
                cap_mw = min(offer.max_mw, 1000)
                if product.response_minutes and isinstance(unit, ThermalUnit):
                    cap_mw = min(
                        cap_mw, getattr(unit, f"ramp_{direction}_mw_per_h") * product.response_minutes / 60
                    )
                mw = self.new(price=offer.price_per_mwh)
                self.problem += mw <= weight * cap_mw
                self.awards[product.name, self.case.priced_at(unit.bus), t].append(mw)
                total += mw
                if sustained is not None:
                    sustained.append(mw * product.sustain_minutes / 60)
        return total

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
        self.problem += output + reserve + self.award(unit, t, weight, "up") <= weight * top_mw
        self.problem += output - self.award(unit, t, weight, "down") >= weight * at(unit.min_mw, t)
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
                mw = 0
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
                up, down = [], []
                self.problem += (
                    way * mw + self.award(unit, t, weight, "up", sustained=up)
                    <= weight * unit.max_discharge_mw
                )
                self.problem += (
                    self.award(unit, t, weight, "down", sustained=down) - way * mw
                    <= weight * unit.max_charge_mw
                )
                self.problem += pulp.lpSum(up) <= level * unit.discharge_efficiency
                self.problem += (
                    pulp.lpSum(down) * unit.charge_efficiency <= weight * unit.max_level_mwh - level
                )
            low_mwh, high_mwh = self.endings.get(unit.name, [unit.initial_level_mwh] * 2)
            self.problem += level >= weight * low_mwh
            self.problem += level <= weight * high_mwh
        self.problem += pulp.lpSum(weights) == 1

    def profiled(self, unit):
        outputs = {}
        for t in range(self.case.periods):
            outputs[t] = output = self.new(at(unit.min_mw, t), at(unit.max_mw, t), at(unit.price_per_mwh, t))
            self.problem += output + self.award(unit, t, 1, "up") <= at(unit.max_mw, t)
            self.problem += output - self.award(unit, t, 1, "down") >= at(unit.min_mw, t)
            self.net[self.case.priced_at(unit.bus), t].append(output)
        self.limit_energy(unit, outputs, 1)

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
            in_service = [line for line in case.lines if at(line.in_service, t)]
            lines = [line for line in in_service if line.kind == "line"]
            overload = {
                line.name: 0 if line.penalty_per_mwh is None else self.new(price=line.penalty_per_mwh)
                for line in in_service
            }
            flows = {}
            for link in in_service:
                if link.kind == "link":
                    flows[link.name] = flow = self.limited_flow(link, t, overload[link.name])
                    self.net[link.from_bus, t].append(-flow)
                    self.net[link.to_bus, t].append(flow)
            injection = {}
            for bus in case.buses:
                load_mw = sum(at(load.demand_mw, t) for load in case.loads if case.priced_at(load.bus) == bus)
                slack = self.new(0, most, case.price_cap) - self.new(0, most, -case.price_floor)
                injection[bus] = pulp.lpSum(self.net[bus, t]) + slack - load_mw
            flows |= self.power_flow(lines, t, self.shared(injection), overload, emergency=False)
            for interface in case.interfaces:
                across = self.new(None)
                terms = [at(weight, t) * flows.get(name, 0) for name, weight in interface.lines.items()]
                terms += [at(weight, t) * injection[bus] for bus, weight in interface.buses.items()]
                self.problem += across == pulp.lpSum(terms)
                for sign, limit_mw in ((1, interface.limit_mw), (-1, interface.reverse_limit_mw)):
                    if at(limit_mw, t) < math.inf:
                        self.problem += sign * across <= at(limit_mw, t)
            for lost in lines:
                others = [line for line in lines if line is not lost]
                if (case.contingencies == "all" or lost.name in case.contingencies) and joins(others, lost):
                    self.power_flow(others, t, injection, overload, emergency=True)
            self.problem += pulp.lpSum(self.reserve[t]) + self.new(0, most, case.price_cap) >= at(
                case.reserve_mw, t
            )
            for requirement in case.requirements:
                self.require(requirement, t, most)

    def shared(self, injection):
        """What is left at each bus after free exchanges within a flow-based domain."""
        case = self.case
        named = {bus for interface in case.interfaces for bus in interface.buses}
        if not named or any(line.kind == "line" for line in case.lines):
            return injection
        exports = {bus: self.new(None) for bus in injection if bus in named or not case.lines}
        self.problem += pulp.lpSum(exports.values()) == 0
        return {bus: mw - exports.get(bus, 0) for bus, mw in injection.items()}

    def power_flow(self, lines, t, injection, overload, emergency):
        angle = {bus: self.new(None) for bus in self.case.buses}
        leaving, found = {bus: [] for bus in angle}, {}
        for line in lines:
            found[line.name] = flow = self.limited_flow(line, t, overload[line.name], emergency)
            self.problem += (flow - line.phase_shift_mw) * line.reactance == angle[line.from_bus] - angle[
                line.to_bus
            ]
            leaving[line.from_bus].append(flow)
            leaving[line.to_bus].append(-flow)
        for bus, flows in leaving.items():
            self.problem += injection[bus] == pulp.lpSum(flows)
        return found

    def limited_flow(self, line, t, overload, emergency=False):
        flow, limits = self.new(None), [line.limit_mw, line.reverse_limit_mw]
        if emergency and line.emergency_limit_mw is not None:
            limits = [line.emergency_limit_mw] * 2
        for sign, limit_mw in zip((1, -1), limits, strict=True):
            limit_mw = at(line.limit_mw if limit_mw is None else limit_mw, t)
            if limit_mw < math.inf:
                self.problem += sign * flow <= limit_mw + overload
        return flow

    def require(self, requirement, t, most):
        held = [
            mw
            for name in requirement.products
            for bus in requirement.buses or self.case.buses
            for mw in self.awards[name, bus, t]
        ]
        from_mw = 0
        for to_mw, price in requirement.shortage:
            held.append(self.new(high=None if to_mw == math.inf else to_mw - from_mw, price=price))
            from_mw = to_mw
        self.problem += pulp.lpSum(held) + self.new(0, most, self.case.price_cap) >= requirement.mw


def joins(lines, lost):
    """Whether these lines still join the ends of the one that is lost."""
    reached = {lost.from_bus}
    for _ in lines:
        reached |= {
            end
            for line in lines
            if reached & {line.from_bus, line.to_bus}
            for end in (line.from_bus, line.to_bus)
        }
    return lost.to_bus in reached


def penalties(case, result):
    """What a schedule's overloads and priced shortfalls cost, which is no part of `result.cost`."""
    total = 0
    for item in result.imbalances:
        if item.kind == "overload":
            total += item.mw * next(line.penalty_per_mwh for line in case.lines if line.name == item.place)
        for requirement in case.requirements:
            from_mw = 0
            for to_mw, price in requirement.shortage if requirement.name == item.place else ():
                total, from_mw = total + price * max(min(item.mw, to_mw) - from_mw, 0), to_mw
    return total * case.period_minutes / 60
