"""Why an order was or was not accepted, and the prices that orders set by breaking even.

An order's explanation is for its owner: it names only that owner's orders, and quotes only public prices.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from market_engine.market.kinds import Order, OrderRow
from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW, same_price
from market_engine.market.kinds.order import offered_mw
from market_engine.market.order_results import forgone_surpluses, order_result
from market_engine.market.orders import block_families, descendants, max_ratio
from market_engine.market.result import Plan
from market_engine.market.words import (
    fixed,
    listed,
    mwh_text,
    number,
    periods_text,
    price_text,
    range_text,
    sentences,
)
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.section import ExplanationColumn, ExplanationSection, ExplanationTable
from market_engine.reporting.format.text import counted, money

MOST_ORDERS = 10
NO_UPLIFT = "The european rule pays no uplift."


class _PricedOrder:
    """An order at the published prices. A surplus is what it gains over its own limit prices."""

    def __init__(self, day: ClearedDay, name: str) -> None:
        unit = day.units[name]
        self.order: Order = unit.offer
        self.day, self.name, self.result, self.prices = day, name, unit.result, unit.prices
        self.sells, self._period_h = self.order.side == "sell", day.case.period_h
        self.offered_mwh = math.fsum(row.mw for row in self.order.rows) * self._period_h
        self.rounding = HALF_CENT + 1e-6 * self.offered_mwh
        self.accepted_mwh = self.mwh(self.result.schedule)
        self.is_accepted, self.would_choose_to_be = any(self.result.on), any(self.result.best.on)

    def mwh(self, plan: Plan) -> float:
        return abs(math.fsum(plan.output_mw)) * self._period_h

    def margin_per_mwh(self, row: OrderRow) -> float:
        price = self.prices[row.period - 1]
        margin = 0.0 if same_price(price, row.price_per_mwh) else price - row.price_per_mwh
        return margin if self.sells else -margin

    @property
    def ratio(self) -> float:
        return self.accepted_mwh / self.offered_mwh

    @cached_property
    def income(self) -> float:
        """Its surplus before any fixed cost, were it accepted: a block in full, any other row at its best."""
        is_block, rows = self.order.type == "block", self.order.rows
        margins = zip(rows, map(self.margin_per_mwh, rows), strict=True)
        return (
            math.fsum(m * (row.mw if is_block or m > 0 else row.min_mw) for row, m in margins)
            * self._period_h
        )

    @cached_property
    def surplus(self) -> float:
        """Its income less its fixed cost. Zero if that is within the rounding of the prices."""
        surplus = self.income - self.order.fixed_cost
        return 0.0 if abs(surplus) < self.rounding else surplus

    @cached_property
    def family(self) -> tuple[Order, ...]:
        own = (offer for offer in self.day.case.offers if offer.participant == self.order.participant)
        found = (family for family in block_families(own) if any(b.name == self.name for b in family))
        return next(found, (self.order,))

    @property
    def children(self) -> list["_PricedOrder"]:
        """Its children, theirs, and so on."""
        return [_PricedOrder(self.day, name) for name in sorted(descendants(self.family, [self.name]))]

    @property
    def rivals(self) -> list["_PricedOrder"]:
        """The others in its exclusive group."""
        group = self.order.exclusive_group
        names = (b.name for b in self.family if group and b.exclusive_group == group and b.name != self.name)
        return [_PricedOrder(self.day, name) for name in names]

    def periods(self) -> list[int]:
        return sorted({row.period - 1 for row in self.order.rows})


def explain_order(day: ClearedDay, name: str) -> ExplanationSection:
    it = _PricedOrder(day, name)
    outcome = order_result(it.order, day.result, forgone_surpluses(day.result).get(name))
    why = {"step": _of_steps, "block": _of_a_block, "complex": _of_a_complex_order}[it.order.type]
    traded = f"{'sells' if it.sells else 'buys'} {mwh_text(it.accepted_mwh)}"
    verdict = f"It is {outcome.status}" + (
        f": it {traded}, for a surplus of {money(it.result.profit, day.context.currency)}."
        if it.accepted_mwh > TOLERANCE_MW
        else "."
    )
    parts = (_terms(it), sentences(verdict, _cut(it), why(it)), _table(it), _uplift(it))
    facts = {"unit": name, **outcome._asdict(), **day.unit_facts(name)}
    if name in day.case.servable_mw:
        facts["servable_mw"] = list(day.case.servable_mw[name])
    return ExplanationSection(f"The order {name}", parts, facts)


def paradox_section(day: ClearedDay, everything: bool) -> ExplanationSection:
    """The rejected orders that would have gained. For the operator, since it names everyone's."""
    forgone = forgone_surpluses(day.result)
    orders = [_PricedOrder(day, name) for name in forgone]
    columns = (
        ExplanationColumn("order", "Order", list(forgone)),
        ExplanationColumn("type", "Type", [it.order.type for it in orders]),
        ExplanationColumn("side", "Side", [it.order.side for it in orders]),
        ExplanationColumn("mwh", "MWh", [it.mwh(it.result.best) for it in orders], lambda mwh: fixed(mwh, 1)),
        ExplanationColumn(
            "forgone_surplus", f"Forgone\n{day.context.currency}", list(forgone.values()), fixed
        ),
    )
    shown = range(len(orders) if everything else min(len(orders), MOST_ORDERS))
    parts = (
        sentences(
            "No accepted order loses money.",
            f"{counted(len(orders), 'rejected order')} would have gained at these prices."
            if orders
            else "No rejected order would have gained at these prices.",
            NO_UPLIFT,
        ),
        ExplanationTable("orders", columns, shown),
        f"Those are the largest {len(shown)}; --all lists every one." if len(shown) < len(orders) else "",
        "--unit NAME says why any one order was or was not accepted.",
    )
    return ExplanationSection(
        "Paradoxically rejected orders", parts, {"uplift": day.result.uplift, "paid_cents": 0}
    )


def order_departures(day: ClearedDay, name: str) -> str:
    """Why an order, or the family whose uplift it takes, is owed any."""
    it = _PricedOrder(day, name)
    members = [_PricedOrder(day, order.name) for order in it.family]
    changes = [
        f"{one.name if members[1:] else 'it'} {'sells' if one.sells else 'buys'} {mwh_text(one.accepted_mwh)}"
        f" where it would choose {mwh_text(one.mwh(one.result.best))}"
        for one in members
        if one.result.best != one.result.schedule
    ]
    return f"In the schedule {listed(changes, most=3)}."


def break_even_setters(day: ClearedDay) -> Iterator[tuple[list[int], Setter]]:
    """Blocks and complex orders that just break even, each with the periods whose prices it ties."""
    orders = (
        unit for unit in day.units.values() if isinstance(unit.offer, Order) and unit.offer.type != "step"
    )
    for unit in orders:
        it, order = _PricedOrder(day, unit.name), unit.offer
        if not _can_set_prices(it):
            continue
        periods = it.periods()
        if it.surplus == 0:
            what = f"{mwh_text(it.offered_mwh)} in" if order.type == "block" else "rows in"
            how = (
                f"earn just its fixed cost of {fixed(order.fixed_cost)}"
                if order.fixed_cost
                else "just break even"
            )
            why = f"its {what} {periods_text(periods)} {how}"
        elif changing := _equal_choice(it):
            others = listed([one.name for one in changing if one.name != it.name])
            why = f"its family gains the same with it as without it{f', counting {others}' if others else ''}"
            periods = sorted({t for one in changing for t in one.periods()})
        else:
            continue
        text = sentences(
            f"{day.sets(unit)} with a {order.type} order to {order.side}: at these prices {why}.",
            "" if it.is_accepted else "It is rejected, but an order need not be accepted to set a price.",
        )
        yield periods, Setter((it.name,), f"{order.type} order", text)


def _can_set_prices(it: _PricedOrder) -> bool:
    """Under a rule that fixes acceptance, an order sets a price only by its ratio or by the ban on losses."""
    order, rule = it.order, it.day.result.rule
    if order.type == "complex" and not (order.fixed_cost or any(row.min_mw for row in order.rows)):
        return False  # it is mere steps
    is_divided = order.type == "block" and (order.min_ratio == 0 or order.min_ratio + 1e-6 < it.ratio)
    return (
        rule not in ("ip", "european")
        or (is_divided and order.min_ratio < 1)
        or (rule == "european" and it.is_accepted)
    )


def _equal_choice(it: _PricedOrder) -> list[_PricedOrder]:
    """The blocks that change along with it between two acceptances of its family that gain the same."""
    if len(it.family) == 1:
        return []
    members = [_PricedOrder(it.day, block.name) for block in it.family]
    mixed = [it.day.units[one.name].mixed_plans for one in members]
    changing = [
        one for one, plans in zip(members, mixed, strict=True) if len({p.output_mw for p in plans}) > 1
    ]
    if changing:
        return changing if changing[0].name == it.name else []
    covering = [it, *(child for child in it.children if child.is_accepted)]
    surplus = math.fsum(one.result.profit for one in covering)
    return covering if it.is_accepted and covering[1:] and abs(surplus) < it.rounding else []


def _terms(it: _PricedOrder) -> str:
    order = it.order
    at = range_text(order.price_range, price_text)
    owner = f" of {order.participant}" if order.participant != order.name else ""
    ratio = (
        "all or nothing"
        if order.min_ratio == 1
        else f"accepted by one ratio, of at least {number(order.min_ratio, 4)}"
    )
    return sentences(
        f"{it.day.named(it.day.units[it.name])} is a {order.type} order{owner} to {order.side}",
        f"{mwh_text(it.offered_mwh)} in {periods_text(it.periods())}, at {at} per MWh.",
        f"It is {ratio}." if order.type == "block" else "",
        f"It has a fixed cost of {fixed(order.fixed_cost)}." if order.fixed_cost else "",
        f"Its parent is {order.parent}." if order.parent else "",
        f"It is in the exclusive group {order.exclusive_group}." if order.exclusive_group else "",
    )


def _cut(it: _PricedOrder) -> str:
    if it.name not in it.day.case.servable_mw:
        return ""
    servable_mwh = math.fsum(it.day.case.servable_mw[it.name]) * it.day.case.period_h
    return (
        f"It was cut to {mwh_text(servable_mwh)}, since the market could not have"
        f" {'taken' if it.sells else 'supplied'} more. The rest sets no price and earns nothing."
    )


def _of_steps(it: _PricedOrder) -> str:
    inside, at, outside = (math.fsum(mw) * it.day.case.period_h for mw in _by_margin_mw(it))
    better, worse = ("below", "above") if it.sells else ("above", "below")
    if it.result.lost_opportunity >= HALF_CENT:
        return (
            f"At these prices it would choose to {it.order.side} {mwh_text(it.mwh(it.result.best))}. But the"
            " schedule is that of greatest welfare, in which indivisible offers leave it another amount."
        )
    return sentences(
        f"Its {mwh_text(inside)} priced {better} the market price are accepted." if inside else "",
        f"Its {mwh_text(outside)} priced {worse} the market price are rejected." if outside else "",
        f"Of its {mwh_text(at)} at just the market price, the market needs"
        f" {mwh_text(max(0.0, it.accepted_mwh - inside))}."
        if at
        else "",
    )


def _of_a_block(it: _PricedOrder) -> str:
    rows, total_mw = it.order.rows, math.fsum(row.mw for row in it.order.rows)
    price = math.fsum(row.mw * it.prices[row.period - 1] for row in rows) / total_mw
    limit = math.fsum(row.mw * row.price_per_mwh for row in rows) / total_mw
    return sentences(
        f"Weighted by its MW, the price is {price_text(price)} against its limit of {price_text(limit)},",
        f"so in full it {_gains(it)}.",
        _why_accepted(it) if it.is_accepted else _why_rejected(it),
    )


def _of_a_complex_order(it: _PricedOrder) -> str:
    minimum = ", with each at its minimum or more" if any(row.min_mw for row in it.order.rows) else ""
    return sentences(
        f"At these prices its rows earn at best {fixed(it.income)} over their limits{minimum}.",
        f"After its fixed cost it {_gains(it)}." if it.order.fixed_cost else "",
        _why_accepted(it) if it.is_accepted else _why_rejected(it),
    )


def _gains(it: _PricedOrder) -> str:
    verb = "gain" if it.surplus > 0 else "lose" if it.surplus else "break"
    amount = fixed(abs(it.surplus)) if it.surplus else "even"
    return f"{verb}s {amount}" if it.is_accepted else f"would {verb} {amount}"


def _why_accepted(it: _PricedOrder) -> str:
    covering = [child for child in it.children if child.is_accepted]
    cover = math.fsum(child.result.profit for child in covering)
    if it.surplus < 0:
        if cover + it.result.profit > -it.rounding:
            names = listed([child.name for child in covering])
            return f"The loss is covered by the {fixed(cover)} gained by {names}, which cannot do without it."
        return (
            "It is paradoxically accepted: the schedule of greatest welfare needs it, "
            "though at these prices it would choose otherwise."
        )
    if it.order.type != "block" or it.ratio > 1 - 1e-6:
        return ""
    lead = f"Its ratio is {number(it.ratio, 4)}"
    if it.ratio > max_ratio(it.order, it.day.case.servable_mw) - 1e-6:
        return f"{lead}, which is all that the cut leaves."
    if it.surplus == 0:
        return f"{lead}, which is as much as the market needs at that price."
    if it.order.parent and _PricedOrder(it.day, it.order.parent).ratio < it.ratio + 1e-6:
        return f"{lead}, and can be no more than its parent's."
    if sum(rival.ratio for rival in it.rivals) + it.ratio > 1 - 1e-6:
        names = listed([rival.name for rival in it.rivals if rival.is_accepted])
        return f"{lead}, and the rest of its exclusive group goes to {names}."
    return f"{lead}, since more of it would give less welfare."


def _why_rejected(it: _PricedOrder) -> str:
    if not it.would_choose_to_be:
        return _why_unwanted(it)
    wanted = [child.name for child in it.children if child.would_choose_to_be]
    together = f"Together with {listed(wanted)} it would gain." if wanted and it.surplus <= 0 else ""
    if taken := [rival.name for rival in it.rivals if rival.is_accepted]:
        together += f" From its exclusive group, {listed(taken)} is accepted instead."
    why = "The schedule has more welfare without it, since it cannot be had in a smaller amount."
    if it.day.result.rule == "european":
        why = (
            "Accepting it would have given less welfare, or moved the prices until it or another accepted"
            " order lost money, which the rule forbids."
        )
    gap = it.day.result.schedule_gap or 0.0
    doubt = f"The search stopped within {gap:.2g} of the greatest welfare, so a better schedule may exist."
    return sentences(together.strip(), why, doubt if it.day.result.status != "optimal" and gap > 0 else "")


def _why_unwanted(it: _PricedOrder) -> str:
    if it.surplus < 0:
        return "Its children do not make up for that." if it.children else ""
    if it.surplus == 0:
        return "The market does not need it at that price."
    if it.order.parent and not _PricedOrder(it.day, it.order.parent).is_accepted:
        return f"It needs its parent {it.order.parent}, which is rejected."
    if taken := [rival.name for rival in it.rivals if rival.is_accepted]:
        return f"Its exclusive group is taken up by {listed(taken)}."
    chosen = [b.name for b in it.family if any(it.day.result.units[b.name].best.on)]
    return f"Its family would gain more with {listed(chosen)} instead." if chosen else ""


def _by_margin_mw(it: _PricedOrder) -> list[list[float]]:
    """By period, its MW that are in, at and out of the money."""
    found = [[0.0] * len(it.prices) for _ in range(3)]
    for row in it.order.rows:
        margin = it.margin_per_mwh(row)
        found[(margin <= 0) + (margin < 0)][row.period - 1] += row.mw
    return found


def _table(it: _PricedOrder) -> ExplanationTable:
    periods, context, sign = it.periods(), it.day.context, 1 if it.sells else -1

    def in_mw(key: str, header: str | None, series: Sequence[float], sign: int = 1) -> ExplanationColumn:
        return ExplanationColumn(
            key, header, [sign * series[t] + 0.0 for t in periods], lambda mw: fixed(mw, 1)
        )

    inside, at, _ = _by_margin_mw(it)
    by_row, differs = it.order.type != "block", it.result.best.output_mw != it.result.output_mw
    columns = (
        ExplanationColumn("period", "Period", [t + 1 for t in periods]),
        ExplanationColumn("time", "Time", list(map(context.clock_time, periods))),
        ExplanationColumn(
            "price_per_mwh", f"Price\n{context.price_unit}", [it.prices[t] for t in periods], fixed
        ),
        in_mw("offered_mw", "Offered\nMW", offered_mw(it.order)),
        in_mw("in_the_money_mw", "In the\nmoney" if by_row else None, inside),
        in_mw("at_the_money_mw", "At the\nmoney" if by_row and any(at) else None, at),
        in_mw("accepted_mw", "Accepted\nMW", it.result.output_mw, sign),
        in_mw("best_mw", "Its choice\nMW" if differs else None, it.result.best.output_mw, sign),
    )
    return ExplanationTable("periods", columns)


def _uplift(it: _PricedOrder) -> str:
    day, first = it.day, it.day.result.units[it.family[0].name]
    if day.result.rule == "european":
        return "" if it.result.best == it.result.schedule else NO_UPLIFT
    if first.lost_opportunity < HALF_CENT:
        return "At these prices it could do no better, so it is owed no uplift."
    whose = "Its"
    if it.family[1:]:
        whose = (
            f"Its family of {len(it.family)} blocks is paid as a whole, through {first.name}. The family's"
        )
    return (
        f"{whose} lost opportunity is {fixed(first.lost_opportunity)}, and its make-whole"
        f" {fixed(first.make_whole)}. Under the {day.uplift_policy} policy that earns uplift of"
        f" {day.money_text(day.paid_cents(first.name))}."
    )
