"""Checks of the certificate that proves the prices.

Its mix must be feasible and cost the upper bound, and no known plan may refute the lower bound. Ruling out
every other plan takes a solver, and is left to `verify --prove`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from market_engine.checker import balance, kinds, private
from market_engine.checker.prices import shortage_steps
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, mismatch, shown
from market_engine.checker.totals import system_bill
from market_engine.market.answers import ROUNDING_OF_MONEY
from market_engine.market.errors import blame
from market_engine.market.result import Certificate, Plan
from market_engine.market.series import by_period

HOLDS_DECISIONS = ("ip", "european")
"""The rules whose mix must keep the schedule's integer decisions."""


def mix_is_convex_and_feasible(subject: Subject) -> Iterator[str]:
    case, result, mix = subject.case, subject.result, _certificate(subject).mix
    expected = {
        name
        for name, offer in subject.offers.items()
        if result.rule != "convex" or kinds.rules_of(offer).is_demand
    }
    for name in sorted((expected | {one.name for one in case.responders}) - mix.keys()):
        yield f"{name} is missing from the certificate"
    for name, weighted in mix.items():
        weights = [weight for weight, _ in weighted]
        if not (min(weights, default=0.0) >= 0 and abs(math.fsum(weights) - 1) <= 1e-9):
            yield blame(name, "in the certificate, its weights are not shares that sum to 1")
        if name not in subject.offers and name not in {one.name for one in case.responders}:
            yield f"{name} is in the certificate but not in the case"
    names, plans, _ = subject.mixed
    rows = [row for row, name in enumerate(names) if name in expected]
    offers = [subject.offers[names[row]] for row in rows]
    for k, problem in kinds.problems(
        offers, [plans[row] for row in rows], case, result.rule == "dispatchable"
    ):
        yield blame(names[rows[k]], f"in the certificate, {problem}")
    for name, plan in zip(names, plans, strict=True):
        if name in subject.offers and name not in expected and (plan.cost or any(plan.output_mw)):
            yield f"{name}: in the certificate, it runs, though one cost stands in for the fleet"
    if result.rule in HOLDS_DECISIONS:
        for name, plan in zip(names, plans, strict=True):
            if not _keeps_decisions(subject, name, plan):
                yield (
                    f"{name}: in the certificate, it does not keep the schedule's decisions, "
                    f"as {result.rule} must"
                )


def mix_balances(subject: Subject) -> Iterator[str]:
    if subject.result.rule != "convex":
        yield from balance.energy_balances(subject, subject.mix)
    elif (subject.mix.net_mw > subject.slack_mw).any():
        yield "in the certificate, the quadratic fleet would have to take power"
    yield from balance.requirements_are_met(subject, subject.mix)


def mix_costs_the_upper_bound(subject: Subject) -> Iterator[str]:
    case, result, certificate = subject.case, subject.result, _certificate(subject)
    _, plans, weights = subject.mixed
    cost = math.fsum(weights * [plan.cost for plan in plans]) + _penalties(subject) * case.period_h
    if result.rule == "convex":
        cost += case.pricing.convex_cost * float((subject.mix.net_mw**2).sum()) * case.period_h
    # The master approximates a curve by chords, so the mix may cost less than the upper bound.
    if not ((case.consumers or result.rule == "convex") and cost < certificate.upper_bound):
        yield from mismatch(
            "the certificate's upper bound", certificate.upper_bound, cost, money_slack(subject)
        )


def bounds_are_as_close_as_stated(subject: Subject) -> Iterator[str]:
    case, result, certificate = subject.case, subject.result, _certificate(subject)
    apart, slack = certificate.upper_bound - certificate.lower_bound, money_slack(subject)
    # Demand that a rule holds fixed shifts both bounds, and is no part of the size that a gap is measured by.
    held = [one.name for one in case.consumers] if result.rule in HOLDS_DECISIONS else []
    size = max(abs(certificate.lower_bound - sum(certificate.mix[name][0].plan.cost for name in held)), 1.0)
    if not apart >= -slack:
        yield "the certificate's lower bound is above its upper bound"
    elif not apart <= 1.001 * result.price_gap * (size + apart) + slack:
        yield (
            f"the certificate's bounds are {shown(round(apart, 6))} apart: a gap of {apart / size:.3g}, "
            f"not {result.price_gap:.3g}"
        )
    if result.status == "optimal" and not result.price_gap <= case.pricing.tolerance:
        yield f"the status is optimal, but the certificate's bounds are {result.price_gap:.3g} apart"


def lower_bound_is_possible(subject: Subject) -> Iterator[str]:
    """The lower bound is no higher than the dual value that the best known plans allow."""
    result, certificate = subject.result, _certificate(subject)
    if result.rule == "chp":
        if all(kinds.rules_of(offer).is_exact for offer in subject.offers.values()):
            yield from mismatch(
                "the certificate's lower bound", certificate.lower_bound, result.dual_value, 0.0
            )
        elif not certificate.lower_bound <= result.dual_value + MONEY:
            yield "the certificate's lower bound is above the dual value"
    most = lower_bound_from(subject, {})
    if not certificate.lower_bound <= most + money_slack(subject):
        yield (
            f"the certificate's lower bound is {shown(certificate.lower_bound)}, "
            f"but at these prices the dual value is at most {shown(most)}"
        )


def lower_bound_from(subject: Subject, proved: Mapping[str, float]) -> float:
    """The rule's dual value at the prices, using `proved` best profits, and else the best known."""
    value = system_bill(subject) - math.fsum((_known_profits(subject) | dict(proved)).values())
    if subject.result.rule == "convex":
        case = subject.case
        value -= (
            float((np.maximum(subject.prices, 0.0) ** 2).sum())
            / (4 * case.pricing.convex_cost)
            * case.period_h
        )
    return value


def _known_profits(subject: Subject) -> dict[str, float]:
    """Each participant's best known profit: from the mix, its best plan, or a closed-form response."""
    result, (names, plans, _) = subject.result, subject.mixed
    # The k-th plans of a family's blocks form one plan, whose profit is listed under its first block.
    known: defaultdict[str, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    seen: Counter[str] = Counter()
    for name, profit in zip(
        names, (subject.revenues(names, plans) - [plan.cost for plan in plans]).tolist(), strict=True
    ):
        seen[name] += 1
        known[subject.first_of.get(name, name)][seen[name]] += profit
    for unit in result.units.values() if result.rule == "chp" else ():
        known[subject.first_of.get(unit.name, unit.name)][0] += unit.best_profit
    profits = {name: max(own.values()) for name, own in known.items()}
    for name, profit in private.best_answered_profits(subject).items() if result.rule != "ip" else ():
        profits[name] = max(profit - ROUNDING_OF_MONEY, profits[name])
    for name, profit in subject.plain_best_profits.items():
        offer = subject.offers[name]
        is_held = result.rule in HOLDS_DECISIONS and kinds.kind_of(offer) == "responsive"
        if name in profits and not is_held and (result.rule != "convex" or kinds.rules_of(offer).is_demand):
            profits[name] = max(profit, profits[name])
    return profits


def _certificate(subject: Subject) -> Certificate:
    assert subject.result.certificate is not None
    return subject.result.certificate


def _keeps_decisions(subject: Subject, name: str, plan: Plan) -> bool:
    """Whether a plan keeps the decisions of the schedule, or with none, of the unit's first plan."""
    units, offer = subject.result.units, subject.offers.get(name)
    held = units[name].schedule if units else _certificate(subject).mix[name][0].plan
    return kinds.rules_of(offer).keeps_decisions(offer, plan, held, bool(units))


def _penalties(subject: Subject) -> float:
    """The cost of the mix's imbalances, for periods of an hour."""
    case, cost = subject.case, 0.0
    lines = {line.name: line for line in case.lines}
    requirements = {one.name: one for one in case.requirements}
    for item in subject.mix.imbalances:
        t, left_mw = item.period - 1, item.mw
        if item.kind == "surplus":
            steps = [(math.inf, -case.lowest_price)]
        elif item.kind == "shortage":
            steps = [
                (max(subject.load_mw[subject.row(item.place), t], 0.0), case.price_cap),
                (math.inf, case.highest_price),
            ]
        elif item.kind == "overload":
            steps = [(math.inf, by_period(lines[item.place].penalty_per_mwh or 0.0, case.periods)[t])]
        else:
            steps = [(mw, prices[t]) for mw, prices in shortage_steps(requirements[item.place], case)]
        for width_mw, price in steps:
            cost, left_mw = cost + min(left_mw, width_mw) * price, max(left_mw - width_mw, 0.0)
    return cost


def money_slack(subject: Subject) -> float:
    """The tolerance on the bounds: rounding of published figures, and the solvers' tolerance."""
    _, plans, weights = subject.mixed
    turnover = float(
        np.dot(weights, [abs(plan.cost) for plan in plans]) + abs(subject.prices * subject.load_mw).sum()
    )
    dearest = float(np.abs([subject.prices, *subject.award_prices]).max(axis=(0, 1)).sum())
    return MONEY + 1e-9 * (turnover + abs(_certificate(subject).upper_bound)) + 1e-6 * dearest
