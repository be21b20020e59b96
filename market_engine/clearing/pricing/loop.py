"""The price loop, from a first guess to published prices and their proof."""

from collections import deque
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.pricing.exact import CuttingPlanes
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.merit_order import merit_order_duals, price_scale
from market_engine.clearing.pricing.mixing import weighted_plans
from market_engine.clearing.pricing.posting import Posting, Responders
from market_engine.clearing.pricing.selection import lowest_prices, matching_smooth_answers, price_ranges
from market_engine.clearing.pricing.subgradient import feel_for_prices, iterate_prices
from market_engine.market.result import OnProgress, PriceIteration, Progress

SMALL_CASE = 2500
"""Up to this many periods of distinct units and buses, the gap is closed and ties are settled."""

_MOST_OPENING_ROUNDS = 40
_MOST_ITERATIONS = 3000
_MOST_ITERATIONS_PAST_TOLERANCE = 300
_PRICE_DIGITS = 10


@dataclass(frozen=True)
class Pricing:
    """`mixes` holds, for each group and member, the weighted plans of the last master."""

    posting: Posting
    bound: float
    gap: float
    price_scale: float
    iterations: list[PriceIteration]
    mixes: list[list[list[tuple[float, Floats]]]]
    ranges: Floats | None


def exact_prices(responders: Responders, on_progress: OnProgress, explained: bool) -> Pricing:
    """Prove the dual value to the tolerance.

    `explained` also works out the mix and the ranges of equal prices.
    """
    day = responders.day
    tolerance = day.case.pricing.tolerance
    size = (len(responders.thermals) + len(day.storage) + len(day.grid.buses)) * day.periods
    small = size <= SMALL_CASE
    iterations: list[PriceIteration] = []
    master, posting = _open(
        responders, int(np.clip(size // SMALL_CASE, 2, _MOST_OPENING_ROUNDS)), iterations, on_progress
    )
    loop = CuttingPlanes(master, patience=60 if day.plug_ins else 5 if small else 3)
    spare = _MOST_ITERATIONS_PAST_TOLERANCE if small or responders.smooth else 0
    while not loop.is_closed and len(iterations) < _MOST_ITERATIONS:
        gap = loop.gap / responders.size_of(master.centre)
        on_progress(Progress("prices", len(iterations), gap if gap < np.inf else None))
        # The margin leaves room for rounding the prices.
        if gap <= 0.99 * tolerance:
            if not spare:
                break
            spare -= 1
        posting = loop.advance()
        iterations.append(responders.record(len(iterations), posting, loop.bound))

    bound = loop.bound if loop.bound < np.inf else _loose_bound(master)
    mixes = (
        [weighted_plans(master, loop.mix, group) for group in range(len(responders.groups))]
        if explained
        else []
    )
    chosen, ranges = _settle_ties(loop, explained and small) if loop.is_closed else (master.centre, None)
    if ranges is not None:
        ranges = _rounded(ranges, master.price_scale)
    published = responders.post(chosen.duals, _rounded(chosen.prices, master.price_scale))
    if np.allclose(published.prices, posting.prices, rtol=1e-8, atol=0):
        iterations.pop()
    iterations.append(responders.record(len(iterations), published, max(bound, published.dual_value)))
    return Pricing(
        published, bound, _gap(responders, bound, published), master.price_scale, iterations, mixes, ranges
    )


def subgradient_prices(responders: Responders, exact: Pricing, on_progress: OnProgress) -> Pricing:
    """The paper's prices after the stated number of updates. The exact bound says how close they came."""
    grid, settings = responders.day.grid, responders.day.case.pricing
    start = np.zeros((grid.rows, grid.periods))
    start[grid.energy_rows] = settings.initial_price
    iterations = []
    for number, posting in enumerate(
        islice(iterate_prices(responders, start, settings.step), settings.iterations + 1)
    ):
        iterations.append(responders.record(number, posting, max(exact.bound, posting.dual_value)))
        gap = _gap(responders, exact.bound, posting)
        on_progress(Progress("prices", number, gap))
    return replace(exact, posting=posting, gap=gap, iterations=iterations, mixes=[], ranges=None)


def _open(
    responders: Responders, rounds: int, iterations: list[PriceIteration], on_progress: OnProgress
) -> tuple[Master, Posting]:
    """Subgradient rounds, which are cheap beside a large master.

    Returns a master at their best, and their last.
    """
    start = merit_order_duals(responders)
    scale = price_scale(start)
    latest: deque[Posting] = deque(maxlen=3)
    best = None
    for posting in islice(feel_for_prices(responders, start, scale), rounds + 1):
        on_progress(Progress("prices", len(iterations)))
        iterations.append(responders.record(len(iterations), posting, np.inf))
        latest.append(posting)
        best = posting if best is None or posting.dual_value > best.dual_value else best
    master = Master(responders, best or latest[-1], scale)
    for posting in latest:
        master.learn(posting, recentre=False)
    return master, latest[-1]


def _settle_ties(loop: CuttingPlanes, with_ranges: bool) -> tuple[Posting, Floats | None]:
    master = loop.master
    responders, day = master.responders, master.responders.day
    if responders.smooth and not day.grid.lines and not day.has_reserve:
        # A smooth responder leaves only one right price.
        posting = matching_smooth_answers(master, responders.post(master.centre.duals + loop.mix.move))
        return posting, np.repeat(posting.prices[0][:, None], 2, axis=1)
    chosen = lowest_prices(master)
    ranges = price_ranges(master) if chosen and with_ranges else None
    chosen = chosen or master.centre
    return matching_smooth_answers(master, chosen) if responders.smooth else chosen, ranges


def _loose_bound(master: Master) -> float:
    """A bound from whatever the master knows, for a loop that ran out of iterations with none."""
    mix = master.solve(box=None)
    while master.responders.day.grid.watch_overloads(master.watched, mix.excess_mw, len(master.watched)):
        mix = master.solve(box=None)
    return master.centre.dual_value + mix.gain


def _rounded(prices: Floats, scale: float) -> Floats:
    return prices.round(_PRICE_DIGITS - int(np.floor(np.log10(scale)))) + 0.0


def _gap(responders: Responders, bound: float, posting: Posting) -> float:
    apart = bound - posting.dual_value
    return apart / responders.size_of(posting) if apart > 100 * posting.crumb else 0.0
