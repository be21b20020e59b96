"""Checks of private units. Their costs are unknown, so their plans are held to the answers that they gave."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MONEY, MW, PRICE, RELATIVE, differs, outside, over, shown
from market_engine.market.answers import ABSENT, ROUNDING_OF_MONEY, ROUNDING_SHARE, UsedAnswer
from market_engine.market.errors import blame
from market_engine.market.kinds import PrivateOffer
from market_engine.market.reserve_shorthand import award_mw, product_price
from market_engine.market.responder import Answer, Prices
from market_engine.market.result import Plan, Result

if TYPE_CHECKING:
    from market_engine.checker.subject import Subject


def broken_limits(plans: Plans) -> Problems:
    low = plans.awards_mw("down") - plans.of_offers("buy_mw")
    high = plans.of_offers("max_mw") - plans.awards_mw("up")
    for row, t in where(over(plans.output_mw, high) | over(low, plans.output_mw)):
        limits = outside(low[row, t], high[row, t])
        yield row, f"in period {t + 1} it gives {shown(plans.output_mw[row, t])} MW, {limits}"


def stated_costs(plans: Plans) -> np.ndarray:
    """The costs as they stand. `plans_are_answers` tests them."""
    return np.array([plan.cost for plan in plans.plans])


class _Answered(NamedTuple):
    """A unit's used answers as arrays. `mw` and `prices` are by answer, bus and then product, and period."""

    used: Sequence[UsedAnswer]
    mw: np.ndarray
    prices: np.ndarray
    cost: np.ndarray
    rounding: np.ndarray
    published: np.ndarray
    """The published prices, by bus and then product, and period."""

    def profits(self, prices: np.ndarray, period_h: float) -> np.ndarray:
        return (self.mw * prices).sum(axis=(1, 2)) * period_h - self.cost


def _answered(subject: "Subject", name: str) -> _Answered:
    case, used, offer = subject.case, subject.result.answers[name], subject.offers.get(name)
    buses, nothing = (case.priced_at(offer.bus),) if offer else subject.buses, (0.0,) * case.periods
    mw, prices = [], []
    for question, _, answer, _ in used:
        held = (answer.products_mw.get(one.name) if one.name else answer.reserve_mw for one in case.products)
        mw.append([*(answer.net_mw.get(bus, nothing) for bus in buses), *(own or nothing for own in held)])
        prices.append(
            [
                *(question.energy[bus] for bus in buses),
                *(product_price(question, one, buses[0]) for one in case.products),
            ]
        )
    money = np.multiply(mw, prices) * case.period_h
    cost = money.sum(axis=(1, 2)) - [one.answer.profit or 0.0 for one in used]
    rounding = ROUNDING_OF_MONEY + 2 * ROUNDING_SHARE * (np.abs(money).sum(axis=(1, 2)) + np.abs(cost))
    energy = subject.own_prices([name]) if offer else subject.prices
    published = np.array([*energy, *(own[subject.row(buses[0])] for own in subject.award_prices)])
    return _Answered(used, np.array(mw, dtype=float), np.array(prices), cost, rounding, published)


def best_answered_profits(subject: "Subject") -> dict[str, float]:
    """The most that each private unit's used answers make at the published prices."""
    answered = ((name, _answered(subject, name)) for name in subject.result.answers)
    return {name: float(own.profits(own.published, subject.case.period_h).max()) for name, own in answered}


def plans_are_answers(subject: "Subject") -> Iterator[str]:
    case, result = subject.case, subject.result
    names = [one.name for one in case.responders] + [
        o.name for o in case.offers if isinstance(o, PrivateOffer)
    ]
    yield from (
        f"{name} has answers, but is no private unit" for name in sorted(result.answers.keys() - {*names})
    )
    faults = {(fault.unit, fault.kind) for fault in result.answer_faults}
    for name in names:
        unit = result.units.get(name)
        plans = [plan for _, plan in result.certificate.mix.get(name, ())] if result.certificate else []
        plans += [unit.best] if unit and unit.best != unit.schedule else []
        if name in result.answers:
            problems = _problems(subject, name, plans, is_flagged=any(one == name for one, _ in faults))
            yield from (blame(name, problem) for problem in problems)
        elif (name, ABSENT) not in faults or any(
            plan.cost or _quantities(subject, plan).any()
            for plan in (*plans, *([unit.schedule] if unit else ()))
        ):
            yield blame(name, "it has no answers, but is not out of the day")


def _problems(subject: "Subject", name: str, plans: Sequence[Plan], is_flagged: bool) -> Iterator[str]:
    own, unit, period_h = _answered(subject, name), subject.result.units.get(name), subject.case.period_h
    slack = MONEY + RELATIVE * np.abs(own.cost).max()
    for plan in plans:
        is_same = (np.abs(own.mw - _quantities(subject, plan)) <= MW).all(axis=(1, 2))
        if not (is_same & (np.abs(own.cost - plan.cost) <= slack + own.rounding)).any():
            yield "a plan in the certificate, or its best, is none of its answers"
    yield from _refusable(subject, name, own)
    is_final = (np.abs(own.prices - own.published) <= PRICE * 1e-2 + RELATIVE * np.abs(own.published)).all(
        axis=(1, 2)
    )
    needs_free = subject.result.rule != "ip" or unit is not None
    if (
        not is_flagged
        and needs_free
        and not (is_final & [one.question.hold is None for one in own.used]).any()
    ):
        yield "it was not asked about the published prices"
    if unit is None:
        return
    if over(
        (best := own.profits(own.published, period_h).max()), unit.best_profit, slack + own.rounding.max()
    ):
        yield f"its best profit is {shown(unit.best_profit)}, but an answer of its own makes {shown(best)}"
    weights = np.array([one.weight for one in own.used])
    states = [one.answer.on for one in own.used if one.weight]
    if not (weights.min() >= -10 * RELATIVE and abs(math.fsum(weights) - 1) <= 1e-9):
        yield "the weights of its answers are not shares that sum to 1"
    if any(len(states) > 1 if on is None else tuple(map(int, on)) != unit.on for on in states):
        yield "its schedule mixes answers that do not all give its on/off states"
    apart_mw = _quantities(subject, unit.schedule) - np.tensordot(weights, own.mw, 1)
    reserves = slice(len(apart_mw) - len(subject.case.products), None)
    apart_mw[reserves] = np.maximum(apart_mw[reserves], 0.0)  # less may be awarded than was answered
    if (np.abs(apart_mw) > MW).any() or differs(unit.schedule.cost, weights @ own.cost, slack):
        yield "its schedule, or its cost, is not the stated mix of its answers"


def _refusable(subject: "Subject", name: str, own: _Answered) -> Iterator[str]:
    """The used answers that should have been refused."""
    case, offer = subject.case, subject.offers.get(name)
    for k, (question, number, answer, _) in enumerate(own.used):
        which = f"its answer {number} of round {question.round}"
        if answer.profit is None:
            yield from [f"{which} states no profit"] if subject.result.method == "exact" else ()
            continue
        kept = [_keeps(other.answer, question) for other in own.used]
        beats = (
            own.profits(own.prices[k], case.period_h) > answer.profit + own.rounding[k] + own.rounding + MONEY
        )
        if not kept[k] or (beats & kept).any():
            yield f"{which} breaks its hold, or is beaten by another of its answers"
        if offer and not case.penalties_are_costs:
            is_on = own.mw[k].any(axis=0) | np.array(answer.on or False, dtype=bool)
            size_mw = np.maximum(offer.max_mw, offer.buy_mw)
            size_mwh = max((is_on * size_mw).sum(), size_mw.max() if own.cost[k] > 0 else 0) * case.period_h
            if abs(own.cost[k]) > max(case.price_cap, -case.price_floor) * size_mwh + own.rounding[k]:
                yield f"{which} costs more than the cap allows"


def _keeps(answer: Answer, question: Prices) -> bool:
    if question.hold is None:
        return True
    return answer.on is not None and all(
        held in (None, on) for held, on in zip(question.hold, answer.on, strict=True)
    )


def _quantities(subject: "Subject", plan: Plan) -> np.ndarray:
    energy = [plan.net_mw[bus] for bus in subject.buses] if plan.net_mw else [plan.output_mw]
    held = (np.broadcast_to(award_mw(plan, one), subject.case.periods) for one in subject.case.products)
    return np.array([*energy, *held], dtype=float)


def unstored_answers(
    result: Result, stored: Callable[[str, int, int], tuple[Prices, Answer] | None]
) -> list[str]:
    """The answers that a result rests on, but that are not as `stored` by unit, round and number."""
    return [
        blame(name, f"its answer {number} of round {question.round} is not the one that was stored")
        for name, used in result.answers.items()
        for question, number, answer, _ in used
        if not _is_same(question, answer, stored(name, question.round, number))
    ]


def _is_same(question: Prices, answer: Answer, stored: tuple[Prices, Answer] | None) -> bool:
    if stored is None:
        return False
    asked, given = stored
    pairs: list[tuple[Any, Any]] = [
        (list(question.energy.values()), list(asked.energy.values())),
        (question.reserve, asked.reserve),
        *(
            (list(own.values()), list(asked.products.get(name, {}).values()))
            for name, own in question.products.items()
        ),
        (np.sum(list(answer.net_mw.values()), axis=0), np.sum(list(given.net_mw.values()), axis=0)),
        (answer.reserve_mw or 0.0, (answer.reserve_mw and given.reserve_mw) or 0.0),
        *((mw, given.products_mw.get(product, 0.0)) for product, mw in answer.products_mw.items()),
    ]
    return (
        (question.hold, answer.profit) == (asked.hold and tuple(asked.hold), given.profit)
        and answer.on == (given.on and tuple(given.on))
        and all(np.allclose(one, other, rtol=0, atol=1e-8) for one, other in pairs)
    )
