"""A schedule from answers alone: choose each unit's on/off pattern, ask about it and its rivals, and repeat.

A schedule costs the dual value plus what each unit gives up at the convex hull prices, its *loss*. So the
answers and patterns with the least loss are the ones worth a place in the model, and further questions.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.dispatch import dispatch
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.oracle import commit
from market_engine.clearing.commitment.schedule import (
    NOTHING_MW,
    SPARE_MW,
    Schedule,
    Searched,
    commitment_problem,
    decided,
)
from market_engine.clearing.commitment.search import SMALL_DAY, find_schedule, is_small_day
from market_engine.clearing.day import PRICED
from market_engine.clearing.deadline import LAST_GRACE_S
from market_engine.clearing.pricing.dual import Group, Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.clearing.resources.plans import FREE, LEVEL, OFF, ON
from market_engine.clearing.resources.private.units import PrivateUnits
from market_engine.clearing.rounds.asking import PriceSet, Rounds
from market_engine.clearing.rounds.bundle import Bundle
from market_engine.clearing.rounds.guessing import guessed_commitment, possible_holds, probes
from market_engine.clearing.rounds.prices import uniform_duals
from market_engine.market.errors import FailedForUnits, NoSchedule
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

# The answers of least loss that a model holds. It has a third as many again of the best schedule's patterns.
_SHORTLIST, _SHORTLIST_IF_FEW = 2000, 300
# With few on/off decisions among private units, choices are cheap, so there are more and better ones.
_NODES = 100
_CHOICES, _MOST_CHOICES, _MOST_FRUITLESS = 2, 8, 3
# A larger day gets them only while its gap is wider than that of most days with open offers.
_WIDE_GAP = 0.006
_DISPATCH_ROUNDS, _ROUNDS_FOR_A_GUESS = 12, 4
_MOST_PROBES, _PROBES_FOR_A_PERIOD, _MOST_GUESSES = 64, 4, 3
# A guess came true if its dispatch costs at most this share more than was estimated.
_NEAR = 2e-4
# A choice that closes less of the gap than this is fruitless.
_LEAST_SHARE_GAINED = 0.02
# A pattern is asked at low prices, at high ones, and twice at scattered ones.
_WAYS = (-1.0, 1.0, 0.0, 0.0)
_QUESTIONS_FOR_A_PATTERN = len(_WAYS)


def asked_schedule(rounds: Rounds, lagrangian: Lagrangian, hull: Pricing) -> Searched:
    """The cheapest schedule that the answers allow. Its gap is to the dual value, the only proved bound."""
    rounds.begin_stage()
    search = _Search(rounds, lagrangian, hull)
    best = search.run()
    _require_states(lagrangian, hull, best)
    gap = search.gap(best)
    return Searched(best, gap, gap <= search.tracker.target, search.problem)


class _Search:
    def __init__(self, rounds: Rounds, lagrangian: Lagrangian, hull: Pricing) -> None:
        self._rounds, self._lagrangian, self._hull, day = rounds, lagrangian, hull, lagrangian.day
        self.problem = commitment_problem(lagrangian, hull)
        self.problem.monitor(hull.monitored)
        self.problem.slack_at |= day.case.penalties_are_costs
        target = DEFAULT_SCHEDULE_GAP if day.case.schedule.gap is None else day.case.schedule.gap
        self.tracker = GapTracker(target, day.deadline, 1 / day.case.period_h)
        self._random = np.random.default_rng(0)
        self._private = {
            k: one for k, one in enumerate(self.problem.resources) if isinstance(one, PrivateUnits)
        }
        self._status = [resource.search_status() for resource in self.problem.resources]
        self._has_few_open = is_small_day(self.problem, self._status)
        self._is_few = sum(len(one.offers) for one in self._private.values()) * day.periods <= SMALL_DAY
        self._guesses_left, self._has_guessed_right, self._misjudged = _MOST_GUESSES, False, set[str]()
        self._dispatch_duals = hull.published.duals

    def run(self) -> Schedule:
        best, fruitless = self._first(), 0
        for choices in range(1, self._rounds.left + 1):
            self.tracker.show(gap := self.gap(best))
            if self._is_few:
                has_tried = choices >= _MOST_CHOICES or fruitless >= _MOST_FRUITLESS
            else:
                has_tried = choices >= (_MOST_CHOICES if gap > _WIDE_GAP else _CHOICES) or fruitless > 1
                has_tried |= self._has_guessed_right
            must_go_on = self._lagrangian.day.case.schedule.gap is not None or has_extra_slack(
                self._hull, best
            )
            if gap <= self.tracker.target or self._rounds.left <= 0 or (has_tried and not must_go_on):
                break
            if not (found := self._guessed(best)):
                self._ask_about_changes(best)
                self._ask_about_patterns(best)
                found = self._dispatched(self._chosen(best), best)
            best = found or best
            fruitless = 0 if self.gap(best) < (1 - _LEAST_SHARE_GAINED) * gap else fruitless + 1
            if fruitless > 2 * _MOST_FRUITLESS:
                break
        return best

    def gap(self, schedule: Schedule) -> float:
        at = self._lagrangian.evaluate(self._hull.published.duals)
        return self.tracker.gap(self._with_penalties(schedule), at.dual_value - self._lagrangian.unproved(at))

    def _with_penalties(self, schedule: Schedule) -> float:
        lagrangian, slack_mw = self._lagrangian, schedule.slack_mw
        is_used = (np.abs(slack_mw) > NOTHING_MW) & (lagrangian.day.slack_kind != PRICED)[:, None]
        penalty = (np.where(slack_mw < 0, *lagrangian.price_limits)[is_used] * slack_mw[is_used]).sum()
        return schedule.objective + float(penalty)

    @property
    def _can_guess(self) -> bool:
        has_rounds = self._rounds.left >= _ROUNDS_FOR_A_GUESS
        return has_rounds and self._guesses_left > 0 and self._lagrangian.day.periods > 1

    def _first(self) -> Schedule:
        if self._can_guess:
            self._probe()
        best = self._guessed(None)
        if best is None or has_extra_slack(self._hull, best):
            self._ask_about_patterns(None)
            best = self._dispatched(self._chosen(best), best) or best
        if best is None:
            raise NoSchedule(
                "no schedule was found among the answers that keeps every limit, so nothing is published"
            )
        return best

    def _guessed(self, best: Schedule | None) -> Schedule | None:
        """Hold the units to a commitment that is guessed from estimates. `None` unless that beats `best`."""
        while self._can_guess:
            self._guesses_left -= 1
            guess = guessed_commitment(self._lagrangian, self._hull, self._misjudged)
            if guess is None or (best and not guess.hoped.beats(best)):
                self._guesses_left = 0
            elif unable := self._unable_to_keep(guess.status):
                self._misjudged |= unable
            else:
                with suppress(NoSchedule):
                    found, hoped = self._dispatch(guess.status), guess.hoped
                    if not replace(hoped, objective=hoped.objective + _NEAR * abs(hoped.objective)).beats(
                        found
                    ):
                        self._guesses_left, self._has_guessed_right = 0, not self._misjudged
                    return found if best is None or found.beats(best) else None
        return None

    def _unable_to_keep(self, status: Sequence[Ints]) -> set[str]:
        """Hold the units to a commitment, and name those that then have no answer which keeps it."""
        count = self._question_count
        held = {units: np.repeat(status[k][None], count, axis=0) for k, units in self._private.items()}
        self._post([self._moved(way) for way in np.resize(_WAYS, count)], held)
        return {
            units.offers[member].name
            for k, units in self._private.items()
            for member, own in enumerate(status[k])
            if not len(units.rows_keeping(member, own))
        }

    def _dispatched(self, chosen: Schedule | None, best: Schedule | None) -> Schedule | None:
        """The dispatch of a choice of patterns. `None` if that does not beat `best`."""
        if chosen is None or (best and not chosen.beats(best)):
            return None
        found = self._dispatch(chosen.status, chosen.plans)
        return found if best is None or found.beats(best) else None

    def _dispatch(self, status: Sequence[Ints], plans: Sequence[Floats] = ()) -> Schedule:
        """Hold every unit to its pattern, and ask about prices until they prove a dispatch the cheapest."""
        pairs = zip(self._lagrangian.groups, decided(status), strict=True)
        held = replace(self._lagrangian, groups=[Group.of(g.resource, g.respond, own) for g, own in pairs])
        bundle = Bundle(self._rounds, held, held.evaluate(self._hull.published.duals), self._hull.price_scale)
        last = self._rounds.count + _DISPATCH_ROUNDS
        while True:
            doubt, enough = 0.0, (1e-8 if self._is_few else 1e-4) * held.size_of(before := bundle.centre)
            if self._rounds.left > 0:
                steps = bundle.steps()
                doubt = max(abs(bundle.take(steps) - before.dual_value), *(step.gain for step in steps))
                self._dispatch_duals = bundle.centre.duals
                self.problem.monitor(np.flatnonzero(self._dispatch_duals))
            is_last = self._rounds.left <= 0 or self._rounds.count >= last
            if is_last or doubt <= enough:
                self._shortlist(0, status, plans)
                found = dispatch(self.problem, status)
                if is_last or self._with_penalties(found) - bundle.centre.dual_value <= enough:
                    return found

    def _chosen(self, best: Schedule | None) -> Schedule | None:
        problem, status = self.problem, self._status
        if best is None:
            self._shortlist(_SHORTLIST)
        else:
            self._shortlist(_SHORTLIST_IF_FEW if self._is_few else _SHORTLIST, best.status, best.plans)
        if not self._has_few_open:
            # Many open units need the dives. They then keep their commitment while private ones change.
            if best is None:
                return find_schedule(self._lagrangian, self._hull).schedule
            status = [
                own if k in self._private else fixed
                for k, (own, fixed) in enumerate(zip(status, decided(best.status), strict=True))
            ]
        effort = self.tracker.effort(_NODES, 0.0 if self._is_few else 0.98)
        has_slack = best is None or best.total_slack_mw.any()
        found = commit(
            partial(DayModel, problem, status),
            effort._replace(grace_s=LAST_GRACE_S if best is None else 0.0),
            start=best.status if best else None,
            allowed_mw=None if has_slack else np.zeros(2),
            once=not self._is_few,
        )
        return found.schedule

    @property
    def _question_count(self) -> int:
        """A round's worth, or those of a few rounds if each has too few."""
        size = self._rounds.settings.price_sets
        return size * max(1, min(_QUESTIONS_FOR_A_PATTERN // size, self._rounds.left // 2))

    def _losses(self, units: PrivateUnits, member: int, prices: Floats) -> Floats:
        profits = units.profits(member, prices)
        return profits.max() - profits

    def _shortlist(self, rivals: int, status: Sequence[Ints] = (), plans: Sequence[Floats] = ()) -> None:
        """List some rival answers, the likeliest that keep `status`, and those that make up `plans`."""
        dispatch_prices = self._lagrangian.prices_at(self._dispatch_duals)
        for number, units in self._private.items():
            members = range(len(units.offers))
            losses = [self._losses(units, member, self._hull.published.prices) for member in members]
            listed = _rivals(units, losses, rivals) if rivals else [np.zeros(0, dtype=int) for _ in members]
            if status:
                rows = [units.rows_keeping(member, status[number][member]) for member in members]
                moves = [_price_moves(units, member, rows[member], dispatch_prices) for member in members]
                near = _least(moves, rivals // 3 or _SHORTLIST)
                listed = [np.append(rows[member][near[member]], listed[member]) for member in members]
            for member, named in enumerate(
                units.published(plans[number], np.array(members)) if plans else ()
            ):
                listed[member] = np.append(units.mixed_from(member, *named.values())[0], listed[member])
            units.shortlist = [np.array(list(dict.fromkeys(own.tolist())), dtype=int) for own in listed]

    def _ask_about_patterns(self, best: Schedule | None) -> None:
        """Hold each unit to its patterns of least loss, at low and high prices, so that each can be mixed."""
        count = self._question_count
        patterns = max(1, count // _QUESTIONS_FOR_A_PATTERN)
        status = {units: np.repeat(units.status[None], count, axis=0) for units in self._private.values()}
        for units, own in status.items():
            for member in range(len(units.offers)):
                found = _patterns(units, member, self._losses(units, member, self._hull.published.prices))
                # Of the likeliest patterns, those with few answers come first.
                likeliest = found[: patterns * (2 if best is None else 3)]
                wanted = sorted(likeliest, key=lambda rows: len(rows) >= 2 * _QUESTIONS_FOR_A_PATTERN)[
                    :patterns
                ]
                own[:, member] = units.known(member).decisions[
                    [wanted[k * len(wanted) // count][0] for k in range(count)]
                ]
        self._post([self._moved(way) for way in np.resize(_WAYS, count)], status)

    def _probe(self) -> None:
        lagrangian, size = self._lagrangian, self._rounds.settings.price_sets
        wanted = min(_MOST_PROBES, _PROBES_FOR_A_PERIOD * lagrangian.day.periods)
        count = size * min(-(-wanted // size), self._rounds.left // 3)
        asked = list(islice(probes(lagrangian.day.periods, self._random), count))
        duals = (
            uniform_duals(lagrangian, one.energy * self._hull.price_scale, one.reserve_share) for one in asked
        )
        holds = np.array([one.hold for one in asked])
        status = {units: possible_holds(units, holds) for units in self._private.values()}
        self._post(list(map(lagrangian.prices_at, duals)), status)

    def _ask_about_changes(self, best: Schedule) -> None:
        """Hold units to `best` but for a window of periods, and hold them on, off or not at all within it."""
        count, periods, random = self._question_count, self._lagrangian.day.periods, self._random
        status = {units: np.repeat(units.status[None], count, axis=0) for units in self._private.values()}
        apart = np.abs(self._lagrangian.prices_at(self._dispatch_duals) - self._hull.published.prices).max(
            axis=0
        )
        odds = np.sqrt(apart) + np.sqrt(apart).mean() + 1e-9
        for k in range(count):
            away = np.abs(np.arange(periods) - random.choice(periods, p=odds / odds.sum()))
            inner = random.integers(0, 2 + periods // 16) if periods > 4 else 0
            for number, units in self._private.items():
                on = best.status[number][:, 0]
                hold = np.where(away > inner + random.integers(0, 1 + periods // 2), on, FREE)
                if k % 4:
                    hold[:, away <= inner] = np.where(on[:, [away.argmin()]] == ON, OFF, ON)
                status[units][k, :, 0] = hold
                status[units][k, :, 1:] = best.status[number][:, 1:]
        self._post([self._moved(0.0) for _ in range(count)], status)

    def _moved(self, way: float) -> Floats:
        """Prices between the hull's and the dispatch's, scattered, and moved down or up as `way` says."""
        constraints, random = self._lagrangian.day.constraints, self._random
        hull, dispatched = map(constraints.padded, (self._hull.published.duals, self._dispatch_duals))
        duals = hull + random.uniform() ** 2 * (dispatched - hull)
        size = np.abs(duals) + self._hull.price_scale * constraints.is_equality
        reach = np.exp(random.uniform(-2.0, 1.0) if self._is_few else random.uniform(-4.0, -1.5))
        way *= 3.0 if self._is_few else 1.0
        moved = duals + size * reach * (
            way * constraints.is_equality + random.standard_normal(len(duals)) * (0.2 if way else 1.0)
        )
        return self._lagrangian.prices_at(within_limits(self._lagrangian, moved))

    def _post(self, prices: Sequence[Floats], status: dict[PrivateUnits, Ints]) -> None:
        sets = [
            PriceSet(own, {units: held[k] for units, held in status.items()}) for k, own in enumerate(prices)
        ]
        for first in range(0, len(sets), size := self._rounds.settings.price_sets):
            if self._rounds.left > 0:
                self._rounds.post(sets[first : first + size])


def _price_moves(units: PrivateUnits, member: int, rows: Ints, prices: Floats) -> Floats:
    """How far prices must move before each of these answers beats the best of them."""
    profits, mw = units.profits(member, prices)[rows], units.known(member).mw[rows]
    change_mw = mw - mw[profits.argmax()]
    return (profits.max() - profits) / np.sqrt(np.einsum("alt,alt->a", change_mw, change_mw) + 1e-12)


def _patterns(units: PrivateUnits, member: int, loss: Floats) -> list[Ints]:
    """A member's rows, grouped by pattern. Both the groups and their rows are in order of loss."""
    decisions, groups = units.known(member).decisions, dict[bytes, list[int]]()
    for row in np.argsort(loss, kind="stable").tolist():
        groups.setdefault(decisions[row].tobytes(), []).append(row)
    return list(map(np.array, groups.values()))


def _rivals(units: PrivateUnits, losses: Sequence[Floats], count: int) -> list[Ints]:
    """By member, the answers of least loss, and the best, lowest and highest of the leading patterns."""
    patterns = [_patterns(units, member, loss) for member, loss in enumerate(losses)]
    leading = _least(
        [loss[[rows[0] for rows in own]] for loss, own in zip(losses, patterns, strict=True)], count // 10
    )
    listed = []
    for member, least in enumerate(_least(losses, count // 2)):
        total_mw, found = units.known(member).mw[:, 0].sum(axis=1), least.tolist()
        for rows in (patterns[member][k] for k in leading[member]):
            found += rows[[0, total_mw[rows].argmin(), total_mw[rows].argmax()]].tolist()
        listed.append(np.array(list(dict.fromkeys(found))))
    return listed


def _least(losses: Sequence[Floats], count: int) -> list[Ints]:
    """By member and least first, the positions of its least loss and of the `count` least others of all."""
    orders = [np.argsort(own, kind="stable") for own in losses]
    others = np.concatenate([own[order[1:]] for own, order in zip(losses, orders, strict=True)])
    member = np.repeat(np.arange(len(losses)), [len(own) - 1 for own in losses])
    taken = np.bincount(member[np.argsort(others, kind="stable")[:count]], minlength=len(losses))
    return [order[: 1 + more] for order, more in zip(orders, taken, strict=True)]


def has_extra_slack(hull: Pricing, schedule: Schedule) -> bool:
    """Whether a schedule has more shortage and surplus than the mix, or more shortfall of reserve."""
    is_minimised = hull.lagrangian.day.slack_kind != PRICED
    return bool(schedule.total_slack_mw.sum() > np.abs(hull.mix.slack_mw[is_minimised]).sum() + 10 * SPARE_MW)


def _require_states(lagrangian: Lagrangian, hull: Pricing, schedule: Schedule) -> None:
    """Raise if the day is unbalanced only because answers without states may not be mixed."""
    energy = lagrangian.day.commodities.energy
    extra_mw = np.abs(schedule.slack_mw[energy]).sum(axis=0) - np.abs(hull.mix.slack_mw[energy]).sum(axis=0)
    names = []
    for group, (member, _, plans) in zip(lagrangian.groups, hull.mix.plans, strict=True):
        if group.resource.is_private and extra_mw.sum() > 10 * SPARE_MW:
            mixed = (np.bincount(member)[member] > 1) & (plans[:, LEVEL, 0] > 0)
            names += [group.resource.offers[k].name for k in np.unique(member[mixed])]
    if names:
        cause = (
            "the day balances only on a mix of its answers, which give no on/off states; "
            "it must add `on` to each answer, and keep to each question's `hold`"
        )
        raise FailedForUnits("\n".join(f"{name}: {cause}" for name in names), dict.fromkeys(names, cause))
