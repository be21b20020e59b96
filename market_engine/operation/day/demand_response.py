"""Recorded load as the paper's demand: a fixed share, and a consumer who answers the price."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from statistics import NormalDist

from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.series import Series, by_period
from market_engine.market.settings import DemandResponse

# However unlucky the draw, the consumer goes on buying.
LOWEST_NOISE = -0.99


def draw_noise(response: DemandResponse, day: date, periods: int) -> Series:
    """The same for the same seed and day, whichever days were cleared before."""
    if not response.noise:
        return (0.0,) * periods
    # Python promises the same numbers in every release only for `random()` itself.
    uniform, normal = random.Random(f"{response.seed} {day}").random, NormalDist(0, response.noise)
    return tuple(max(LOWEST_NOISE, normal.inv_cdf(uniform() or 0.5)) for _ in range(periods))


def split_demand(
    recorded: Sequence[Load], response: DemandResponse, noise: Series
) -> tuple[tuple[Load, ...], tuple[ResponsiveConsumer, ...]]:
    """Several loads share the consumer in proportion to their energy over the day."""
    recorded_mw = [by_period(load.demand_mw, len(noise)) for load in recorded]
    fixed = tuple(
        replace(load, demand_mw=tuple(response.fixed_share * mw for mw in series))
        for load, series in zip(recorded, recorded_mw, strict=True)
    )
    if not response.responsive_share * response.utility:
        return fixed, ()
    weights = [max(0.0, math.fsum(series)) for series in recorded_mw]
    weights = weights if any(weights) else [1.0] * len(weights)
    consumers = tuple(
        _consumer(load, weight / math.fsum(weights), response, noise, alone=len(recorded) == 1)
        for load, weight in zip(recorded, weights, strict=True)
        if weight
    )
    return fixed, consumers


def _consumer(
    load: Load, share: float, response: DemandResponse, noise: Series, alone: bool
) -> ResponsiveConsumer:
    consumer = ResponsiveConsumer(
        tuple(share * response.responsive_share * (1 + draw) * response.utility for draw in noise),
        share * response.constant,
        participant=load.participant,
        bus=load.bus,
    )
    return (
        consumer if alone else replace(consumer, name=f"{consumer.name} of {load.participant} at {load.bus}")
    )
