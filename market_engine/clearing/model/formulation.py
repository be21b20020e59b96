"""One unit's model, written in PuLP and handed on as arrays.

Units are modelled one by one, so that a model built once serves every program that the unit is in.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pulp

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.plans import COST, UNIT_FIELDS
from market_engine.clearing.model.program import Entries, Program

Quantity: TypeAlias = Any
"""A PuLP variable, or a number where the matter is already decided."""

Terms: TypeAlias = list[tuple[Quantity, float]]


class UnitModel(NamedTuple):
    """`fields @ x + constants` is the unit's plan.

    `steps` holds (column, width, price) of its energy steps.
    """

    program: Program
    period: Ints
    fields: Entries
    constants: Floats
    steps: Floats

    def plan(self, x: Floats) -> Floats:
        return self.constants + self.fields.times(x, self.constants.size).reshape(self.constants.shape)


class Formulation:
    """Takes sums as (quantity, coefficient) pairs, which PuLP builds much faster than with operators."""

    def __init__(self, periods: int) -> None:
        self.periods = periods
        self._problem = pulp.LpProblem("unit", pulp.LpMinimize)
        self._columns: dict[Quantity, int] = {}
        self._period: list[int] = []
        self._constraints: list[Any] = []
        self._fields: list[tuple[int, int, float]] = []
        self._constants = np.zeros((UNIT_FIELDS, periods))
        self._steps: list[tuple[int, float, float]] = []

    def variable(self, name: str, t: int, high: float, low: float = 0.0, integer: bool = False) -> Quantity:
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        variable = self._problem.add_variable(f"{name}_{t}", low, high if high < math.inf else None, kind)
        self._columns[variable] = len(self._period)
        self._period.append(t)
        return variable

    def step(self, name: str, t: int, width_mw: float, price: float) -> Quantity:
        variable = self.variable(name, t, width_mw)
        self._steps.append((self._columns[variable], width_mw, price))
        self.report(COST, t, [(variable, price)])
        return variable

    def at_most(self, terms: Terms, limit: float = 0.0) -> None:
        self._constrain(terms, pulp.LpConstraintLE, limit)

    def equal(self, terms: Terms, value: float = 0.0) -> None:
        self._constrain(terms, pulp.LpConstraintEQ, value)

    def report(self, field: int, t: int, terms: Iterable[tuple[Quantity, float]]) -> None:
        """Add to a field of the plan. What is added to COST is minimised."""
        for quantity, coefficient in terms:
            if isinstance(quantity, float):
                self._constants[field, t] += quantity * coefficient
            elif coefficient:
                self._fields.append((field * self.periods + t, self._columns[quantity], coefficient))

    def _constrain(self, terms: Terms, sense: int, limit: float) -> None:
        open_terms = []
        for term in terms:
            if isinstance(term[0], float):
                limit -= term[0] * term[1]
            elif term[1]:
                open_terms.append(term)
        if len(open_terms) == 1 and sense == pulp.LpConstraintLE and open_terms[0][1] == 1 and limit > -1e-9:
            variable = open_terms[0][0]
            variable.upBound = min(
                max(limit, 0.0), math.inf if variable.upBound is None else variable.upBound
            )
        elif open_terms or limit < -1e-7 or (sense == pulp.LpConstraintEQ and limit > 1e-7):
            self._constraints.append(pulp.LpConstraint(pulp.LpAffineExpression(open_terms), sense, rhs=limit))

    def finished(self) -> UnitModel:
        columns, constraints = self._columns, self._constraints
        matrix = [
            (row, columns[v], value) for row, c in enumerate(constraints) for v, value in c.expr.items()
        ]
        limits = np.array([-constraint.constant for constraint in constraints], dtype=float)
        equal = np.array([constraint.sense == pulp.LpConstraintEQ for constraint in constraints], dtype=bool)
        fields = _entries(self._fields)
        costs = fields.row // self.periods == COST
        program = Program(
            cost=np.bincount(fields.column[costs], fields.value[costs], len(columns)).astype(float),
            lower=np.array([v.lowBound for v in columns], dtype=float),
            upper=np.array([math.inf if v.upBound is None else v.upBound for v in columns], dtype=float),
            matrix=_entries(matrix),
            row_lower=np.where(equal, limits, -np.inf),
            row_upper=limits,
            integer=np.array([v.cat == pulp.LpInteger for v in columns], dtype=bool),
            offset=float(self._constants[COST].sum()),
        )
        steps = np.array(self._steps, dtype=float).reshape(-1, 3)
        return UnitModel(program, np.array(self._period, dtype=int), fields, self._constants, steps)


def _entries(triples: list[tuple[int, int, float]]) -> Entries:
    row, column, value = np.array(triples, dtype=float).reshape(-1, 3).T
    return Entries(row.astype(int), column.astype(int), value.copy())
