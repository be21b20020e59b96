"""Flows, line limits, line prices and congestion rent, from a DC power flow of the checker's own."""

from collections.abc import Iterator

import numpy as np

from market_engine.clearing.checker import power_flow
from market_engine.clearing.checker.balance import injections_mw, slack_mw
from market_engine.clearing.checker.tolerance import MONEY, RELATIVE, differs, mismatch, over, shown
from market_engine.market.case import Case
from market_engine.market.result import Result
from market_engine.market.series import by_period

PRICE_SLACK = 1e-4


def flows_follow_injections(case: Case, result: Result) -> Iterator[str]:
    if not case.lines:
        return
    injected_mw = injections_mw(case, result)
    flows_mw = power_flow.flows_mw(case, injected_mw)
    slack = _flow_slack_mw(result)
    stranded_mw = injected_mw - power_flow.incidence(case).T @ flows_mw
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
    bus_prices = np.array([result.prices.energy[bus] for bus in case.buses])
    line_prices = np.array([result.lines[line.name].price_per_mwh for line in case.lines])
    unexplained = power_flow.incidence(case) @ (bus_prices - power_flow.price_offsets(case, line_prices))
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


def _flow_slack_mw(result: Result) -> float:
    return 10 * slack_mw(result)


def _first_in_each_row(wrong: np.ndarray) -> list[tuple[int, int]]:
    return [(int(row), int(wrong[row].argmax())) for row in np.flatnonzero(wrong.any(axis=1))]
