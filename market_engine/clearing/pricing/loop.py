"""The price loop, from a first guess to published prices and their proof."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, totals
from market_engine.clearing.deadline import GRACE_S, OutOfTime
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.dual_face import DualFace, EmptyFace
from market_engine.clearing.pricing.linear_program import linear_optimum
from market_engine.clearing.pricing.merit_order import merit_order_duals, price_scale
from market_engine.clearing.pricing.mix import Mix, mix_of
from market_engine.clearing.pricing.opening import start_loop
from market_engine.clearing.pricing.subgradient import iterate_prices
from market_engine.clearing.pricing.ties import Ranges, chosen_prices, price_ranges
from market_engine.clearing.resources.elastic import PRICE_RESOLUTION
from market_engine.clearing.resources.plans import COST
from market_engine.market.result import PriceIteration
from market_engine.market.settings import DEFAULT_TOLERANCE

_MOST_ITERATIONS = 3000
_PRICE_DIGITS = 10
# Work counts for more on a grid with over so many prices, since each evaluation takes longer.
_WORK_FOR_RANGES, _PRICES_FOR_RANGES = 3000, 100_000
_DIMENSIONS_FOR_RANGES = 100


@dataclass(frozen=True)
class Pricing:
    """The prices under a rule. `mix` costs `bound`, and their dual value is at least `lower_bound`."""

    lagrangian: Lagrangian
    published: Evaluation
    lower_bound: float
    bound: float
    mix: Mix
    monitored: Ints
    price_scale: float
    iterations: list[PriceIteration]
    face: DualFace | None
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float:
        apart = self.bound - self.lower_bound
        return (
            apart / self.lagrangian.size_of(self.published) if apart > 1e3 * self.published.tolerance else 0.0
        )

    def ranges(self, at_any_cost: bool) -> Ranges | None:
        """The range of each price. Unless `at_any_cost`, `None` if that takes more than a fixed effort."""
        deadline = self.lagrangian.day.deadline
        if self.face and self.face.dimension > _DIMENSIONS_FOR_RANGES and not at_any_cost:
            return None

        most_work = _WORK_FOR_RANGES * min(_PRICES_FOR_RANGES / self.published.prices.size, 1.0)

        def must_stop(work: int) -> bool:
            return deadline.passed(GRACE_S) or (work > most_work and not at_any_cost)

        with suppress(EmptyFace):
            if self.face and (ranges := price_ranges(self.face, self.published.prices, must_stop)):
                return Ranges(*(rounded(part, self.price_scale) for part in ranges))
        return None


def exact_prices(lagrangian: Lagrangian) -> Pricing:
    return with_ties_broken(optimal_duals(lagrangian))


def optimal_duals(lagrangian: Lagrangian, start: Floats | None = None) -> Pricing:
    """Maximise the dual function, to the case's tolerance or the time limit. Ties are not yet broken."""
    if lagrangian.is_linear:
        return _linear_pricing(lagrangian)
    iterations: list[PriceIteration] = []
    return pricing_from(start_loop(lagrangian, start, iterations), iterations)


def pricing_from(loop: ColumnGeneration, iterations: list[PriceIteration]) -> Pricing:
    """Run column generation to its end. Evaluations are appended to `iterations`."""
    master = loop.master
    lagrangian, day = master.lagrangian, master.lagrangian.day
    try:
        with day.deadline.with_half_the_last_grace():
            is_in_time = _iterate(loop, iterations)
            is_closed, proof = loop.is_closed, loop.proof()
    except OutOfTime:
        master.start_small()
        is_in_time, is_closed, proof = False, False, loop.proof()
    centre, mix = master.centre, mix_of(lagrangian, proof)
    face = DualFace(lagrangian, centre, mix, master.rows, master.price_scale) if is_closed else None
    if face and face.dimension:
        face.add_plans([pool.plans for pool in master.pools], [pool.member for pool in master.pools])
    bound = proof.centre.dual_value + proof.gain
    return Pricing(
        lagrangian,
        centre,
        centre.dual_value,
        bound,
        mix,
        master.rows,
        master.price_scale,
        iterations,
        face,
        () if is_in_time else ("the time limit came before the prices were proved",),
    )


def _iterate(loop: ColumnGeneration, iterations: list[PriceIteration]) -> bool:
    """Advance until the gap is closed, or within a stated tolerance. Says whether that was in time."""
    lagrangian = loop.master.lagrangian
    tolerance, deadline = lagrangian.day.case.pricing.tolerance, lagrangian.day.deadline
    while not loop.is_closed and len(iterations) < _MOST_ITERATIONS:
        gap = loop.gap / lagrangian.size_of(loop.master.centre)
        deadline.report("prices", len(iterations), gap if gap < np.inf else None)
        # The margin leaves room for rounding the prices.
        if gap <= 0.99 * tolerance and tolerance > DEFAULT_TOLERANCE:
            break
        if deadline.passed(GRACE_S):
            return False
        iterations.append(lagrangian.record(len(iterations), loop.advance(), loop.bound))
    return True


def _linear_pricing(lagrangian: Lagrangian) -> Pricing:
    scale = price_scale(merit_order_duals(lagrangian))
    at, mix, rows = linear_optimum(lagrangian, scale)
    limits = np.where(mix.slack_mw < 0, *lagrangian.price_limits)[mix.slack_mw != 0]
    cost = float(
        (mix.step_mw * lagrangian.steps.price).sum() + (limits * mix.slack_mw[mix.slack_mw != 0]).sum()
    )
    cost += sum(float(weighted.plans[:, COST].sum()) for weighted in mix.plans)
    face = DualFace(lagrangian, at, mix, rows, scale)
    return Pricing(
        lagrangian, at, at.dual_value, cost, mix, rows, scale, [lagrangian.record(0, at, cost)], face
    )


def with_ties_broken(pricing: Pricing, chosen: Evaluation | None = None) -> Pricing:
    """Choose among optimal prices by the tie rules, unless `chosen` is given, and round them."""
    lagrangian, warnings = pricing.lagrangian, pricing.warnings
    if pricing.face and not chosen:
        with suppress(EmptyFace):
            chosen = chosen_prices(pricing.face, pricing.mix, lambda: lagrangian.day.deadline.passed(GRACE_S))
        if not chosen:
            warnings += ("the prices are right, but the tie rules could not be applied to them in full",)
    chosen = chosen or pricing.published
    duals = (
        chosen.duals + _dual_shift_for_curves(pricing, chosen)
        if lagrangian.curves and pricing.face
        else chosen.duals
    )
    prices = rounded(lagrangian.day.constraints.prices(duals), pricing.price_scale)
    published = lagrangian.evaluate(duals, prices, known=chosen.plans, is_optimal=pricing.face is not None)
    iterations, bound = list(pricing.iterations), _bound_at(pricing, published.duals)
    record = lagrangian.record(len(iterations), published, max(bound, published.dual_value))
    if iterations and np.allclose(record.price_per_mwh, iterations[-1].price_per_mwh, rtol=1e-8, atol=0):
        record = replace(record, number=iterations.pop().number)
    lower_bound = published.dual_value - lagrangian.unproved(published)
    return replace(
        pricing,
        published=published,
        lower_bound=lower_bound,
        bound=bound,
        iterations=[*iterations, record],
        warnings=warnings,
    )


def _bound_at(pricing: Pricing, duals: Floats) -> float:
    """The upper bound, with the mix's tiny row residuals valued at these duals instead of the loop's.

    The residuals are within tolerance, but the tie rules may move a price from the cap to an offer's.
    """
    constraints, rows = pricing.lagrangian.day.constraints, pricing.monitored
    surplus_mw = constraints.surplus_mw(pricing.mix.net_mw, rows)
    fall = (constraints.padded(pricing.published.duals) - constraints.padded(duals))[rows]
    return pricing.bound + float((fall * surplus_mw)[np.abs(surplus_mw) <= 10 * TOLERANCE_MW].sum())


def subgradient_prices(exact: Pricing) -> Pricing:
    """The prices of the paper's subgradient method. The exact bound measures their gap."""
    at, iterations, warnings = subgradient_steps(exact.lagrangian, exact.bound)
    return replace(
        exact,
        published=at,
        lower_bound=at.dual_value - exact.lagrangian.unproved(at),
        iterations=iterations,
        face=None,
        warnings=(*exact.warnings, *warnings),
    )


def subgradient_steps(
    lagrangian: Lagrangian, bound: float
) -> tuple[Evaluation, list[PriceIteration], tuple[str, ...]]:
    """Run the subgradient method. Gives its last evaluation, the record of each, and any warning."""
    day, settings, iterations = lagrangian.day, lagrangian.day.case.pricing, []
    rounds = iterate_prices(
        lagrangian, np.where(day.constraints.is_equality, settings.initial_price, 0.0), settings.step
    )
    for number, at in enumerate(islice(rounds, settings.iterations + 1)):
        iterations.append(lagrangian.record(number, at, max(bound, at.dual_value)))
        gap = max(bound - at.dual_value, 0.0) / lagrangian.size_of(at)
        day.deadline.report("prices", number, gap if gap < np.inf else None)
        if day.deadline.passed(GRACE_S) and number < settings.iterations:
            return (
                at,
                iterations,
                (f"the time limit came after {number:,} of {settings.iterations:,} price updates",),
            )
    return at, iterations, ()


def rounded(prices: Floats, scale: float) -> Floats:
    return prices.round(_PRICE_DIGITS - int(np.floor(np.log10(scale)))) + 0.0


def _dual_shift_for_curves(pricing: Pricing, chosen: Evaluation) -> Floats:
    """Adjust the balance duals so that elastic demand equals the master's solution.

    The schedule must serve that demand, and a millionth of a MW too many could start another unit.
    """
    constraints, curves = pricing.lagrangian.day.constraints, pricing.lagrangian.curves
    change_mw, slope = np.zeros((2, *chosen.prices.shape))
    for curve, mw in zip(curves, pricing.mix.curve_mw, strict=True):
        change_mw[curve.bus] += mw - curve.net_mw(chosen.prices[curve.bus])
        slope[curve.bus] += curve.slope(chosen.prices[curve.bus])
    rows = np.flatnonzero(constraints.is_equality[: len(chosen.duals)])
    change_mw, slope = constraints.activity_mw(change_mw, rows), constraints.activity_mw(slope, rows)
    shift = np.divide(change_mw, slope, out=np.zeros_like(slope), where=slope > 0)
    is_tiny = (
        np.abs(shift) <= 8 * PRICE_RESOLUTION * np.abs(chosen.prices).max(axis=0)[constraints.period[rows]]
    )
    return totals(rows, shift * is_tiny, len(chosen.duals))
