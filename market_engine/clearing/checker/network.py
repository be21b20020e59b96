"""Flows, line limits, line prices and congestion rent, from a DC power flow of the checker's own."""

from collections.abc import Iterator

import numpy as np

from market_engine.clearing.checker.balance import injections_mw, slack_mw
from market_engine.clearing.checker.tolerance import MONEY, RELATIVE, differs, mismatch, over, shown
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.market.series import by_period

PRICE_SLACK = 1e-4


def flows_follow_injections(case: Case, result: Result) -> Iterator[str]:
    if not case.lines:
        return
    incidence, injected_mw = _incidence(case), injections_mw(case, result)
    flows_mw = _susceptances(case) * (incidence @ _potentials(case, injected_mw))
    slack = _flow_slack_mw(result)
    stranded_mw = injected_mw - incidence.T @ flows_mw
    for row, t in _first_in_each_row(abs(stranded_mw) > slack):
        yield f"period {t + 1}: {shown(stranded_mw[row, t])} MW is stranded at {case.buses[row]}"
    reported_mw = np.array([result.lines[line.name].flow_mw for line in case.lines])
    for row, t in _first_in_each_row(abs(reported_mw - flows_mw) > slack):
        what = f"period {t + 1}: the flow on line {case.lines[row].name}"
        yield f"{what} is {shown(reported_mw[row, t])} MW, but works out at {shown(flows_mw[row, t])}"


def flows_within_limits(case: Case, result: Result) -> Iterator[str]:
    overloads = {(item.place, item.period): item.mw for item in result.imbalances if item.kind == "overload"}
    slack = _flow_slack_mw(result)
    for line in case.lines:
        flows_mw, limits_mw = result.lines[line.name].flow_mw, by_period(line.limit_mw, case.periods)
        for period, (flow_mw, limit_mw) in enumerate(zip(flows_mw, limits_mw, strict=True), 1):
            declared_mw = overloads.get((line.name, period), 0.0)
            where = f"period {period}: line {line.name}"
            if line.penalty_per_mwh is None and over(abs(flow_mw), limit_mw, slack):
                yield f"{where} carries {shown(abs(flow_mw))} MW, past its limit of {shown(limit_mw)}"
            else:
                yield from mismatch(
                    f"{where}: its overload", declared_mw, max(0, abs(flow_mw) - limit_mw), slack
                )


def prices_follow_lines(case: Case, result: Result) -> Iterator[str]:
    """Prices differ between joined buses by just what the line prices account for."""
    if not case.lines or len(result.lines) < len(case.lines):
        return
    incidence = _incidence(case)
    bus_prices = np.array([result.prices.energy[bus] for bus in case.buses])
    line_prices = np.array([result.lines[line.name].price_per_mwh for line in case.lines])
    implied = -_potentials(case, incidence.T @ (_susceptances(case) * line_prices))
    unexplained = incidence @ (bus_prices - implied)
    slack = PRICE_SLACK + RELATIVE * 10 * abs(bus_prices).max(axis=0)
    for row, t in _first_in_each_row(abs(unexplained) > slack):
        line = case.lines[row]
        yield (
            f"period {t + 1}: line prices leave {shown(abs(unexplained[row, t]))} of the gap "
            f"between the prices at {line.from_bus} and {line.to_bus} unexplained"
        )


def rent_adds_up(case: Case, result: Result) -> Iterator[str]:
    prices = result.prices.energy
    rent = case.period_h * sum(
        np.dot(result.lines[line.name].flow_mw, np.subtract(prices[line.to_bus], prices[line.from_bus]))
        for line in case.lines
    )
    best = best_rent(case, result)
    slack = MONEY + RELATIVE * (abs(rent) + best)
    yield from mismatch("the congestion rent", result.congestion_rent, rent, slack)
    # An overloaded line collects more than its limit would, which is no shortfall.
    if differs(result.network_shortfall, max(0.0, best - rent), slack):
        yield from mismatch("the network's shortfall", result.network_shortfall, best - rent, slack)


def best_rent(case: Case, result: Result) -> float:
    """The most that the network could collect at the published prices."""
    return case.period_h * sum(
        abs(price) * limit_mw
        for line in case.lines
        for price, limit_mw in zip(
            result.lines[line.name].price_per_mwh, by_period(line.limit_mw, case.periods), strict=True
        )
        if price
    )


def _incidence(case: Case) -> np.ndarray:
    """By line and bus: 1 where the line begins, -1 where it ends."""
    columns = {bus: column for column, bus in enumerate(case.buses)}
    incidence = np.zeros((len(case.lines), len(columns)))
    for row, line in enumerate(case.lines):
        incidence[row, columns[line.from_bus]] += 1
        incidence[row, columns[line.to_bus]] -= 1
    return incidence


def _susceptances(case: Case) -> np.ndarray:
    return np.array([[1 / line.reactance] for line in case.lines])


def _potentials(case: Case, injected: np.ndarray) -> np.ndarray:
    """The voltage angles that carry the injections, with one bus of each island held at zero."""
    incidence = _incidence(case)
    admittance = incidence.T @ (_susceptances(case) * incidence)
    references = _one_bus_of_each_island(case)
    free = [row for row, bus in enumerate(case.buses) if bus not in references]
    angles = np.zeros_like(injected)
    angles[free] = np.linalg.solve(admittance[np.ix_(free, free)], injected[free])
    return angles


def _one_bus_of_each_island(case: Case) -> set[str]:
    islands = {bus: [bus] for bus in case.buses}
    for line in case.lines:
        small, large = sorted((islands[line.from_bus], islands[line.to_bus]), key=len)
        if small is not large:
            large += small
            islands.update(dict.fromkeys(small, large))
    return {island[0] for island in islands.values()}


def _flow_slack_mw(result: Result) -> float:
    return 10 * slack_mw(result)


def _first_in_each_row(wrong: np.ndarray) -> list[tuple[int, int]]:
    return [(int(row), int(wrong[row].argmax())) for row in np.flatnonzero(wrong.any(axis=1))]
