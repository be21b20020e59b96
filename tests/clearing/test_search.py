"""How the search for a schedule ends, and what it then claims."""

import threading
from dataclasses import replace
from random import Random

import highspy
import numpy as np
import pytest
from pytest import approx

from market_engine import ClearingError, ProfiledUnit, ResponsiveConsumer, ScheduleSettings, clear
from market_engine.clearing import deadline
from market_engine.clearing.arrays import Entries
from market_engine.clearing.commitment import milp, search
from market_engine.clearing.outcome import scheduled
from market_engine.clearing.pricing import loop
from market_engine.clearing.solver.program import Program, new_solver
from market_engine.market.result import SOLVER_THREAD
from tests.support.by_hand import plan
from tests.support.offers import day, unit
from tests.support.random_cases import random_case

KNAPSACK = day(
    [unit(f"unit {k}", 20 + 3 * k, 24 + 3 * k, 30 - k, start=100 + 37 * k, min_up_h=2) for k in range(8)],
    [97, 141, 203, 118, 171],
)


def test_a_solver_that_stops_with_no_solution_publishes_nothing():
    with pytest.raises(ClearingError, match="time limit"):
        clear(replace(KNAPSACK, schedule=ScheduleSettings(time_limit_s=1e-9)))


def test_a_solver_that_stops_with_a_solution_is_feasible_with_its_gap(monkeypatch):
    least_cost, run = clear(KNAPSACK).cost, milp.run_interruptibly

    class OutOfTime(highspy.Highs):
        def getModelStatus(self):
            status = super().getModelStatus()
            return highspy.HighsModelStatus.kTimeLimit if status.name == "kSolutionLimit" else status

    def stop_at_the_first_solution(solver, on_wait):
        solver.setOptionValue("mip_max_improving_sols", 1)
        run(solver, on_wait)

    monkeypatch.setattr(highspy, "Highs", OutOfTime)
    monkeypatch.setattr(milp, "run_interruptibly", stop_at_the_first_solution)
    result = clear(KNAPSACK)
    assert (result.status, result.schedule_gap > 0) == ("feasible", True)
    assert result.cost / (1 + result.schedule_gap) <= least_cost <= result.cost


def test_a_result_that_fails_its_check_is_not_published(monkeypatch):
    monkeypatch.setattr(scheduled, "divisible_plans", lambda day, step_mw: {"W": plan([0])})
    with pytest.raises(ClearingError, match="failed its check"):
        clear(day([unit("A", 0, 100, 20), ProfiledUnit("W", 10)], [50]))


def test_raising_from_the_progress_callback_cancels_a_running_solver():
    # Market split: small, and far too hard to finish.
    weights = np.random.default_rng(0).integers(1, 100, (6, 60)).astype(float)
    halves, (row, column) = weights.sum(axis=1) // 2, np.nonzero(weights)
    matrix = Entries(row, column, weights.ravel())
    program = Program(
        np.zeros(60), np.zeros(60), np.ones(60), matrix, halves, halves, np.ones(60, dtype=bool)
    )
    solver = program.load_into(new_solver(time_limit=60.0))

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        milp.run_interruptibly(solver, interrupt)
    for thread in threading.enumerate():
        if thread.name == SOLVER_THREAD:
            thread.join()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt


def test_a_thread_count_set_elsewhere_in_the_process_does_no_harm():
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 3)
    other.addVar(0, 1)
    other.run()
    assert clear(KNAPSACK).status == "optimal"


@pytest.mark.parametrize("seed", range(12))
def test_the_search_for_large_days_agrees_with_the_exact_oracle(monkeypatch, seed):
    case = random_case(Random(seed), units=5, periods=6, buses=1 + seed % 3, storage=seed % 4 == 0)
    exact = clear(case)
    monkeypatch.setattr(search, "SMALL_DAY", 0)
    searched = clear(replace(case, schedule=ScheduleSettings(gap=1e-6)))
    for kind in (("shortage", "surplus"), ("reserve_shortfall",)):
        searched_mw, exact_mw = (sum(i.mw for i in r.imbalances if i.kind in kind) for r in (searched, exact))
        assert searched_mw == approx(exact_mw, abs=1e-4)
    assert searched.status == "optimal"
    assert searched.cost - searched.demand_value == approx(
        exact.cost - exact.demand_value, rel=2e-6, abs=1e-3
    )


def test_a_consumer_behind_a_full_line_is_served_exactly():
    random = Random(693)
    sizes = {
        "units": random.randint(1, 6),
        "periods": random.randint(1, 8),
        "buses": random.choice([1, 1, 1, 2, 4]),
    }
    case = random_case(
        random, **sizes, storage=random.random() < 0.25, penalties_are_costs=random.random() < 0.1
    )
    case = replace(case, consumers=(ResponsiveConsumer(800.0, bus="bus 0"),))
    result = clear(case)
    assert (result.status, result.imbalances) == ("optimal", ())


def test_prices_with_no_bound_by_the_last_grace_publish_nothing(monkeypatch):
    monkeypatch.setattr(deadline, "LAST_GRACE_S", 0.0)
    monkeypatch.setattr(loop, "GRACE_S", 0.0)
    with pytest.raises(ClearingError, match="time limit came too early for the prices"):
        clear(replace(KNAPSACK, schedule=ScheduleSettings(time_limit_s=1e-9)), prices_only=True)


def test_far_steps_in_bands_give_the_cost_of_the_merit_order():
    # The hull price is 10, where the block is half on. Without it, 500 steps far above that price serve.
    steps = [ProfiledUnit(f"step {k}", 0.1, price_per_mwh=20 + k / 100) for k in range(1000)]
    result = clear(day([unit("block", 100, 100, 10), *steps], [50]))
    assert result.cost == approx(sum(0.1 * (20 + k / 100) for k in range(500)))
