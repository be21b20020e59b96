"""A market's settings, offers and recorded load as one day's case. No database is involved."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from market_engine.market.budgets import Budget
from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.kinds import Offer
from market_engine.market.names import ELECTRICITY
from market_engine.market.network import Line
from market_engine.market.series import Series, by_period
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP, ROUND_LIMITS, MarketSettings, ScheduleSettings
from market_engine.operation.day.demand_response import draw_noise, split_demand


def build_case(
    settings: MarketSettings,
    calendar: DayCalendar,
    offers: Sequence[Offer],
    recorded: Sequence[Load],
    lines: Sequence[Line] = (),
    carriers: Mapping[str, str] | None = None,
) -> tuple[Case, Series | None]:
    """The case, and the noise that was drawn for it if demand responds."""
    loads, noise = tuple(recorded), None
    consumers: tuple[ResponsiveConsumer, ...] = ()
    if settings.demand_response:
        noise = draw_noise(settings.demand_response, calendar.day, calendar.periods)
        loads, consumers = split_demand(recorded, settings.demand_response, noise)
    carriers = carriers or {}
    electric = [load for load in recorded if carriers.get(load.bus, ELECTRICITY) == ELECTRICITY]
    case = Case(
        calendar.periods,
        tuple(offers),
        loads,
        period_minutes=calendar.period_minutes,
        reserve_mw=_reserve_mw(settings.reserve_share, electric, calendar.periods),
        consumers=consumers,
        lines=tuple(lines),
        contingencies=settings.network.contingencies if lines else (),
        products=settings.products,
        requirements=tuple(each.in_mw(electric, calendar.periods) for each in settings.requirements),
        carriers=carriers,
        budgets=budgets_over(settings.budgets, offers),
        price_cap=settings.price_cap,
        price_floor=settings.price_floor,
        pricing=replace(settings.pricing, **{name: getattr(settings.rounds, name) for name in ROUND_LIMITS}),
        schedule=settings.schedule,
    )
    return case, noise


def budgets_over(budgets: Iterable[Budget], offers: Sequence[Offer]) -> tuple[Budget, ...]:
    """The budgets, with weights only for the units that are offered. Of two with one name, the last holds."""
    by_name = {budget.name: budget for budget in budgets}
    units = {offer.name for offer in offers if not offer.is_order} if by_name else set()
    return tuple(budget.among(units) for budget in by_name.values())


def schedule_settings(settings: MarketSettings) -> ScheduleSettings:
    """For a day that is to be published. A market with a gate has all night, so it pursues the usual gap."""
    if settings.gate_closure is None or settings.schedule.gap is not None:
        return settings.schedule
    return replace(settings.schedule, gap=DEFAULT_SCHEDULE_GAP)


def _reserve_mw(share: float, recorded: Sequence[Load], periods: int) -> Series | float:
    if not (share and recorded):
        return 0.0
    by_load = [by_period(load.demand_mw, periods) for load in recorded]
    return tuple(share * max(0.0, math.fsum(demand_mw)) for demand_mw in zip(*by_load, strict=True))
