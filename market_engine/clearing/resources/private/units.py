"""Private units as a resource. All that is known of one is its answers, so those are its only plans."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints, as_rows, as_series
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, LEVEL, MW, OFF, PHASE
from market_engine.clearing.resources.private.answer_book import UNSTATED, AnswerBook, keeps
from market_engine.market.answers import RoundTerms
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, PrivateOffer
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, award_mw
from market_engine.market.result import Plan

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part

# Enough to number the answers of the most rounds and price sets that the settings allow.
_BITS = 22


class Known(NamedTuple):
    """A member's answers as plans: `mw` by leg and period, `cost` per hour, and their `decisions`."""

    book: AnswerBook
    size: int
    mw: Floats
    cost: Floats
    decisions: Ints
    keeping: dict[bytes, Ints]
    """The rows that keep each status that has been looked up."""


class PrivateUnits(Resource):
    """The private offers. Nothing here asks them: a best response is the best of the answers in `books`.

    Answers with equal decisions may be mixed. The first decision is on or off. The others spell, in binary,
    the number of an answer that gave no states, which so equals no other. A plan has that number as its
    LEVEL, and its row in the book as its PHASE. A member with no answer has one plan, to do nothing.
    """

    is_private = True

    def __init__(self, offers: Sequence[Any], case: Case, commodities: Commodities) -> None:
        super().__init__(offers, case, commodities)
        self.commodities = self._legs(commodities)
        self.status = np.full((len(offers), 1 - (-_BITS // self.periods), self.periods), FREE, np.int8)
        self.books = [self.new_book(member) for member in range(len(offers))]
        self.shortlist: Sequence[Ints] | None = None
        """By member, the only rows that a model offers, unless none of them keeps its status."""
        self._known: dict[int, Known] = {}

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, PrivateOffer)

    def _legs(self, commodities: Commodities) -> Ints:
        return commodities.legs(self.offers)

    def new_book(self, member: int) -> AnswerBook:
        offer = self.offers[member]
        return AnswerBook(offer, (self.case.priced_at(offer.bus),), self.periods, RoundTerms.of(self.case))

    def only(self, members: list[int]) -> "PrivateUnits":
        """A resource of just these members, with the same books."""
        part = copy(self)
        part.offers, part.books = [self.offers[k] for k in members], [self.books[k] for k in members]
        part.commodities, part.status = self.commodities[members], self.status[members]
        part.shortlist, part._known = None, {}
        return part

    def known(self, member: int) -> Known:
        book, known = self.books[member], self._known.get(member)
        if known is None or known.book is not book or known.size != len(book.cost):
            legs = self.commodities.shape[1]
            mw = book.mw[:, :legs] if len(book.mw) else np.zeros((1, legs, self.periods))
            on = book.on if len(book.mw) else np.full((1, self.periods), OFF)
            has_no_states = on[:, 0] == UNSTATED
            on = np.where(has_no_states[:, None], (np.abs(mw) > TOLERANCE_MW).any(axis=1), on)
            cost = book.cost / self.case.period_h if len(book.mw) else np.zeros(1)
            known = Known(
                book,
                len(book.cost),
                mw,
                cost,
                self._decisions(on, has_no_states * np.arange(1, len(on) + 1)),
                {},
            )
            self._known[member] = known
        return known

    def rows_keeping(self, member: int, status: Ints) -> Ints:
        known, key = self.known(member), status.tobytes()
        if key not in known.keeping:
            known.keeping[key] = np.flatnonzero(
                keeps(known.decisions.reshape(len(known.cost), -1), status.ravel())
            )
        return known.keeping[key]

    def profits(self, member: int, prices: Floats) -> Floats:
        known = self.known(member)
        return np.einsum("alt,lt->a", known.mw, prices[self.commodities[member]]) - known.cost

    def plans(self, members: Sequence[int] | Ints, rows: Sequence[int] | Ints) -> Floats:
        plans = np.zeros((len(rows), *self.plan_shape))
        if len(rows):
            pairs = [(self.known(member), row) for member, row in zip(members, rows, strict=True)]
            decisions = np.array([known.decisions[row] for known, row in pairs])
            plans[:, MW:] = [known.mw[row] for known, row in pairs]
            plans[:, COST, 0] = [known.cost[row] for known, row in pairs]
            plans[:, IS_ON], plans[:, PHASE] = decisions[:, 0], np.reshape(rows, (-1, 1))
            plans[:, LEVEL, 0] = np.add(rows, 1) * decisions[:, 1:].any(axis=(1, 2))
        return plans

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        best = []
        for member, own in zip(members.tolist(), status, strict=True):
            rows = self.rows_keeping(member, own)
            best.append(rows[self.profits(member, prices)[rows].argmax()] if len(rows) else -1)
        plans = self.plans(members.tolist(), best)
        plans[np.less(best, 0), COST, 0] = np.inf
        return plans

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        """Weights on answers, with a binary for each decision on which they differ: only equals mix."""
        rows = self.rows_keeping(member, status)
        if self.shortlist is not None and np.isin(self.shortlist[member], rows).any():
            rows = self.shortlist[member][np.isin(self.shortlist[member], rows)]
        if not len(rows):
            part.equal("answer", [], 1.0)
            return
        # The others are changes to the first, which keeps the model sparse.
        plans, decisions = self.plans([member] * len(rows), rows.tolist()), self.known(member).decisions[rows]
        plans[:, PHASE] = 0.0
        changes, flips = (
            plans[1:] - plans[0],
            (decisions[1:] - decisions[0]).reshape(len(rows) - 1, status.size),
        )
        weights = [part.variable(f"answer{row}", 0, 1.0) for row in rows[1:].tolist()]
        part.at_most("answers", [(weight, 1.0) for weight in weights], 1.0)
        part.on_solution = partial(self.books[member].note_mix, rows, [weight.column for weight in weights])
        for field, t in np.argwhere(plans[0]).tolist():
            part.report(field, t, [(1.0, float(plans[0, field, t]))])
        changed = np.nonzero(np.abs(changes) > 1e-9)
        for k, field, t, change in zip(*(own.tolist() for own in (*changed, changes[changed])), strict=True):
            part.fields[field, t].append((weights[k], change))
        if self.case.pricing.method == "exact" and not (relaxed or (status == FREE).any()):
            self._award_in_part(part, member, plans[:, MW:].max(axis=0))
        differ = np.flatnonzero(flips.any(axis=0))
        for place in (
            differ[np.unique(flips[:, differ] != 0, axis=1, return_index=True)[1]].tolist()
            if len(differ)
            else ()
        ):
            number, t = divmod(place, self.periods)
            terms = [(weights[k], -float(flips[k, place])) for k in np.flatnonzero(flips[:, place])]
            decision = part.decision(f"state{number}", number, t, FREE, relaxed)
            part.equal("state", [(decision, 1.0), *terms], float(decisions[0, number, t]))

    def _award_in_part(self, part: "Part", member: int, most_mw: Floats) -> None:
        """Let a dispatch take less of a product than was answered. `reserve_mw` is shared out after it."""
        book = self.books[member]
        for leg, product in enumerate(book.products, len(book.buses)):
            for t in np.flatnonzero(most_mw[leg] > 0).tolist() if product.name else ():
                award = part.variable(f"award{leg}", t, float(most_mw[leg, t]))
                part.at_most("award", [(award, 1.0), *((x, -mw) for x, mw in part.fields[MW + leg, t])])
                part.fields[MW + leg, t] = [(award, 1.0)]
                part.steps.append((award, leg, t, float(most_mw[leg, t]), 0.0))
                part.kept_low.append((award, 1.0))

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        return self._decisions(plans[:, IS_ON] > 0.5, plans[:, LEVEL, 0].round().astype(int))

    def _decisions(self, on: Flags | Ints, numbers: Ints) -> Ints:
        decisions = np.zeros((len(on), self.status[0].size), np.int8)
        decisions[:, : self.periods] = on
        decisions[:, self.periods : self.periods + _BITS] = numbers[:, None] >> np.arange(_BITS) & 1
        return decisions.reshape(-1, *self.status.shape[1:])

    def sheddable_mw(self, status: Ints) -> Floats:
        """What each buyer takes in its most frugal answer. It may have no answer that takes less."""
        mw = np.zeros((*self.commodities.shape, self.periods))
        for member, offer in enumerate(self.offers):
            if offer.is_buyer and len(rows := self.rows_keeping(member, status[member])):
                taken_mw = np.maximum(-self.known(member).mw[rows], 0.0)
                mw[member] = taken_mw[taken_mw.sum(axis=(1, 2)).argmin()]
        return mw

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        output_mw, known_mw = plan[MW:, t], self.known(member).mw[:, :, t]
        could_mw = output_mw - known_mw if imbalance == "surplus" else known_mw - output_mw
        return "answers" if (could_mw[:, : len(self.books[member].buses)] > TOLERANCE_MW).any() else None

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        for member, plan in zip(members.tolist(), plans, strict=True):
            book = self.books[member]
            energy_mw, held_mw = np.split(plan[MW:], [len(book.buses)])
            products_mw = {one.name: mw for one, mw in zip(book.products, as_rows(held_mw), strict=False)}
            is_everywhere = isinstance(self, Responders)
            yield {
                self.offers[member].name: Plan(
                    on=tuple((plan[IS_ON] > 0.5).astype(int).tolist()),
                    output_mw=as_series(energy_mw.sum(axis=0)),
                    reserve_mw=products_mw.pop(SYSTEM_RESERVE.name, (0.0,) * self.periods),
                    cost=round(float(plan[COST].sum()) * self.case.period_h, 9) + 0.0,
                    products_mw=products_mw,
                    net_mw=dict(zip(book.buses, as_rows(energy_mw), strict=True)) if is_everywhere else None,
                )
            }

    def from_published(self, plans: Mapping[str, Plan]) -> Floats:
        rows = [self.mixed_from(member, plans[offer.name])[0][0] for member, offer in enumerate(self.offers)]
        return self.plans(range(len(rows)), rows)

    def mixed_from(self, member: int, plan: Plan) -> tuple[Ints, Floats]:
        """The rows and weights of the answers that make up a plan, or that come nearest to it."""
        known, book, legs = self.known(member), self.books[member], self.commodities.shape[1]
        energy_mw = plan.net_mw.values() if plan.net_mw else [plan.output_mw]
        held_mw = (np.broadcast_to(award_mw(plan, product), self.periods) for product in book.products)
        wanted = np.append(np.array([*energy_mw, *held_mw])[:legs], plan.cost / self.case.period_h)
        # Less reserve may be awarded than was answered.
        is_spare = np.zeros(len(wanted), dtype=bool)
        is_spare[len(book.buses) * self.periods : -1] = True
        apart = np.column_stack([known.mw.reshape(len(known.mw), -1), known.cost]) - wanted
        apart[:, -1] /= max(1.0, abs(wanted[-1]) * 1e-2)
        apart[:, -1] += 1e9 * (known.decisions[:, 0] != plan.on).any(axis=1)
        mixed = np.vstack(
            [apart, *((weights[:, None] * apart[rows]).sum(axis=0) for rows, weights in book.mixes)]
        )
        misses = np.abs(np.where(is_spare, np.minimum(mixed, 0.0), mixed)).max(axis=1)
        spare_mw = np.abs(mixed[:, is_spare]).max(axis=1, initial=0.0)
        nearest = int(np.lexsort(np.maximum([spare_mw, misses], TOLERANCE_MW))[0])
        return (np.array([nearest]), np.ones(1)) if nearest < len(apart) else book.mixes[nearest - len(apart)]


class _Identity(NamedTuple):
    name: str
    participant: str
    result_kind: str = "responder"
    bus: str = SYSTEM_BUS
    is_buyer: bool = True


class Responders(PrivateUnits):
    """A case's responders, which state no bus or size. Their legs are every bus, and then `reserve_mw`."""

    def __init__(self, case: Case, commodities: Commodities) -> None:
        self._buses = commodities.grid.buses
        names = sorted(responder.name for responder in case.responders)
        super().__init__([_Identity(name, name) for name in names], case, commodities)

    def _legs(self, commodities: Commodities) -> Ints:
        reserve = commodities.positions(commodities.reserves) if SYSTEM_RESERVE in self._products else ()
        return np.tile(np.append(np.arange(len(self._buses)), reserve).astype(int), (len(self.offers), 1))

    def new_book(self, member: int) -> AnswerBook:
        return AnswerBook(None, tuple(self._buses), self.periods, RoundTerms.of(self.case))
