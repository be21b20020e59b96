"""Working out the ranges of a day that was cleared without them."""

from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.errors import MarketError
from market_engine.market.result import OnProgress, PriceRange, Result
from market_engine.market.settings import DEFAULT_TOLERANCE, ScheduleSettings


def with_ranges(case: Case, result: Result, on_progress: OnProgress | None = None) -> Result:
    """The result with each price's range, or else with a warning that says why not.

    The day is priced again, exactly. A price that was not published exact may lie outside its range.
    """
    if result.bus_price_ranges is not None:
        return result
    if result.rounds:
        why = "the prices' ranges were not found: private units were asked only about the published prices"
        return replace(result, warnings=(*result.warnings, why))
    from market_engine.clearing.engine import clear

    exact = replace(
        case,
        pricing=replace(case.pricing, rule=result.rule, method="exact", tolerance=DEFAULT_TOLERANCE),
        schedule=ScheduleSettings(gap=case.schedule.gap),
    )
    try:
        again = clear(
            exact, on_progress, prices_only=True, ranges=True, schedule=result if result.units else None
        )
        ranges, why = again.ranges_by_bus(), "the price gap could not be closed"
    except MarketError as error:
        ranges, why = None, str(error)
    if ranges is None:
        return replace(result, warnings=(*result.warnings, f"the prices' ranges were not found: {why}"))
    stated = tuple(
        PriceRange(bus, t + 1, low, high)
        for bus, own in ranges.items()
        for t, (low, high) in enumerate(own)
        if not low == high == result.prices.energy[bus][t]
    )
    return replace(result, price_ranges=again.price_ranges and again.price_ranges._replace(buses=stated))
