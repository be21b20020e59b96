"""A link with losses or a cost is cleared as the operator's converters, one for each direction."""

import math
from collections.abc import Iterator
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.kinds import Converter
from market_engine.market.names import OPERATOR
from market_engine.market.network import Line
from market_engine.market.result import BindingConstraint, LineResult, Result
from market_engine.market.series import by_period, collapsed

_UNLIMITED_MW = 1e7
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


def priced_limits(result: Result) -> list[BindingConstraint]:
    """The result's constraints, and the limits of lossy links, which are not among them and state no MW."""
    listed = {one.line for one in result.constraints}
    links = (
        BindingConstraint(name, None, period, price, math.nan)
        for name, line in result.lines.items()
        if name not in listed and any(line.price_per_mwh)
        for period, price in enumerate(line.price_per_mwh, 1)
        if abs(price) > _LEAST_PRICE_PER_MWH
    )
    return [*result.constraints, *links]


def lossy_link_results(case: Case, result: Result) -> dict[str, LineResult]:
    """Each lossy link's net flow, measured where it is sent, and the shadow prices of its limits."""
    found, nothing = {}, (0.0,) * case.periods
    for link in (line for line in case.lines if line.is_lossy):
        forward_mw, reverse_mw = (
            result.units[name].output_mw if name in result.units else nothing
            for name in converter_names(link)
        )
        flow_mw = tuple(back - out + 0.0 for out, back in zip(forward_mw, reverse_mw, strict=True))
        terms = zip(
            *(result.prices.energy[bus] for bus in (link.from_bus, link.to_bus)),
            *(by_period(value, case.periods) for value in (link.efficiency, link.cost_per_mwh)),
            strict=True,
        )
        prices = (
            max(share * end - start - cost, 0.0) - max(share * start - end - cost, 0.0)
            for start, end, share, cost in terms
        )
        found[link.name] = LineResult(
            flow_mw if result.units else (), tuple(round(price, 6) + 0.0 for price in prices)
        )
    return found
