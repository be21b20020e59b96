"""Carrying a basis from one round's master to a later one's, which has other detours and rows.

Later detours are cut elsewhere, but a move in one period stays what it is. So a detour that is not basic is
known by its last move, and all other moves count as basic. The other variables are known by keys.
"""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Ints, spans
from market_engine.clearing.pricing.master_columns import MasterColumns
from market_engine.clearing.pricing.warm_start import hashed_moves, hashed_states
from market_engine.clearing.solver.dual_simplex import Basis

# A key is a kind plus a number. A new variable starts basic if its kind is `_COUPLING` or later.
_KIND = 1 << 56
_DETOUR, _STEP, _LINEAR, _TRUST, _SLACK, _JUNCTION, _COUPLING, _CROWDED, _OWN, _COUNT = range(
    0, 10 * _KIND, _KIND
)


class CarriedBasis(NamedTuple):
    """The `side` of each variable of a `layout`, which is 0 if it is basic."""

    layout: "BasisLayout"
    side: Ints


class _Mapping(NamedTuple):
    """Sides that hold whatever the old basis, and pairs of a new and an old variable that can change them.

    Those with the same key are `equal`. A new detour that has an old one's last move `ends` it.
    """

    usual: Ints
    equal: tuple[Ints, Ints]
    ends: tuple[Ints, Ints]


class _Lookup:
    def __init__(self, keys: Ints) -> None:
        self.keys, self._order = keys, np.append(np.argsort(keys), -1)
        self._sorted = np.append(keys[self._order[:-1]], np.iinfo(np.int64).max)

    def positions(self, wanted: Ints) -> Ints:
        """The position of each wanted key, or -1."""
        place = np.searchsorted(self._sorted, wanted)
        return np.where(self._sorted[place] == wanted, self._order[place], -1)


class BasisLayout:
    """What a master's variables stand for.

    After `columns` come those of the `trust` region and the `slacks`, each known by a number. Then each row
    has one: the coupling `rows`, those of `columns`, and the `counts`.
    """

    def __init__(self, columns: MasterColumns, trust: Ints, slacks: Ints, rows: Ints, counts: int) -> None:
        moves, joins, trees, own_rows, junctions, detours = [], [], [], [], 0, 0
        for number, (found, plans) in enumerate(zip(columns.detours, columns.known, strict=True)):
            which, t = spans(found.first, found.length)
            moves.append(hashed_moves(plans, found.plan[which], found.member[which], t) + number)
            joins.append(np.where(found.joins < 0, -1, found.joins + junctions))
            trees.append(found.tree + detours)
            last = (found.first + found.length - 1)[found.tree]
            states = hashed_states(plans, found.plan[found.tree], found.member[found.tree], last) + number
            own_rows += [_CROWDED + (number << 40) + found.crowded, _JUNCTION + states % _KIND]
            junctions, detours = junctions + len(found.tree), detours + len(found.loss)
        keys = (
            np.full(detours, _DETOUR),
            _STEP + columns.near,
            _LINEAR + np.arange(len(columns.program.cost) - detours - len(columns.near)),
            _TRUST + trust,
            _SLACK + slacks,
            _COUPLING + rows,
            *own_rows,
            _OWN + np.arange(len(columns.program.row_lower) - sum(map(len, own_rows))),
            _COUNT + np.arange(counts),
        )
        self._keys, self._moves = _Lookup(np.concatenate(keys)), _Lookup(np.concatenate(moves))
        self._joins, self._tree = np.concatenate(joins), np.concatenate(trees)
        self._lengths = np.concatenate([found.length for found in columns.detours])
        self._last = np.cumsum(self._lengths) - 1
        self._mappings: dict[BasisLayout, _Mapping] = {}

    def basis_from(self, old: CarriedBasis) -> Basis:
        side = old.side
        if old.layout is not self:
            if old.layout not in self._mappings:
                self._mappings[old.layout] = self._mapping(old.layout)
            usual, (new, was), (detour, ended) = self._mappings[old.layout]
            side, is_out = usual.copy(), old.side[ended] != 0
            side[new], side[detour[is_out]] = old.side[was], old.side[ended[is_out]]
        return Basis(side, np.ones(len(side)))

    def forget_mappings(self) -> None:
        self._mappings.clear()

    def _mapping(self, old: "BasisLayout") -> _Mapping:
        keys, detours = self._keys.keys, len(self._last)
        was, move = old._keys.positions(keys), old._moves.positions(self._moves.keys)
        detour, ended = np.repeat(np.arange(detours), self._lengths), np.full(len(old._moves.keys) + 1, -1)
        ended[old._last] = np.arange(len(old._last))
        usual = (keys < _COUPLING).astype(np.int8)
        usual[:detours] = np.bincount(detour[move < 0], minlength=detours) > 0
        # A junction that only new moves reach needs one of them in the basis.
        usual[np.delete(self._tree, self._joins[(move[self._last] >= 0) & (self._joins >= 0)])] = 0
        kept, is_end = np.flatnonzero((was >= 0) & (keys != _DETOUR)), ended[move] >= 0
        return _Mapping(usual, (kept, was[kept]), (detour[is_end], ended[move[is_end]]))
