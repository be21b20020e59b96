"""The master: the cheapest mix of known answers that balances supply and demand.

It is written as changes to the answers at the best prices so far, the *centre*. Each change costs the
profit that it gives up there, so the optimum is how much higher the dual value could still be, and the
duals are the move in prices that promises it. A box on that move keeps the loop steady.
"""

from dataclasses import dataclass

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Flags, Floats
from market_engine.clearing.model.blocks import Blocks, joined, last_resorts
from market_engine.clearing.model.program import (
    Entries,
    Program,
    in_balances,
    new_solver,
    run_to_optimum,
    stacked,
)
from market_engine.clearing.pricing.detours import Detours, find_detours
from market_engine.clearing.pricing.memory import Memory
from market_engine.clearing.pricing.posting import Posting, Responders
from market_engine.market.errors import ClearingError


@dataclass(frozen=True)
class Mix:
    """A solved master. Its columns are each group's detours, then the blocks, then the box's edges.

    The program's costs are in units of the master's price scale, which keeps any currency well conditioned.
    """

    program: Program
    amounts: Floats
    detours: list[Detours]
    blocks: Blocks
    is_smooth: Flags
    watched: Flags
    gain: float
    move: Floats
    at_edge: Flags
    excess_mw: Floats

    def taken(self, group: int) -> Floats:
        """How many units take each of a group's detours."""
        first = sum(len(detours.loss) for detours in self.detours[:group])
        return self.amounts[first : first + len(self.detours[group].loss)]

    @property
    def block_change_mw(self) -> Floats:
        first = sum(len(detours.loss) for detours in self.detours)
        return self.amounts[first : first + len(self.blocks.cell)]


class Master:
    def __init__(self, responders: Responders, centre: Posting, price_scale: float) -> None:
        self.responders = responders
        self.price_scale = price_scale
        self.centre = centre
        self.watched = responders.day.standing_rows() | (centre.duals != 0)
        self.memories = [Memory(*pair) for pair in zip(responders.groups, centre.plans, strict=True)]
        self._tried: list[Floats] = []
        self._last_resorts = last_resorts(*responders.price_limits)
        self._solver = new_solver(
            presolve="off", dual_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-8
        )

    def learn(self, posting: Posting, recentre: bool) -> None:
        if recentre:
            self.centre, posting = posting, self.centre
            self._tried.clear()
        if self.responders.smooth:
            self._tried.append(posting.prices)
        for memory, plans, base in zip(self.memories, posting.plans, self.centre.plans, strict=True):
            memory.remember(plans, base)

    def forget_idle(self, mix: Mix, patience: int) -> None:
        for group, memory in enumerate(self.memories):
            memory.forget_idle(mix.detours[group].answer[mix.taken(group) > 0], patience)

    def solve(self, box: Floats | None) -> Mix:
        """`box` is how far each row's dual may move, by [row, period]."""
        grid, centre, watched = self.responders.day.grid, self.centre, self.watched.copy()
        reach = None if box is None else np.einsum("rn,rt->nt", np.abs(grid.weights), box * watched)
        detours = [
            find_detours(m.plans, m.member, base, m.group.nodes, centre.prices, reach)
            for m, base in zip(self.memories, centre.plans, strict=True)
        ]
        blocks, is_smooth = self._block_changes(reach)

        costs, uppers, injections, links, link_lowers, link_uppers = [], [], [], [], [], []
        columns, rows = 0, int(watched.sum())
        balances = rows
        for group, found in zip(self.responders.groups, detours, strict=True):
            entries, lower, upper = found.rows(group.count, grid.periods)
            costs.append(found.loss)
            uppers.append(group.count[found.member])
            injections.append(found.injections.shifted(0, columns))
            links.append(entries.shifted(rows, columns))
            link_lowers.append(lower)
            link_uppers.append(upper)
            columns, rows = columns + len(found.loss), rows + len(lower)
        count = len(blocks.cell)
        injected = stacked(*injections, Entries(blocks.cell, columns + np.arange(count), np.ones(count)))
        widths = np.zeros(0) if box is None else np.tile(box[watched], 2)
        edge = np.arange(len(widths))
        edges = Entries(edge % balances, columns + count + edge, np.where(edge < balances, 1.0, -1.0))
        missing_mw = -grid.row_totals(centre.excess_mw)[watched]
        program = Program(
            cost=np.concatenate([*costs, blocks.price - centre.prices.ravel()[blocks.cell], widths])
            / self.price_scale,
            lower=np.concatenate([np.zeros(columns), blocks.low_mw, np.zeros(len(edge))]),
            upper=np.concatenate([*uppers, blocks.high_mw, np.full(len(edge), np.inf)]),
            matrix=stacked(in_balances(injected, grid, watched), *links, edges),
            row_lower=np.concatenate([missing_mw, *link_lowers]),
            row_upper=np.concatenate([missing_mw, *link_uppers]),
        )
        if not run_to_optimum(program.load_into(self._solver)):
            raise ClearingError("the price loop's linear program could not be solved")

        solution = self._solver.getSolution()
        amounts = np.array(solution.col_value)
        move, at_edge = np.zeros(watched.shape), np.zeros_like(watched)
        move[watched] = np.array(solution.row_dual[:balances]) * self.price_scale
        if box is not None:
            at_edge[watched] = amounts[columns + count :].reshape(2, -1).sum(axis=0) > CRUMB_MW
        excess_mw = centre.excess_mw + injected.times(amounts, centre.prices.size).reshape(
            centre.prices.shape
        )
        gain = float((program.cost * amounts).sum()) * self.price_scale
        return Mix(program, amounts, detours, blocks, is_smooth, watched, gain, move, at_edge, excess_mw)

    def _block_changes(self, reach: Floats | None) -> tuple[Blocks, Flags]:
        """How each block could change its answer, for those within reach, and which are smooth."""
        prices, offered = self.centre.prices, self.responders.blocks
        answer_mw = offered.answer(prices)
        changes = offered._replace(low_mw=offered.low_mw - answer_mw, high_mw=offered.high_mw - answer_mw)
        moves = (
            responder.moves(prices[responder.bus], [tried[responder.bus] for tried in self._tried])
            for responder in self.responders.smooth
        )
        blocks = joined([changes, self._last_resorts, *moves])
        is_smooth = np.arange(len(blocks.cell)) >= len(changes.cell) + len(self._last_resorts.cell)
        useful = blocks.low_mw < blocks.high_mw
        useful &= self.responders.day.grid.in_play(self.watched).ravel()[blocks.cell]
        if reach is not None:
            useful &= np.abs(blocks.price - prices.ravel()[blocks.cell]) <= reach.ravel()[blocks.cell]
        return blocks.take(useful), is_smooth[useful]
