"""Checks of flows and their limits, before and after outages, and of shadow prices and congestion rent."""

from collections.abc import Iterator, Sequence

import numpy as np

from market_engine.checker.plans import table
from market_engine.checker.power_flow import PowerFlow
from market_engine.checker.subject import Dispatch, Subject
from market_engine.checker.tolerance import MONEY, PRICE, RELATIVE, differs, mismatch, over, shown
from market_engine.market.network import ALL_LINES, Line
from market_engine.market.series import by_period


def flows_within_limits(subject: Subject) -> Iterator[str]:
    """The schedule and the certificate's mix keep flow limits, on the intact grid and after every outage."""
    case, result = subject.case, subject.result
    if not case.is_nodal:
        return
    dispatches = [subject.schedule] if result.cost is not None else []
    dispatches += [subject.mix] if result.certificate is not None else []
    for dispatch in dispatches:
        yield from _links_within_limits(subject, dispatch)
    for flow in subject.power_flows if dispatches else ():
        # Each column is one period of one dispatch.
        columns = [(dispatch, t) for dispatch in dispatches for t in flow.periods]
        injected_mw = np.hstack(
            [ac_injections_mw(subject, dispatch)[:, flow.periods] for dispatch in dispatches]
        )
        flows_mw = flow.flows_mw(injected_mw)
        stranded_mw = injected_mw - flow.leaving(flows_mw)
        stranded_mw[flow.flow_based] = stranded_mw[flow.flow_based].sum(axis=0)
        for row, k in _first_in_each_row(~(abs(stranded_mw) <= 10 * subject.slack_mw)):
            dispatch, t = columns[k]
            yield (
                f"{dispatch.label}period {t + 1}: {shown(stranded_mw[row, k])} MW is stranded at "
                f"{subject.buses[row]}"
            )
        yield from _lines_within_limits(subject, flow, flows_mw, columns)


def line_flows_mw(subject: Subject, dispatch: Dispatch) -> tuple[list[Line], np.ndarray]:
    """The AC lines, and the flow on each in the intact grid."""
    lines = [line for line in subject.case.lines if line.kind == "line"]
    rows = {line.name: row for row, line in enumerate(lines)}
    flows_mw = np.zeros((len(lines), subject.case.periods))
    for flow in subject.power_flows if lines else ():
        own = np.ix_([rows[line.name] for line in flow.lines], flow.periods)
        flows_mw[own] = flow.flows_mw(ac_injections_mw(subject, dispatch)[:, flow.periods])
    return lines, flows_mw


def flows_are_as_reported(subject: Subject) -> Iterator[str]:
    result = subject.result
    slack = 10 * subject.slack_mw
    lines, flows_mw = line_flows_mw(subject, subject.schedule)
    reported_mw = np.array([result.lines[line.name].flow_mw for line in lines]).reshape(flows_mw.shape)
    for row, t in _first_in_each_row(differs(reported_mw, flows_mw, slack)):
        what = f"period {t + 1}: the flow on line {lines[row].name}"
        yield f"{what} is {shown(reported_mw[row, t])} MW, but works out at {shown(flows_mw[row, t])}"
    for line, outage, period, _, _, flow_mw in result.constraints:
        expected_mw = (result.lines.get(line) or result.interfaces[line]).flow_mw[period - 1]
        if outage is not None:
            expected_mw += (
                subject.power_flow_in(period - 1).lodf(line, outage)
                * result.lines[outage].flow_mw[period - 1]
            )
        if flow_mw is not None:
            yield from mismatch(
                f"period {period}: the flow at the binding limit of {line}", flow_mw, expected_mw, slack
            )


def prices_follow_constraints(subject: Subject) -> Iterator[str]:
    """Prices differ between joined buses by just what the binding constraints account for."""
    case, result, prices = subject.case, subject.result, subject.prices
    if not case.is_nodal:
        return
    lines, slack = {line.name: line for line in case.lines}, PRICE + 10 * RELATIVE * abs(prices).max(axis=0)
    if problems := list(_constraint_problems(subject, lines)):
        yield from problems
        return
    shared = case.flow_based_buses
    for flow in subject.power_flows:
        column = {t: k for k, t in enumerate(flow.periods)}
        own = [(one, column[one.period - 1]) for one in result.constraints if one.period - 1 in column]
        rest = prices[:, flow.periods] - flow.price_offsets(own, len(column))
        unexplained = abs(rest[flow.start] - rest[flow.end])
        for row, k in _first_in_each_row(~(unexplained <= slack[flow.periods])):
            yield _unexplained(flow.lines[row], flow.periods[k], unexplained[row, k])
        unexplained = abs(rest[flow.flow_based] - rest[flow.flow_based[:1]])
        for row, k in _first_in_each_row(~(unexplained <= slack[flow.periods])):
            yield (
                f"period {flow.periods[k] + 1}: interfaces leave {shown(unexplained[row, k])} of the gap "
                f"between the prices at {shared[0]} and {shared[row]} unexplained"
            )
    for link in (line for line in case.lines if line.kind == "link"):
        step = np.array(result.lines[link.name].price_per_mwh)
        for interface in (each for each in case.interfaces if link.name in each.lines):
            step = step + np.multiply(
                result.interfaces[interface.name].price_per_mwh, interface.lines[link.name]
            )
        apart = abs(prices[subject.row(link.to_bus)] - prices[subject.row(link.from_bus)] - step)
        for _, t in _first_in_each_row(~(apart <= slack)[None]):
            yield _unexplained(link, t, apart[t])


def rent_adds_up(subject: Subject) -> Iterator[str]:
    case, result, prices = subject.case, subject.result, subject.prices
    start, end = (
        [subject.row(getattr(line, side)) for line in case.lines] for side in ("from_bus", "to_bus")
    )
    flows_mw = np.array([result.lines[line.name].flow_mw for line in case.lines]).reshape(-1, case.periods)
    rent, best = case.period_h * float((flows_mw * (prices[end] - prices[start])).sum()), best_rent(subject)
    if shared := [subject.row(bus) for bus in case.flow_based_buses]:
        rent -= case.period_h * float((ac_injections_mw(subject, subject.schedule) * prices)[shared].sum())
    slack = (
        MONEY + RELATIVE * (abs(rent) + abs(best)) + 1e-9 * float(abs(prices * subject.schedule.net_mw).sum())
    )
    yield from mismatch("the congestion rent", result.congestion_rent, rent, slack)
    # An overloaded line collects more than its limit would, which is no shortfall.
    if differs(result.network_shortfall, max(0.0, best - rent), slack):
        yield from mismatch("the network's shortfall", result.network_shortfall, best - rent, slack)


def best_rent(subject: Subject) -> float:
    """The most that the network could collect at the published prices."""
    shifts, rent = any(line.phase_shift_mw for line in subject.case.lines), 0.0
    for one in subject.result.constraints:
        rent += abs(one.price_per_mwh) * one.limit_mw
        if shifts:
            flow = subject.power_flow_in(one.period - 1)
            idle_mw = sum(weight * flow.idle_flows_mw[k] for k, weight in flow.line_weights(one).items())
            rent -= one.price_per_mwh * idle_mw
    return rent * subject.case.period_h


def _constraint_problems(subject: Subject, lines: dict[str, Line]) -> Iterator[str]:
    case, result = subject.case, subject.result
    total, size = np.zeros((2, len(lines), case.periods))
    rows, listed = {name: row for row, name in enumerate(lines)}, _contingencies(subject)
    limited = case.limited_by_name
    for one in subject.result.constraints:
        t, where = one.period - 1, f"period {one.period}: the binding limit of {one.line}"
        if one.line in rows:
            total[rows[one.line], t] += one.price_per_mwh
            size[rows[one.line], t] += abs(one.price_per_mwh)
        if one.outage is not None and (one.outage not in listed or one.outage == one.line):
            yield f"{where} is for the loss of {one.outage}, which is no contingency of it"
        limit_mw = limited[one.line].limit_in(t, one.price_per_mwh < 0, one.outage is not None)
        yield from mismatch(where, one.limit_mw, limit_mw, 0.0)
    reported = np.array([result.lines[name].price_per_mwh for name in lines]).reshape(total.shape)
    penalties = table(
        [np.inf if line.penalty_per_mwh is None else line.penalty_per_mwh for line in case.lines],
        case.periods,
    )
    for row, t in _first_in_each_row(differs(reported, total, PRICE)):
        yield (
            f"period {t + 1}: the price of line {case.lines[row].name} is not the sum of its binding limits' "
            "prices"
        )
    for row, t in _first_in_each_row(over(size, penalties, PRICE)):
        if by_period(case.lines[row].in_service, case.periods)[t]:
            yield f"period {t + 1}: the price of line {case.lines[row].name} is above its penalty"


def _contingencies(subject: Subject) -> set[str]:
    listed = subject.case.contingencies
    return (
        {line.name for line in subject.case.lines if line.kind == "line"}
        if listed == ALL_LINES
        else set(listed)
    )


def _unexplained(line: Line, t: int, amount: float) -> str:
    return (
        f"period {t + 1}: line prices leave {shown(amount)} of the gap "
        f"between the prices at {line.from_bus} and {line.to_bus} unexplained"
    )


def ac_injections_mw(subject: Subject, dispatch: Dispatch) -> np.ndarray:
    left_mw = dispatch.net_mw.copy()
    for link in (line for line in subject.case.lines if line.kind == "link"):
        left_mw[subject.row(link.from_bus)] -= dispatch.link_flows_mw[link.name]
        left_mw[subject.row(link.to_bus)] += dispatch.link_flows_mw[link.name]
    return left_mw


def _limits_mw(lines: Sequence[Line], emergency: bool, periods: int) -> list[np.ndarray]:
    limits = [line.limits_mw(emergency) for line in lines]
    return [table([pair[way] for pair in limits], periods) for way in range(2)]


def _links_within_limits(subject: Subject, dispatch: Dispatch) -> Iterator[str]:
    links, periods = [line for line in subject.case.lines if line.kind == "link"], subject.case.periods
    flows_mw, in_service = (
        table(rows, periods)
        for rows in (
            [dispatch.link_flows_mw[link.name] for link in links],
            [link.in_service for link in links],
        )
    )
    forward_mw, reverse_mw = (np.where(in_service, mw, 0.0) for mw in _limits_mw(links, False, periods))
    excess_mw = np.maximum(flows_mw - forward_mw, -flows_mw - reverse_mw)
    columns = [(dispatch, t) for t in range(periods)]
    yield from _overloads(subject, links, excess_mw, np.full(excess_mw.shape, -1), columns)


def _lines_within_limits(
    subject: Subject, flow: PowerFlow, flows_mw: np.ndarray, columns: list[tuple[Dispatch, int]]
) -> Iterator[str]:
    case, periods = subject.case, [t for _, t in columns]
    forward_mw, reverse_mw = (mw[:, periods] for mw in _limits_mw(flow.lines, False, case.periods))
    excess_mw, lost = np.maximum(flows_mw - forward_mw, -flows_mw - reverse_mw), np.full(flows_mw.shape, -1)
    outages = np.array(
        sorted(flow.numbers[name] for name in _contingencies(subject) & flow.numbers.keys()), dtype=int
    )
    if len(outages):
        forward_mw, reverse_mw = (mw[:, periods] for mw in _limits_mw(flow.lines, True, case.periods))
        # Only a flow beyond the worst that is already known can matter.
        room_mw = (np.minimum(forward_mw - flows_mw, reverse_mw + flows_mw) + np.maximum(excess_mw, 0.0)).min(
            axis=1
        )
        limited = np.flatnonzero(np.isfinite(room_mw))
        pairs = (
            flow.after_outages(outages, limited, flows_mw, room_mw[limited] + 1e-7, subject.poll)
            if len(limited)
            else ()
        )
        for line, outage, after_mw in pairs:
            beyond_mw = np.maximum(after_mw - forward_mw[line], -after_mw - reverse_mw[line])
            pair, column = np.nonzero(
                (beyond_mw > np.maximum(excess_mw[line], 0.0)) & (line != outage)[:, None]
            )
            order = np.argsort(beyond_mw[pair, column], kind="stable")
            pair, column = pair[order], column[order]
            excess_mw[line[pair], column], lost[line[pair], column] = beyond_mw[pair, column], outage[pair]
    yield from _overloads(subject, flow.lines, excess_mw, lost, columns)


def _overloads(
    subject: Subject,
    lines: Sequence[Line],
    excess_mw: np.ndarray,
    lost: np.ndarray,
    columns: list[tuple[Dispatch, int]],
) -> Iterator[str]:
    """Check that only limits with a penalty are exceeded, and by exactly the declared MW."""
    slack, rows = 10 * subject.slack_mw, {line.name: row for row, line in enumerate(lines)}
    declared_mw = np.zeros(excess_mw.shape)
    for k, (dispatch, t) in enumerate(columns):
        for item in dispatch.imbalances:
            if item.kind == "overload" and item.period == t + 1 and item.place in rows:
                declared_mw[rows[item.place], k] += item.mw
    is_hard = np.array([line.penalty_per_mwh is None for line in lines], dtype=bool).reshape(-1, 1)
    passed = is_hard & ~(excess_mw <= slack)
    for row, k in _first_in_each_row(passed | differs(declared_mw, np.maximum(excess_mw, 0.0), slack)):
        dispatch, t = columns[k]
        after = "" if lost[row, k] < 0 else f" after the loss of {lines[lost[row, k]].name}"
        where = f"{dispatch.label}period {t + 1}: line {lines[row].name}"
        if passed[row, k]:
            yield f"{where} carries {shown(excess_mw[row, k])} MW past its limit{after}"
        else:
            yield (
                f"{where}: its overload is {shown(declared_mw[row, k])}, "
                f"but works out at {shown(max(excess_mw[row, k], 0.0))}{after}"
            )


def _first_in_each_row(wrong: np.ndarray) -> list[tuple[int, int]]:
    return [(int(row), int(wrong[row].argmax())) for row in np.flatnonzero(wrong.any(axis=1))]
