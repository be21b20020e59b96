"""A thermal unit that behaves as a private unit has answered, for guessing at a good commitment.

Its limits are the widest that any answer shows, and its costs are fitted to the answers' costs. An estimate
proves nothing and settles nothing: it only says which pattern to hold the unit to next.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.resources.private.units import PrivateUnits
from market_engine.market.kinds import StartCost, Step, ThermalUnit, UnitState
from market_engine.market.kinds.thermal_runs import LONG_AGO_H
from market_engine.market.reserves import ReserveOffer, ReserveProduct
from market_engine.market.series import PerPeriod, collapsed

_MOST_BREAKPOINTS = 16
# Errors of a fit, as shares of the dearest answer's cost. Above the second, each period gets its own costs.
_EXACT, _POOR = 1e-7, 1e-3
# Rounding makes the estimates of identical units equal, whatever the order in which BLAS sums.
_DIGITS = 6


class _Runs(NamedTuple):
    """Each spell on or off in the answers: its answer's row, its state, its first period and its length."""

    row: Ints
    is_on: Flags
    first: Ints
    length: Ints

    @classmethod
    def of(cls, on: Flags) -> "_Runs":
        row, first = np.nonzero(np.diff(on, axis=1, prepend=~on[:, :1]))
        return cls(row, on[row, first], first, np.diff(row * on.shape[1] + first, append=on.size))


def estimated_unit(units: PrivateUnits, member: int) -> ThermalUnit | None:
    """`None` for a member that buys, gives no states, has never run, or sells at several buses."""
    known, case = units.known(member), units.case
    buses, on = known.book.buses, known.decisions[:, 0] > 0
    energy_mw, held_mw = np.split(known.mw, [len(buses)], axis=1)
    used = np.flatnonzero(np.abs(energy_mw).max(axis=(0, 2)) > TOLERANCE_MW)
    if len(used) != 1 or energy_mw.min() < -TOLERANCE_MW or known.decisions[:, 1:].any():
        return None
    mw, runs, offer = energy_mw[:, used[0]].round(_DIGITS), _Runs.of(on), units.offers[member]
    products = known.book.products[: held_mw.shape[1]]
    is_inside = (runs.first > 0) & (runs.first + runs.length < case.periods)
    min_down, min_up = (
        int(runs.length[is_inside & (runs.is_on == state)].min(initial=case.periods)) for state in (0, 1)
    )
    unit, top_mw = _with_limits(
        ThermalUnit(
            offer.name,
            (),
            bus=buses[used[0]] if len(buses) > 1 else offer.bus,
            min_up_h=min_up * case.period_h,
            min_down_h=min_down * case.period_h,
        ),
        on,
        mw,
        dict(zip(products, held_mw.transpose(1, 0, 2), strict=True)),
        case.period_h,
    )
    costs = _Costs(on, mw, held_mw.sum(axis=2), runs, known.cost)
    rest = min(_possible_rests(runs, min_up, min_down), key=costs.error)
    fit = costs.fitted(rest, by_period=costs.error(rest) > _POOR)
    is_tier, is_kink = fit["starts"] > 0, fit["kinks"] > 0
    tiers = zip(np.cumsum(fit["starts"])[is_tier], np.flatnonzero(is_tier) + 1.0, strict=True)
    steps = zip((*costs.kinks_mw[is_kink], math.inf), np.cumsum([0, *fit["kinks"][is_kink]]), strict=True)
    reserves = zip(products, held_mw.max(axis=(0, 2)), fit["reserves"], strict=True)
    return replace(
        unit,
        steps=tuple(Step(_series(np.minimum(top_mw, to)), _series(fit["mw"] + more)) for to, more in steps),
        no_load_cost_per_h=_series(fit["on"]),
        start_costs=(
            *([] if is_tier[0] else [StartCost(0.0)]),
            *(StartCost(float(cost) * case.period_h, float(k) * case.period_h) for cost, k in tiers),
        ),
        stop_cost=float(fit["stops"][0]) * case.period_h,
        reserves=tuple(
            ReserveOffer(product.name, math.inf if product.shares_ramp else float(most_mw), float(price))
            for product, most_mw, price in reserves
            if most_mw > TOLERANCE_MW
        ),
        initial=UnitState(
            not rest, rest * case.period_h if 0 < rest < case.periods else LONG_AGO_H, output_known=False
        ),
    )


def _with_limits(
    unit: ThermalUnit, on: Flags, mw: Floats, held_mw: dict[ReserveProduct, Floats], period_h: float
) -> tuple[ThermalUnit, Floats]:
    """The unit with the widest limits that the answers show, and its maximum by period."""
    full_mw = mw + sum(own for product, own in held_mw.items() if product.direction == "up")
    ramped_mw = mw + sum(own for product, own in held_mw.items() if product.shares_ramp)
    before, after, has_run = on[:, :-1], on[:, 1:], on.any(axis=0)
    was_probed = on[on.sum(axis=1).argmax()]  # for its minimum, which it shows only when held on
    low_mw = np.where(was_probed, mw.min(axis=0, where=on, initial=math.inf), mw[on].min())
    top_mw = np.where(has_run, full_mw.max(axis=0, where=on, initial=0.0), full_mw[on].max())

    def most(values: Floats, where: Flags) -> float:
        return round(float(values.max(where=where, initial=0.0)), _DIGITS) if where.any() else math.inf

    def ramp_mw_per_h(direction: str, change_mw: Floats) -> float:
        """Reserve with a response time shows a ramp too, often a faster one than output can."""
        timed = [
            round(float(own.max()), _DIGITS) * 60 / product.response_minutes
            for product, own in held_mw.items()
            if product.direction == direction and product.response_minutes
        ]
        return max([most(change_mw, before & after) / period_h, *timed])

    return replace(
        unit,
        min_mw=_series(low_mw),
        ramp_up_mw_per_h=ramp_mw_per_h("up", ramped_mw[:, 1:] - mw[:, :-1]),
        ramp_down_mw_per_h=ramp_mw_per_h("down", mw[:, :-1] - mw[:, 1:]),
        start_limit_mw=most(full_mw[:, 1:], ~before & after),
        stop_limit_mw=most(full_mw[:, :-1], before & ~after),
        must_run=collapsed(list(map(bool, on.min(axis=0)))),
        must_stop=collapsed(list(map(bool, ~on.max(axis=0)))),
        ramps_total_output=True,
        strict_limits=True,
    ), top_mw


def _possible_rests(runs: _Runs, min_up: int, min_down: int) -> list[int]:
    """For how many periods the unit may have been off before the day, likeliest first. 0 is on."""
    periods = int((runs.first + runs.length).max())
    opens = (runs.first == 0) & (runs.length < periods)
    first_off, first_on = (runs.length[opens & (runs.is_on == on)].min(initial=periods) for on in (0, 1))
    least = 1 if (runs.is_on & (runs.first == 0)).any() and min_down == 1 else max(1, min_down - first_off)
    off = [periods, *(int(least + more) for more in (0, 1, 2, 4, 8, 16) if least + more < periods)]
    return [0] if first_on < min_up else off if first_off < min_down else [0, *off]


class _Costs:
    """The answers' costs as a convex curve, and start costs that rise with the time off."""

    def __init__(self, on: Flags, mw: Floats, held_mw: Floats, runs: _Runs, cost: Floats) -> None:
        self._on, self._mw, self._held_mw, self._runs, self._cost = on, mw, held_mw, runs, cost
        self._size = max(float(np.abs(cost).max()), 1e-9)
        # A best schedule rests at the ends of steps, so the commonest outputs are the likely ones.
        levels_mw, count = np.unique(mw[on], return_counts=True)
        self.kinks_mw = np.sort(levels_mw[1:-1][np.argsort(-count[1:-1], kind="stable")[:_MOST_BREAKPOINTS]])
        self._above_mw = np.maximum(mw[:, :, None] - self.kinks_mw, 0.0).sum(axis=1)

    def error(self, rest: int) -> float:
        features = np.hstack(list(self._features(rest, by_period=False).values()))
        return max(float(f"{self._solved(features)[1]:.2g}"), _EXACT)

    def fitted(self, rest: int, by_period: bool) -> dict[str, Floats]:
        """The cost of each feature, per hour."""
        features = self._features(rest, by_period)
        ends = np.cumsum([own.shape[1] for own in features.values()])
        weights = self._solved(np.hstack(list(features.values())))[0]
        fit = dict(zip(features, np.split(weights, ends[:-1]), strict=True))
        return fit | {name: fit[name] - fit[f"less {name}"] for name in ("on", "mw")}

    def _features(self, rest: int, by_period: bool) -> dict[str, Floats]:
        """By answer, the quantities that cost money. `rest` is the time off before the day."""
        runs, (count, periods) = self._runs, self._on.shape
        rested = np.where(runs.first > 0, np.roll(runs.length + rest * (runs.first == 0), 1), rest)
        starts, stops = np.zeros((count, periods + 1)), np.zeros((count, 1))
        np.add.at(starts, (runs.row, np.minimum(rested, periods)), runs.is_on)
        np.add.at(stops[:, 0], runs.row, ~runs.is_on & ((runs.first > 0) | (rest == 0)))
        on, mw = (own if by_period else own.sum(axis=1, keepdims=True) for own in (1.0 * self._on, self._mw))
        return {
            "on": on,
            "less on": -on,
            "mw": mw,
            "less mw": -mw,
            "kinks": self._above_mw,
            "reserves": self._held_mw,
            "starts": starts[:, :0:-1].cumsum(axis=1)[:, ::-1],  # after at least 1, 2, ... periods off
            "stops": stops,
        }

    def _solved(self, features: Floats) -> tuple[Floats, float]:
        scale = np.maximum(np.abs(features).max(axis=0), TOLERANCE_MW)
        try:
            shares, miss = nnls(features / scale, self._cost / self._size, maxiter=100 * len(scale))
        except RuntimeError:  # it went in circles, and a poor fit only makes a poor guess
            shares, miss = np.zeros(len(scale)), math.inf
        weights = np.where(shares > _EXACT, shares, 0.0) * self._size / scale
        return np.array([float(f"{one:.{_DIGITS}g}") for one in weights]), miss / math.sqrt(len(features))


def _series(values: Floats | Sequence[float]) -> PerPeriod:
    return collapsed(np.round(values, _DIGITS).tolist())
