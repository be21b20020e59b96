"""The balance, the flows and the price differences of one real-time interval."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from market_engine.checker.interfaces import excess_over, weighted_flow_mw
from market_engine.checker.power_flow import PowerFlow
from market_engine.checker.tolerance import PRICE, RELATIVE, shown
from market_engine.market.attributes import in_periods
from market_engine.market.availability import capped_lines
from market_engine.market.case import Case
from market_engine.market.network import ALL_LINES, Line
from market_engine.market.real_time import Actuals, Interval

_MOST_KEPT_FACTORS = 5_000_000


class IntervalGrid:
    """Checks intervals on a case's grid. It keeps the last grid's factors."""

    def __init__(self, case: Case, buses: Sequence[str]) -> None:
        self._case, self._buses = case, buses
        self._lines_in = lru_cache(maxsize=1)(self._find_lines_in)
        self._last: _Limits | None = None

    def problems(
        self,
        period: int,
        actuals: Actuals,
        interval: Interval,
        net_mw: np.ndarray,
        link_flows_mw: Mapping[str, float],
        slack_mw: float,
    ) -> Iterator[str]:
        """`net_mw` is each bus's supply less its demand, with what is shed or spilled."""
        lines = self._lines_in(period, tuple(actuals.line_outages_mw.items()))
        if self._last is None or self._last.lines != lines:
            self._last = _Limits(self._case, self._buses, lines)
        limits, flow, slack_mw = self._last, self._last.flow, 10 * slack_mw
        overloads_mw = {each.place: each.mw for each in interval.imbalances if each.kind == "overload"}
        prices = np.array(list(interval.price_per_mwh.values()))
        slack = PRICE + 10 * RELATIVE * np.abs(prices).max()
        injected_mw, excesses_mw, flows_mw = net_mw.copy(), {}, dict(link_flows_mw)
        binding = [each._replace(period=period + 1) for each in interval.constraints]
        for link in limits.links:
            mw, start, end = link_flows_mw[link.name], limits.rows[link.from_bus], limits.rows[link.to_bus]
            injected_mw[start] -= mw
            injected_mw[end] += mw
            excesses_mw[link] = max(mw - link.limit_in(0, False, False), -mw - link.limit_in(0, True, False))
            own = sum(flow.price_step(each, link) for each in binding)
            if not abs(prices[end] - prices[start] - own) <= slack:
                yield f"the price of link {link.name} is not the gap between those of its ends"
        for island in np.flatnonzero(
            ~(np.abs(totals_mw := np.bincount(flow.island, injected_mw)) <= slack_mw)
        ):
            bus = self._buses[int((flow.island == island).argmax())]
            yield f"supply less demand is {shown(totals_mw[island])} MW around {bus}, not zero"
        rest = prices - flow.price_offsets([(each, 0) for each in binding], 1)[:, 0] if binding else prices
        if flow.flow_based and not np.ptp(rest[flow.flow_based]) <= slack:
            yield "interface prices do not explain the gaps between the prices of the flow-based domain"
        if flow.lines:
            excess_mw = limits.excess_mw(on_lines_mw := flow.flows_mw(injected_mw[:, None])[:, 0])
            flows_mw |= zip(flow.numbers, on_lines_mw, strict=True) if flow.interfaces else ()
            excesses_mw |= {
                flow.lines[k]: excess_mw[k] for k in np.flatnonzero(~(excess_mw <= slack_mw)).tolist()
            }
            for k in np.flatnonzero(~(np.abs(rest[flow.start] - rest[flow.end]) <= slack))[:1]:
                yield f"line prices do not explain the gap between the prices across {flow.lines[k].name}"
        for line, mw in excesses_mw.items():
            if not mw <= slack_mw + (
                0.0 if line.penalty_per_mwh is None else overloads_mw.get(line.name, 0.0)
            ):
                yield f"line {line.name} carries {shown(mw)} MW past its limit"
        at_bus_mw = dict(zip(self._buses, injected_mw, strict=True)) if flow.interfaces else {}
        for interface in (each.in_periods([period]) for each in self._case.interfaces):
            across_mw, size = weighted_flow_mw(interface, flows_mw, at_bus_mw)
            if not (past_mw := float(excess_over(interface, across_mw))) <= slack_mw * size:
                yield f"interface {interface.name} carries {shown(past_mw)} MW past its limit"

    def _find_lines_in(self, period: int, outages_mw: tuple[tuple[str, float], ...]) -> list[Line]:
        lines = [in_periods(line, [period]) for line in self._case.lines]
        caps_mw = {name: (mw,) for name, mw in outages_mw}
        return [
            in_periods(line, [0]) if line.name in caps_mw else line for line in capped_lines(lines, caps_mw)
        ]


class _Limits:
    """The lines of one period, with their limits on the intact grid and after each contingency."""

    def __init__(self, case: Case, buses: Sequence[str], lines: list[Line]) -> None:
        self.lines, self.links = lines, [line for line in lines if line.kind == "link"]
        self.rows = {bus: row for row, bus in enumerate(buses)}
        self.flow = flow = PowerFlow(
            case, buses, [each for each in lines if each.kind == "line" and each.in_service], [0]
        )
        listed = (
            flow.numbers.keys()
            if case.contingencies == ALL_LINES
            else flow.numbers.keys() & set(case.contingencies)
        )
        self._outages = np.array(sorted(flow.numbers[name] for name in listed), dtype=int)
        self._normal_mw, self._emergency_mw = (
            np.array([line.limits_mw(emergency) for line in flow.lines], dtype=float).reshape(-1, 2).T
            for emergency in (False, True)
        )
        self._limited = np.flatnonzero(np.isfinite(self._emergency_mw).any(axis=0))
        at_once = max(1, _MOST_KEPT_FACTORS // max(len(flow.lines), 1))
        self._blocks = [self._outages[k : k + at_once] for k in range(0, len(self._outages), at_once)]
        self._factors = lru_cache(maxsize=1)(self._find_factors)

    def excess_mw(self, flows_mw: np.ndarray) -> np.ndarray:
        """By line, the most by which it passes a limit."""
        excess_mw = np.maximum(flows_mw - self._normal_mw[0], -flows_mw - self._normal_mw[1])
        limited = self._limited
        for number, block in enumerate(self._blocks):
            shifts_mw = self._factors(number) * flows_mw[block, None]
            forward_mw, reverse_mw = self._emergency_mw
            highest_mw = flows_mw[limited] + np.fmax.reduce(shifts_mw, initial=-np.inf)
            lowest_mw = flows_mw[limited] + np.fmin.reduce(shifts_mw, initial=np.inf)
            beyond_mw = np.maximum(highest_mw - forward_mw[limited], -lowest_mw - reverse_mw[limited])
            excess_mw[limited] = np.maximum(excess_mw[limited], beyond_mw)
        return np.asarray(excess_mw)

    def _find_factors(self, block: int) -> np.ndarray:
        return self.flow.outage_factors(self._blocks[block], self._limited)
