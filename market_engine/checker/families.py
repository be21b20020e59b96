"""Checks across orders: parents, exclusive groups, and no loss under the european rule."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from market_engine.checker.orders import ratios
from market_engine.checker.plans import Plans
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, PRICE, shown
from market_engine.market.errors import blame
from market_engine.market.kinds import Order
from market_engine.market.orders import block_families, with_descendants
from market_engine.market.result import Plan

_RATIO = 1e-6


def schedule_keeps_families(subject: Subject) -> Iterator[str]:
    for family in subject.families:
        units = [subject.result.units[block.name] for block in family]
        yield from _family_problems(subject, family, [unit.schedule for unit in units], "")
        yield from _family_problems(subject, family, [unit.best for unit in units], "in its best plan, ")


def mix_keeps_families(subject: Subject) -> Iterator[str]:
    assert subject.result.certificate is not None
    for family in subject.families:
        for together in zip(*(subject.result.certificate.mix[block.name] for block in family), strict=True):
            if len({weight for weight, _ in together}) > 1:
                yield blame(
                    family[0].name, "in the certificate, the blocks of its family do not share their weights"
                )
            yield from _family_problems(
                subject, family, [plan for _, plan in together], "in the certificate, "
            )


def no_accepted_order_loses(subject: Subject) -> Iterator[str]:
    """Under the european rule with exact prices, no order loses money, counting its descendants."""
    if subject.result.rule != "european" or subject.result.method != "exact":
        return
    complex_orders = [(o,) for o in subject.case.offers if isinstance(o, Order) and o.type == "complex"]
    for family in (*block_families(subject.case.offers), *complex_orders):
        for order, counted in zip(family, with_descendants(family), strict=True):
            units = [subject.result.units[family[k].name] for k in counted]
            profit, mwh = math.fsum(u.profit for u in units), sum(abs(sum(u.output_mw)) for u in units)
            if profit < -MONEY - PRICE * mwh:
                yield (
                    f"{order.name} is accepted at a loss of {shown(-profit)}, which the european rule forbids"
                )


def _family_problems(
    subject: Subject, family: tuple[Order, ...], plans: Sequence[Plan], label: str
) -> Iterator[str]:
    ratio = dict(
        zip((block.name for block in family), ratios(Plans(family, plans, subject.case)), strict=True)
    )
    groups: Counter[str] = Counter()
    for block in family:
        if block.parent and ratio[block.name] > ratio[block.parent] + _RATIO:
            yield blame(block.name, f"{label}it is accepted by more than its parent")
        if block.exclusive_group:
            groups[block.exclusive_group] += ratio[block.name]
    for group, total in groups.items():
        if total > 1 + _RATIO * len(family):
            yield blame(
                family[0].name, f"{label}the ratios in the exclusive group {group} sum to {shown(total)}"
            )
