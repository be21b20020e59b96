"""A market's settings, offers and recorded load as one day's case. No database is involved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from market_engine.market.budgets import Budget
from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.kinds import Offer
from market_engine.market.names import ELECTRICITY, SYSTEM_BUS
from market_engine.market.network import Line
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.series import Series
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
    system_reserve = ReserveRequirement(SYSTEM_BUS, (), share=settings.reserve_share if electric else 0.0)
    case = Case(
        calendar.periods,
        tuple(offers),
        loads,
        period_minutes=calendar.period_minutes,
        reserve_mw=system_reserve.in_mw(electric, calendar.periods).mw,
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
