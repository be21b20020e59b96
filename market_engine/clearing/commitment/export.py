"""The whole day's model as a file for any other solver."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.search import Searched

_MOST_WEIGHTS = 5_000_000


def write_model(searched: Searched, path: Path) -> Iterator[str]:
    """Write the model in LP format if the name ends in `.lp`, and otherwise in MPS. Gives warnings.

    Its objective is cost less the value of bids. Slack is held to the schedule's totals.
    """
    problem, constraints = searched.problem, searched.problem.day.constraints
    if (rows := constraints.completed(_MOST_WEIGHTS)) is None:
        rows = np.arange(len(constraints))
        yield (
            "the grid has too many flow limits to write, "
            "so the model holds those that the engine saw violated"
        )
    problem.monitor(rows)
    problem.depth[:] = len(problem.day.steps.cell)
    problem.slack_at |= problem.day.case.penalties_are_costs or searched.schedule.total_slack_mw[0] > 0
    model = DayModel(problem, [resource.status for resource in problem.resources])
    for name, terms, mw in zip(
        ("energy", "reserve"), model.slacks, searched.schedule.total_slack_mw.tolist(), strict=True
    ):
        model.at_most(f"least_{name}_slack", terms, mw + 1e-7 * (mw > 0))
    # Neither format has a place for a constant that every solver reads.
    objective = model.problem.objective
    objective[model.variable("constant", 0, 1, 1)], objective.constant = objective.constant, 0.0
    (model.problem.writeLP if path.suffix.lower() == ".lp" else model.problem.writeMPS)(str(path))
