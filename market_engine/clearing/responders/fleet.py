"""Thermal units answering through the compiled best response, on all cores."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import cache

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.plans import UNIT_FIELDS
from market_engine.clearing.model.thermal import Thermal
from market_engine.clearing.responders.layout import LINK_ROWS, TABLE_ROWS, Layout
from market_engine.clearing.responders.machine_code import kernel

_UNIT_PERIODS_WORTH_A_THREAD = 4000


def twins(thermals: Sequence[Thermal]) -> tuple[list[Thermal], Ints]:
    """The distinct units, and which of them each unit is."""
    numbers: dict[Thermal, int] = {}
    member = [numbers.setdefault(unit, len(numbers)) for unit in thermals]
    return list(numbers), np.array(member, dtype=int)


class Fleet:
    """Each member's answer is worked out by itself, so the number of threads cannot change it."""

    def __init__(self, thermals: Sequence[Thermal], count: Floats, reserve_node: int, periods: int) -> None:
        self.count = count
        self.nodes: Ints = np.array([(unit.bus, reserve_node) for unit in thermals], dtype=np.int64).reshape(
            -1, 2
        )
        self.layout = Layout(thermals, periods)
        self.status = self.layout.status
        threads = max(1, min(_cores(), len(thermals) * periods // _UNIT_PERIODS_WORTH_A_THREAD))
        self._workspaces = [
            (
                np.empty((periods + 3, 2, self.layout.most_points)),
                np.empty((TABLE_ROWS, periods + 1)),
                np.empty((LINK_ROWS, periods + 1), dtype=np.int64),
            )
            for _ in range(threads)
        ]

    def held_to(self, status: Ints) -> "Fleet":
        held = copy(self)
        held.status = status.astype(np.int8)
        return held

    def answer(self, prices: Floats, status: Ints | None = None, members: Ints | None = None) -> Floats:
        """The best plans, held to `status` if given. Members that are not asked get an empty plan."""
        status = np.ascontiguousarray(self.status if status is None else status, dtype=np.int8)
        prices = np.ascontiguousarray(prices, dtype=float)
        asked = np.arange(len(status)) if members is None else members
        plans = np.zeros((len(status), UNIT_FIELDS, prices.shape[1]))
        threads = len(self._workspaces)
        shares = [(asked[k::threads].astype(np.int64), status, prices, plans, k) for k in range(threads)]
        others = [_pool(os.getpid()).submit(self._work_out, *share) for share in shares[1:]]
        if len(asked):
            self._work_out(*shares[0])
        for other in others:
            other.result()
        return plans

    def _work_out(self, members: Ints, status: Ints, prices: Floats, plans: Floats, thread: int) -> None:
        layout = self.layout
        sizes = np.array(
            [len(members), *status.shape, len(layout.steps), len(prices), layout.most_points], dtype=np.int64
        )
        fleet = (layout.units, layout.days, status, layout.start_costs, layout.steps, self.nodes)
        kernel()(
            *(
                array.ctypes.data
                for array in (sizes, members, *fleet, prices, plans, *self._workspaces[thread])
            )
        )


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return min(available, int(limit)) if limit.isdigit() else available


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(max(1, _cores() - 1))
