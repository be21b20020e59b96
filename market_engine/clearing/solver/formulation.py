"""Writing mixed-integer models in PuLP, part by part, and reading them as arrays."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pulp

from market_engine.clearing.arrays import Entries, Floats
from market_engine.clearing.solver.program import Program

Quantity: TypeAlias = Any
"""A PuLP variable, or a float for one that is fixed."""

Terms: TypeAlias = list[tuple[Quantity, float]]
"""A sum, as (quantity, coefficient) pairs, which PuLP takes much faster than one built with operators."""


def negated(terms: Terms) -> Terms:
    return [(quantity, -coefficient) for quantity, coefficient in terms]


def plain(name: str) -> str:
    """A user's name, reduced to what an MPS or LP file allows."""
    return re.sub(r"[^A-Za-z0-9]+", "_", name)[:32]


class Model:
    """A PuLP problem whose variables each belong to a period, and know their `column`."""

    def __init__(self, name: str) -> None:
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.variables: list[Quantity] = []
        self.period: list[int] = []
        self.row_count = 0

    def variable(self, name: str, t: int, high: float, low: float = 0.0, integer: bool = False) -> Quantity:
        variable = self.problem.add_variable(
            f"{name}_{t + 1}",
            low if low > -math.inf else None,
            high if high < math.inf else None,
            pulp.LpInteger if integer else pulp.LpContinuous,
        )
        variable.column = len(self.variables)
        self.variables.append(variable)
        self.period.append(t)
        return variable

    def at_most(self, name: str, terms: Terms, limit: float = 0.0) -> None:
        self._constrain(name, terms, pulp.LpConstraintLE, limit)

    def at_least(self, name: str, terms: Terms, limit: float = 0.0) -> None:
        self._constrain(name, terms, pulp.LpConstraintGE, limit)

    def equal(self, name: str, terms: Terms, value: float = 0.0) -> None:
        self._constrain(name, terms, pulp.LpConstraintEQ, value)

    def _constrain(self, name: str, terms: Terms, sense: int, limit: float) -> None:
        expression = linear(terms)
        limit, expression.constant = limit - expression.constant, 0.0
        if len(expression) == 1 and sense == pulp.LpConstraintLE:
            ((variable, coefficient),) = expression.items()
            if coefficient == 1 and variable.lowBound == 0 and limit > -1e-9:
                high = math.inf if variable.upBound is None else variable.upBound
                variable.upBound = min(max(limit, 0.0), high)
                return
        holds_anyway = abs(limit) <= 1e-7 or sense * limit < 0
        if expression or not holds_anyway:
            self.row_count += 1
            self.problem.addConstraint(
                pulp.LpConstraint(expression, sense, f"{name}_{self.row_count}", limit)
            )

    def weights(self, terms: Terms) -> Floats:
        """A sum's coefficients, by column."""
        weights = np.zeros(len(self.variables))
        for variable, coefficient in linear(terms).items():
            weights[variable.column] = coefficient
        return weights

    def program(self) -> Program:
        constraints, variables = self.problem.constraints(), self.variables
        sizes = [len(constraint.expr) for constraint in constraints]
        matrix = Entries(
            np.repeat(np.arange(len(sizes)), sizes),
            np.array([v.column for constraint in constraints for v in constraint.expr], dtype=int),
            np.array(
                [value for constraint in constraints for value in constraint.expr.values()], dtype=float
            ),
        )
        limits = np.array([-constraint.constant for constraint in constraints], dtype=float)
        sense = np.array([constraint.sense for constraint in constraints], dtype=int)
        objective = self.problem.objective or pulp.LpAffineExpression()
        return Program(
            cost=self.weights([term for term in objective.items() if hasattr(term[0], "column")]),
            lower=np.array([-math.inf if v.lowBound is None else v.lowBound for v in variables], dtype=float),
            upper=np.array([math.inf if v.upBound is None else v.upBound for v in variables], dtype=float),
            matrix=matrix,
            row_lower=np.where(sense == pulp.LpConstraintLE, -np.inf, limits),
            row_upper=np.where(sense == pulp.LpConstraintGE, np.inf, limits),
            integer=np.array([v.cat == pulp.LpInteger for v in variables], dtype=bool),
            offset=0.0 if self.problem.objective is None else float(self.problem.objective.constant),
        )


def linear(terms: Iterable[tuple[Quantity, float]]) -> Any:
    """The terms as a PuLP expression."""
    coefficients: dict[Quantity, float] = {}
    constant = 0.0
    for quantity, coefficient in terms:
        if type(quantity) is float:
            constant += quantity * coefficient
        elif coefficient:
            coefficients[quantity] = coefficients.get(quantity, 0.0) + coefficient
    return pulp.LpAffineExpression(coefficients, constant)


class Part:
    """One participant's share of a model.

    It reports its plan in `fields`, by field and period. `decisions` are its open integer variables, by
    decision and period, and `steps` the (variable, leg, period, width, price) that share in a tie.
    """

    def __init__(self, model: Model, name: str) -> None:
        self._model, self._name = model, name
        self.fields: defaultdict[tuple[int, int], Terms] = defaultdict(list)
        self.decisions: dict[tuple[int, int], Quantity] = {}
        self.steps: list[tuple[Quantity, int, int, float, float]] = []
        self.kept_low: Terms = []
        """Terms to minimise among equally cheap schedules."""
        self.on_solution: Callable[[Floats], None] = lambda _: None
        """Is shown each solution that becomes a schedule."""
        self.rates: dict[int, tuple[Quantity, Quantity]] = {}
        """A store's charge and discharge, in the periods in which its decisions only choose between them."""

    def variable(self, name: str, t: int, high: float, low: float = 0.0) -> Quantity:
        return self._model.variable(f"{self._name}_{name}", t, high, low)

    def decision(self, name: str, number: int, t: int, status: int, relaxed: bool) -> Quantity:
        """A binary variable, unless its `status` already says 0 or 1."""
        if status >= 0:
            return float(status)
        self.decisions[number, t] = self._model.variable(f"{self._name}_{name}", t, 1, integer=not relaxed)
        return self.decisions[number, t]

    def at_most(self, name: str, terms: Terms, limit: float = 0.0) -> None:
        self._model.at_most(f"{self._name}_{name}", terms, limit)

    def equal(self, name: str, terms: Terms, value: float = 0.0) -> None:
        self._model.equal(f"{self._name}_{name}", terms, value)

    def report(self, field: int, t: int, terms: Terms) -> None:
        self.fields[field, t] += terms

    def plan_terms(self, shape: tuple[int, ...]) -> tuple[Entries, Floats]:
        """The plan as a matrix, by flat field and column, and a constant."""
        constant = np.zeros(shape)
        triples = []
        for (field, t), terms in self.fields.items():
            for quantity, coefficient in terms:
                if type(quantity) is float:
                    constant[field, t] += quantity * coefficient
                else:
                    triples.append((field * shape[1] + t, quantity.column, coefficient))
        row, column, value = np.array(triples, dtype=float).reshape(-1, 3).T
        return Entries(row.astype(int), column.astype(int), value.copy()), constant
