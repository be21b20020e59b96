"""A link with losses or a cost is cleared as the operator's converters, one for each direction."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from market_engine.market.case import Case
from market_engine.market.kinds import Converter
from market_engine.market.names import OPERATOR
from market_engine.market.network import Line
from market_engine.market.result import BindingConstraint, LineResult, Result, in_order
from market_engine.market.series import by_period, collapsed, picked

if TYPE_CHECKING:
    from market_engine.market.real_time import Actuals, Interval

_UNLIMITED_MW = 1e7
_PRICE_DIGITS = 6
_LEAST_PRICE_PER_MWH = 1e-4
"""A link that is not full may show less, from the rounding of its buses' prices."""


def converter_names(link: Line) -> tuple[str, str]:
    return link.name, f"{link.name} (reverse)"


def with_links_as_converters(case: Case) -> Case:
    if not any(line.is_lossy for line in case.lines):
        return case
    converters = [each for line in case.lines if line.is_lossy for each in _converters(line, case.periods)]
    lines = tuple(line for line in case.lines if not line.is_lossy)
    return replace(case, offers=(*case.offers, *converters), lines=lines)


def _converters(link: Line, periods: int) -> Iterator[Converter]:
    ways = ((link.from_bus, link.to_bus), (link.to_bus, link.from_bus))
    for name, (start, end), limit_mw in zip(converter_names(link), ways, link.limits_mw(), strict=True):
        limits = zip(by_period(limit_mw, periods), by_period(link.in_service, periods), strict=True)
        max_mw = collapsed([min(mw, _UNLIMITED_MW) if is_in else 0.0 for mw, is_in in limits])
        if max_mw or name == link.name:
            gives = {end: link.efficiency}
            yield Converter(name, max_mw, gives, link.cost_per_mwh, participant=OPERATOR, bus=start)


def with_lossy_links(case: Case, result: Result) -> Result:
    """The result with each lossy link among its lines, and its priced limits among the constraints.

    They follow from the prices and the converters' schedules. A flow is measured where it is sent.
    """
    if not (links := [line for line in case.lines if line.is_lossy]):
        return result
    result = without_lossy_links(case, result)
    lines, limits = dict(result.lines), list(result.constraints)
    for link in links:
        starts, ends = (result.prices.energy[bus] for bus in (link.from_bus, link.to_bus))
        shadow_prices = [_shadow_prices(link, t, starts[t], ends[t]) for t in range(case.periods)]
        outputs_mw = [
            result.units[name].output_mw if name in result.units else (0.0,) * case.periods
            for name in converter_names(link)
        ]
        flows_mw = [(0.0 - out, back + 0.0) for out, back in zip(*outputs_mw, strict=True)]
        lines[link.name] = LineResult(
            tuple(map(sum, flows_mw)) if result.units else (),
            tuple(round(sum(both), _PRICE_DIGITS) + 0.0 for both in shadow_prices),
        )
        for t, both in enumerate(shadow_prices):
            limits += _priced_limits(link, t, both, flows_mw[t] if result.units else (None, None))
    return replace(result, lines=dict(sorted(lines.items())), constraints=in_order(limits))


def without_lossy_links(case: Case, result: Result) -> Result:
    """The result as it is for `with_links_as_converters(case)`."""
    names = {line.name for line in case.lines if line.is_lossy}
    return replace(
        result,
        lines={name: line for name, line in result.lines.items() if name not in names},
        constraints=tuple(one for one in result.constraints if one.line not in names),
    )


def interval_limits(
    link: Line, t: int, interval: "Interval", actuals: "Actuals"
) -> Iterator[BindingConstraint]:
    """A lossy link's priced limits in a real-time interval, which falls in the day-ahead period `t`."""
    prices = (interval.price_per_mwh[bus] for bus in (link.from_bus, link.to_bus))
    out_mw, back_mw = (
        interval.units[name].output_mw if name in interval.units else 0.0 for name in converter_names(link)
    )
    left_mw = actuals.line_outages_mw.get(link.name, math.inf)
    for one in _priced_limits(link, t, _shadow_prices(link, t, *prices), (0.0 - out_mw, back_mw), left_mw):
        yield one._replace(period=interval.period)


def _shadow_prices(link: Line, t: int, start: float, end: float) -> tuple[float, float]:
    """Those of its limits forward and in reverse, given the prices at its ends. Signed like the flow."""
    share, cost = picked(link.efficiency, [t]), picked(link.cost_per_mwh, [t])
    return max(share * end - start - cost, 0.0), -max(share * start - end - cost, 0.0)


def _priced_limits(
    link: Line,
    t: int,
    shadow_prices: tuple[float, float],
    flows_mw: tuple[float | None, float | None],
    left_mw: float = math.inf,
) -> Iterator[BindingConstraint]:
    """At negative prices a link earns by its losses, so both its limits may have a price at once."""
    for reverse, price, flow_mw in zip((False, True), shadow_prices, flows_mw, strict=True):
        if abs(price) > _LEAST_PRICE_PER_MWH:
            limit_mw = float(min(link.limit_in(t, reverse, False), left_mw, _UNLIMITED_MW))
            yield BindingConstraint(link.name, None, t + 1, round(price, _PRICE_DIGITS), limit_mw, flow_mw)
