"""Checks that the schedule and the certificate keep each interface, and of its flow, price and rent."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from market_engine.checker.network import ac_injections_mw, line_flows_mw
from market_engine.checker.subject import Dispatch, Subject
from market_engine.checker.tolerance import MONEY, PRICE, RELATIVE, differs, mismatch, shown
from market_engine.market.interfaces import Interface
from market_engine.market.series import by_period


def interfaces_hold(subject: Subject) -> Iterator[str]:
    case, result = subject.case, subject.result
    dispatches = [subject.schedule] if result.cost is not None else []
    dispatches += [subject.mix] if result.certificate is not None else []
    for dispatch in dispatches if case.interfaces else ():
        for interface, (flow_mw, slack) in zip(case.interfaces, _flows_mw(subject, dispatch), strict=True):
            excess_mw = excess_over(interface, flow_mw)
            for t in np.flatnonzero(~(excess_mw <= slack))[:1]:
                where = f"{dispatch.label}period {t + 1}: interface {interface.name}"
                yield f"{where} carries {shown(excess_mw[t])} MW past its limit"
            if dispatch is dispatches[0] and result.cost is not None:
                yield from _as_reported(subject, interface.name, flow_mw, slack)


def prices_are_of_binding_limits(subject: Subject) -> Iterator[str]:
    totals = {name: np.zeros(subject.case.periods) for name in subject.result.interfaces}
    for one in (one for one in subject.result.constraints if one.line in totals):
        totals[one.line][one.period - 1] += one.price_per_mwh
    for name, total in totals.items():
        for t in np.flatnonzero(
            differs(np.array(subject.result.interfaces[name].price_per_mwh), total, PRICE)
        )[:1]:
            yield f"period {t + 1}: the price of interface {name} is not that of its binding limits"


def _flows_mw(subject: Subject, dispatch: Dispatch) -> Iterator[tuple[np.ndarray, float]]:
    """Each interface's flow, and the tolerance on it."""
    lines, flows_mw = line_flows_mw(subject, dispatch)
    on_branch_mw = {line.name: mw for line, mw in zip(lines, flows_mw, strict=True)} | {
        **dispatch.link_flows_mw
    }
    at_bus_mw = dict(zip(subject.buses, ac_injections_mw(subject, dispatch), strict=True))
    for interface in subject.case.interfaces:
        flow_mw, size = weighted_flow_mw(interface, on_branch_mw, at_bus_mw)
        yield flow_mw, 10 * subject.slack_mw * size


def weighted_flow_mw(
    interface: Interface, on_branch_mw: Mapping[str, Any], at_bus_mw: Mapping[str, Any]
) -> tuple[np.ndarray, float]:
    """An interface's flow, and by how much its weights magnify an error. A line with no flow is out."""
    terms = [(weight, on_branch_mw.get(name, 0.0)) for name, weight in interface.lines.items()]
    terms += [(weight, at_bus_mw[bus]) for bus, weight in interface.buses.items()]
    size = max(1.0, *(abs(each) for weight, _ in terms for each in by_period(weight, 1)))
    return np.sum([np.multiply(weight, mw) for weight, mw in terms], axis=0), size


def excess_over(interface: Interface, flow_mw: np.ndarray) -> np.ndarray:
    """By how many MW a flow passes the interface's limits."""
    return np.maximum(flow_mw - interface.limit_mw, -flow_mw - interface.reverse_limit_mw)


def _as_reported(subject: Subject, name: str, flow_mw: np.ndarray, slack: float) -> Iterator[str]:
    prices, reported_mw, rent = subject.result.interfaces[name]
    for t in np.flatnonzero(differs(np.array(reported_mw), flow_mw, slack))[:1]:
        what = f"period {t + 1}: the flow on interface {name}"
        yield f"{what} is {shown(reported_mw[t])} MW, but works out at {shown(flow_mw[t])}"
    expected = float(np.dot(prices, reported_mw)) * subject.case.period_h
    yield from mismatch(
        f"the rent of interface {name}", rent or 0.0, expected, MONEY + RELATIVE * abs(expected)
    )
