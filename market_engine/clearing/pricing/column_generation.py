"""Stabilised column generation: evaluate the master's prices until its bound meets the best dual value."""

import numpy as np

from market_engine.clearing.arrays import Floats, totals
from market_engine.clearing.pricing.dual import Evaluation
from market_engine.clearing.pricing.master import Master, MasterSolution
from market_engine.clearing.pricing.subgradient import evaluated_within_limits
from market_engine.clearing.pricing.trust_region import TrustRegion
from market_engine.clearing.resources.elastic import PRICE_RESOLUTION
from market_engine.clearing.solver import pdhg
from market_engine.clearing.solver.machine_code import load_off_the_clock
from market_engine.market.errors import ClearingError

_MOST_WIDENINGS = 100
_HOPELESS = 1000
# As shares of a typical price and of a flow limit's dual. Twice or half of the first costs a few more
# iterations on the pglib-uc cases.
_FIRST_RADIUS, _SHARE_OF_A_DUAL = 0.05, 0.3
NEW_ROWS_PER_PERIOD = 20
_SHARES_OF_A_MOVE = (0.5, 0.25)
# A share of the dual value. Nearer to the optimum, the simplex method needs few pivots.
_NEAR = 3e-5
# Estimated duals are rounded to this share of a typical price. Very near a tie, they would pass for
# optimal with their last digits wrong, and best responses to them would be imprecise.
_GRAIN = 2.0**-14
# Estimates end early if the last few have together gained only a share of what the next one promises.
_MOST_ESTIMATES, _LAST_FEW, _POOR_PROGRESS = 30, 4, 0.3


class _Estimates:
    """The first phase on a large master, which is only estimated while that pays."""

    def __init__(self, master: Master, near: float) -> None:
        load_off_the_clock(pdhg.KERNEL.load, master.lagrangian.day.deadline)
        self._near = max(near, _NEAR * master.lagrangian.size_of(master.centre))
        self._reached: list[float] = []

    def pay_after(self, estimate: MasterSolution) -> bool:
        """Take in an estimate, and say whether the next master should be one too."""
        (reached := self._reached).append(estimate.centre.dual_value)
        gained = reached[-1] - reached[-1 - _LAST_FEW] if len(reached) > _LAST_FEW else np.inf
        is_worthwhile = estimate.gain > self._near and gained >= _POOR_PROGRESS * estimate.gain
        return is_worthwhile and len(reached) < _MOST_ESTIMATES


class ColumnGeneration:
    """The column generation loop, with a trust region.

    `bound` is a proved upper bound on the dual value: it comes only from a mix that violates no row and uses
    none of the trust region's slack.
    """

    def __init__(
        self,
        master: Master,
        patience: int,
        share_of_radius: float = 1.0,
        is_far: bool = False,
        near: float = 0.0,
        extra_radius: Floats | None = None,
    ) -> None:
        """A plan is forgotten once `patience` masters in a row have not used it.

        If the centre `is_far` from the optimum, large masters are only estimated until they promise little:
        no more than `near`, if that is given. `extra_radius` widens the first trust region, by row.
        """
        self.master, self._patience = master, patience
        self.bound = np.inf
        self._proof: MasterSolution | None = None
        first_radius = share_of_radius * _FIRST_RADIUS * master.price_scale
        self._region = TrustRegion(
            master.constraints, first_radius, share_of_radius * _SHARE_OF_A_DUAL, extra_radius
        )
        self._null_steps = 0
        self._is_stalled = False
        self._estimates = _Estimates(master, near) if is_far and master.is_large else None
        self.solution = self._solve_master()

    @property
    def gap(self) -> float:
        return max(self.bound - self.master.centre.dual_value, 0.0)

    @property
    def is_closed(self) -> bool:
        """Whether the gap is closed, and each elastic curve's response matches the master's solution."""
        centre = self.master.centre
        buses = [curve.bus for curve in self.master.lagrangian.curves]
        moved = np.abs(self.solution.price_move[buses])
        pinned = (moved <= 2 * PRICE_RESOLUTION * np.maximum(np.abs(centre.prices[buses]), 1e-3)).all()
        has_no_gap = self.solution.gain <= centre.tolerance * (1e3 if self._is_stalled else 1.0)
        return self.is_proof and has_no_gap and bool(pinned)

    def advance(self) -> Evaluation:
        """Evaluate the master's prices, learn from the best responses, and solve the master again."""
        master, solution, centre = self.master, self.solution, self.master.centre
        trials = [self._evaluated(1.0)]
        if master.lagrangian.has_many_periods or solution.is_estimate:
            trials = self._line_search(trials[0])
        best = max(trials, key=lambda trial: trial.dual_value)
        gained = best.dual_value >= centre.dual_value - centre.tolerance / 10
        has_risen = best.dual_value > centre.dual_value + centre.tolerance
        self._null_steps = 0 if has_risen else self._null_steps + 1
        # If prices no longer move, the remaining gap is the LP solver's tolerance.
        self._is_stalled = np.abs(solution.price_move).max() <= 1e-8 * master.price_scale
        # Dropping columns during null steps could make the loop cycle.
        master.forget_idle(solution, self._patience + self._null_steps)
        master.learn(best, recentre=gained)
        for trial in trials:
            if trial is not best:
                master.learn(trial, recentre=False)
        self._region.widen(solution.move, solution.at_edge, self._growth(trials[0]))
        self.solution = self._solve_master()
        return best

    def _evaluated(self, share: float) -> Evaluation:
        """The dual function at a share of the master's move. An estimate's may take a price past a limit."""
        master, duals = self.master, self.master.duals_of(self.solution, share)
        if self.solution.is_estimate:
            grain = _GRAIN * master.price_scale
            return evaluated_within_limits(
                master.lagrangian, (duals / grain).round() * grain, master.centre.plans
            )
        return master.lagrangian.evaluate(duals, known=master.centre.plans)

    def _line_search(self, trial: Evaluation) -> list[Evaluation]:
        """The trial, and steps back toward the centre if it gained under half of what was predicted."""
        solution, centre, trials = self.solution, self.master.centre, [trial]
        fell_short = solution.gain > max(2 * (trial.dual_value - centre.dual_value), 1e3 * centre.tolerance)
        for share in _SHARES_OF_A_MOVE if fell_short else ():
            trials.append(self._evaluated(share))
            if trials[-1].dual_value <= trials[-2].dual_value:
                break
        return trials

    def _growth(self, trial: Evaluation) -> Floats:
        """The factor by which the trust region grows in each period.

        It grows unless the period's prices overshot and the dual value fell, since narrow regions zigzag.
        """
        solution, constraints = self.solution, self.master.constraints
        centre, rows, periods = solution.centre, solution.rows, constraints.commodities.periods
        gained = trial.dual_value - centre.dual_value
        if gained >= -centre.tolerance / 10 or solution.gain <= 1e4 * centre.tolerance:
            return np.full(periods, 4.0 if gained >= 0.9 * solution.gain else 2.0)
        slope = constraints.padded(solution.move)[rows] * constraints.surplus_mw(trial.net_mw, rows)
        return np.where(totals(constraints.period[rows], slope, periods) < 0, 1.2, 1.0)

    def _solve_master(self) -> MasterSolution:
        master, self.is_proof = self.master, False
        day = master.lagrangian.day
        # A budget has no slack, so its price grows without end if no schedule keeps it.
        spent = (
            np.abs(master.centre.prices[day.commodities.budgets, 0]) * day.commodities.heaviest_budget_weights
        )
        if (spent > _HOPELESS * (day.case.price_cap - day.case.price_floor)).any():
            raise ClearingError(day.why_infeasible)
        self._region.extend(master.centre.duals)
        solution = (master.estimate if self._estimates else master.solve)(self._region.radius)
        if self._estimates and not self._estimates.pay_after(solution):
            self._estimates = None
        is_violated = master.monitor(master.constraints.violated(solution.net_mw, NEW_ROWS_PER_PERIOD))
        self.is_proof = solution.is_feasible and not is_violated
        if self.is_proof and master.centre.dual_value + solution.gain <= self.bound + master.centre.tolerance:
            self.bound, self._proof = master.centre.dual_value + solution.gain, solution
        return solution

    def proof(self) -> MasterSolution:
        """The mix that costs `bound`. If there is none yet, the trust region widens until there is."""
        self._estimates, day = None, self.master.lagrangian.day
        for _ in range(_MOST_WIDENINGS):
            if self._proof:
                return self.solution if self.is_closed else self._proof
            day.deadline.poll_or_give_up()
            self._region.widen(self.solution.move, self.solution.at_edge, np.full(day.periods, 8.0))
            self.solution = self._solve_master()
        raise ClearingError(day.why_infeasible)
