"""Checks of a market's settings. Each message starts with the setting's name in `market.toml`."""

from collections.abc import Iterator, Sequence
from numbers import Integral

from market_engine.market.limits import (
    FIRST_YEAR,
    LAST_YEAR,
    MOST_LOOK_AHEAD_H,
    MOST_PRODUCTS,
    MOST_REQUIREMENTS,
)
from market_engine.market.network import ALL_LINES
from market_engine.market.settings import (
    METHODS,
    ORACLES,
    RENT_RECIPIENTS,
    RULES,
    UPLIFT_POLICIES,
    DemandResponse,
    MarketSettings,
    PricingSettings,
    ScheduleSettings,
)
from market_engine.market.validation.budgets import daily_budget_problems
from market_engine.market.validation.reserves import reserve_design_problems
from market_engine.market.values import (
    COST,
    LIMIT,
    MONEY,
    POSITIVE,
    SHARE,
    Range,
    figure,
    name_problems,
    number_problems,
    shown,
)

PERIOD_MINUTES = (5, 6, 10, 12, 15, 20, 30, 60)
"""The lengths that divide an hour, and so every day."""

_ANSWER_S = Range(0.0, 3600.0, open=True)
MOST_REAL_TIME_LOOK_AHEAD_MINUTES = 24 * 60

_PRICING = {
    "initial_price": MONEY,
    "step": POSITIVE,
    "tolerance": Range(0.0, 1.0, open=True),
    "convex_cost": POSITIVE,
    "curve_error_per_mwh": POSITIVE,
}
_RESPONSE = {
    "fixed_share": Range(0.0, 100.0),
    "responsive_share": Range(0.0, 100.0),
    "utility": COST,
    "noise": SHARE,
    "constant": MONEY,
}


def settings_problems(settings: MarketSettings) -> list[str]:
    """Everything wrong with a market's settings, but for its time zone, which only a reader can look up."""
    problems = [
        *name_problems(settings, "name", "currency"),
        *choice_problems(settings, "period_minutes", PERIOD_MINUTES),
        *price_range_problems(settings),
        *choice_problems(settings, "uplift", UPLIFT_POLICIES),
        *choice_problems(settings, "congestion_rent", RENT_RECIPIENTS),
        *count_problems(settings, "invoice_due_days", 0, 365),
        *number_problems(settings, {"reserve_share": SHARE, "uplift_tolerance": SHARE}),
        *number_problems(settings, {"look_ahead_h": Range(0.0, MOST_LOOK_AHEAD_H)}),
        *solver_problems(settings.pricing, settings.schedule),
        *_reserve_problems(settings),
        *(f"rounds.{problem}" for problem in _round_limit_problems(settings.rounds)),
        *(f"rounds.{problem}" for problem in number_problems(settings.rounds, {"answer_s": _ANSWER_S})),
        *daily_budget_problems(settings.budgets),
    ]
    if settings.pricing.rule == "convex" and settings.budgets:
        problems.append("pricing.rule 'convex' is for markets with no [[budget]]")
    if settings.first_day and not FIRST_YEAR <= settings.first_day.year <= LAST_YEAR:
        problems.append(f"first_day is {settings.first_day}, but must lie from {FIRST_YEAR} to {LAST_YEAR}")
    if isinstance(listed := settings.network.contingencies, str) and listed != ALL_LINES:
        problems.append(
            f'network.contingencies is {shown(listed)}, but must be "all", "none" or a list of lines'
        )
    if settings.demand_response:
        problems += (f"demand_response.{problem}" for problem in _response_problems(settings.demand_response))
    problems += (f"real_time.{problem}" for problem in _real_time_problems(settings))
    return problems


def _real_time_problems(settings: MarketSettings) -> Iterator[str]:
    if not (own := settings.real_time):
        return
    fitting = [minutes for minutes in PERIOD_MINUTES if not settings.period_minutes % minutes]
    if wrong := [
        *choice_problems(own, "period_minutes", fitting or PERIOD_MINUTES),
        *count_problems(own, "look_ahead_minutes", 0, MOST_REAL_TIME_LOOK_AHEAD_MINUTES),
    ]:
        yield from wrong
    elif own.look_ahead_minutes % own.period_minutes:
        yield (
            f"look_ahead_minutes is {own.look_ahead_minutes}, but must be a multiple of its period_minutes,"
            f" {own.period_minutes}"
        )


def _reserve_problems(settings: MarketSettings) -> Iterator[str]:
    products, requirements = settings.products, settings.requirements
    for noun, members, most in (
        ("product", products, MOST_PRODUCTS),
        ("requirement", requirements, MOST_REQUIREMENTS),
    ):
        if len(members) > most:
            yield f"{noun} appears {len(members):,} times; the limit is {most}"
            return
    yield from reserve_design_problems(products, requirements, None)
    if settings.reserve_share and products:
        yield "reserve_share cannot be set beside [[product]]; give a [[requirement]] a share instead"
    if settings.pricing.rule == "convex" and (settings.reserve_share or requirements):
        found = "there is a [[requirement]]" if requirements else "reserve_share is set"
        yield f"pricing.rule 'convex' is for markets with no reserve, but {found}"


def price_range_problems(owner: object) -> list[str]:
    problems = list(number_problems(owner, {"price_cap": MONEY, "price_floor": MONEY}))
    cap, floor = (getattr(owner, field) for field in ("price_cap", "price_floor"))
    if not problems and floor >= cap:
        problems.append(f"price_floor {figure(floor)} must be below price_cap {figure(cap)}")
    return problems


def solver_problems(pricing: PricingSettings, schedule: ScheduleSettings) -> Iterator[str]:
    for problem in (
        *choice_problems(pricing, "rule", RULES),
        *choice_problems(pricing, "method", METHODS),
        *choice_problems(pricing, "oracle", ORACLES),
        *count_problems(pricing, "iterations", 0, 1_000_000),
        *_round_limit_problems(pricing),
        *number_problems(pricing, _PRICING),
    ):
        yield f"pricing.{problem}"
    gap = {} if schedule.gap is None else {"gap": SHARE}
    for problem in number_problems(schedule, gap | {"time_limit_s": LIMIT._replace(open=True)}):
        yield f"schedule.{problem}"


def _round_limit_problems(owner: object) -> Iterator[str]:
    yield from count_problems(owner, "price_sets", 1, 256)
    yield from count_problems(owner, "most_rounds", 1, 10_000)


def _response_problems(response: DemandResponse) -> Iterator[str]:
    yield from number_problems(response, _RESPONSE)
    yield from count_problems(response, "seed", 0, 2**63 - 1)


def choice_problems(owner: object, field: str, choices: Sequence[object]) -> Iterator[str]:
    if (value := getattr(owner, field)) not in choices:
        yield f"{field} is {shown(value)}, but must be one of {', '.join(map(str, choices))}"


def count_problems(owner: object, field: str, least: int, most: int) -> Iterator[str]:
    value = getattr(owner, field)
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        yield f"{field} is {shown(value)}, but must be a whole number from {least} to {most:,}"
