"""Resources whose model is a linear program. They give the master their variables, and need no columns."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import Entries, Floats, Ints, stacked
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, MW
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum, set_costs, values
from market_engine.market.case import Case

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part


class Variable(NamedTuple):
    """One variable for each member and period. Its figures broadcast to that shape.

    It adds `fields` times its value to the plan. `in_balance` is its coefficient in that period's equation,
    and `in_next_balance` in the next one's; after the last period comes the first. Among equally cheap
    schedules, those that are `kept_low` are minimised.
    """

    name: str
    low: ArrayLike
    high: ArrayLike
    fields: dict[int, ArrayLike]
    in_balance: ArrayLike
    in_next_balance: ArrayLike = 0.0
    kept_low: bool = False


class LinearSolution(NamedTuple):
    """The values of a linear resource's variables, and their reduced costs if those are known."""

    x: Floats
    reduced_cost: Floats | None


class LinearResource(Resource):
    """Members with continuous `variables`, tied by one equation for each member and period."""

    def __init__(self, offers: Sequence[Any], case: Case, commodities: Commodities) -> None:
        super().__init__(offers, case, commodities)
        self.commodities = commodities.legs(offers)[:, :1]
        self.status = np.zeros((len(offers), 0, case.periods), dtype=np.int8)
        self._shape = shape = (len(offers), case.periods)
        self._variables, right_side = self.variables()
        self._solved: tuple[Floats, LinearSolution | None] | None = None

        def flat(figures: Iterable[ArrayLike]) -> Floats:
            return np.concatenate(
                [np.broadcast_to(np.asarray(f, dtype=float), shape).ravel() for f in figures]
            )

        # Columns go by variable, member and period, and rows by member and period.
        place = np.arange(len(offers) * case.periods).reshape(shape)
        column, count = np.arange(place.size * len(self._variables)), len(self._variables)
        matrix = stacked(
            Entries(np.tile(place.ravel(), count), column, flat(v.in_balance for v in self._variables)),
            Entries(
                np.tile(np.roll(place, -1, axis=1).ravel(), count),
                column,
                flat(v.in_next_balance for v in self._variables),
            ),
        )
        cost, output = (flat(v.fields.get(field, 0.0) for v in self._variables) for field in (COST, MW))
        bounds = flat(v.low for v in self._variables), flat(v.high for v in self._variables)
        rhs = flat([right_side])
        self.program = Program(cost, *bounds, matrix.take(matrix.value != 0), rhs, rhs)
        cell = np.tile((self.commodities * case.periods + np.arange(case.periods)).ravel(), count)
        self.supply = Entries(cell, column, output).take(output != 0)
        """The MW that each column supplies, by cell."""
        self.kept_low = flat(v.kept_low for v in self._variables)

    @abstractmethod
    def variables(self) -> tuple[list[Variable], ArrayLike]:
        """The variables, and the equations' right side."""

    def wastes_energy(self, x: Floats) -> bool:
        """Whether a solution does something that no schedule should do without a gain."""
        return False

    def net_cost(self, prices: Floats) -> Floats:
        """Each column's cost less its revenue."""
        return self.program.cost - self.supply.transposed().times(prices.ravel(), len(self.program.cost))

    def plans_of(self, x: Floats) -> Floats:
        plans = np.zeros((len(self.offers), *self.plan_shape))
        for variable, value in zip(self._variables, x.reshape(-1, *self._shape), strict=True):
            for field, coefficient in variable.fields.items():
                plans[:, field] += np.multiply(coefficient, value)
        return plans

    def solve(self, prices: Floats) -> LinearSolution | None:
        """Every member's best response, or `None` if some member has no plan."""
        cost = self.net_cost(prices)
        if self._solved is None or not np.array_equal(cost, self._solved[0]):
            set_costs(self._solver, cost)
            found = None
            if run_to_optimum(self._solver):
                found = LinearSolution(values(self._solver), np.array(self._solver.getSolution().col_dual))
            self._solved = cost, found
        return self._solved[1]

    @cached_property
    def _solver(self) -> Any:
        return self.program.load_into(new_solver(dual_feasibility_tolerance=1e-9))

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        if not len(members):
            return np.zeros((0, *self.plan_shape))
        if solution := self.solve(prices):
            return self.plans_of(solution.x)[members]
        x, cost, missing = np.zeros(len(self.program.cost)), self.net_cost(prices), []
        for member in members.tolist():
            own = self._member_of == member
            solver = replace(self.program, cost=cost).part(own).load_into(new_solver())
            if run_to_optimum(solver):
                x[own] = values(solver)
            else:
                missing.append(member)
        plans = self.plans_of(x)
        plans[missing, COST, 0] = np.inf
        return plans[members]

    @cached_property
    def _member_of(self) -> Ints:
        return np.arange(len(self.program.cost)) // self.periods % len(self.offers)

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        def own(figure: ArrayLike) -> list[float]:
            return np.broadcast_to(np.asarray(figure, dtype=float), self._shape)[member].tolist()

        balances: list[list[tuple[Any, float]]] = [[] for _ in range(self.periods)]
        for variable in self._variables:
            fields = {field: own(coefficient) for field, coefficient in variable.fields.items()}
            figures = map(own, (variable.low, variable.high, variable.in_balance, variable.in_next_balance))
            for t, (low, high, now, later) in enumerate(zip(*figures, strict=True)):
                x = low if low == high else part.variable(variable.name, t, high, low)
                balances[t].append((x, now))
                balances[(t + 1) % self.periods].append((x, later))
                for field, coefficients in fields.items():
                    part.report(field, t, [(x, coefficients[t])])
                if variable.kept_low:
                    part.kept_low.append((x, 1.0))
        for terms, value in zip(balances, self.program.row_lower.reshape(self._shape)[member], strict=True):
            part.equal("balance", terms, float(value))

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        return self.status[members]

    def dearest_price(self) -> float:
        return float(np.abs(self.program.cost).max())
