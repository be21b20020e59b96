"""What `explain` needs to know of an order.

What is said of an order is for its owner: it names only that owner's orders, and quotes only public prices.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

from market_engine.market.kinds.explainers.base import Band, Explainer, Reason
from market_engine.market.kinds.explainers.plans import HALF_CENT, PRICE_TOLERANCE, TOLERANCE_MW, same_price
from market_engine.market.kinds.order import Order, OrderRow, OrderRows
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


class OrderExplainer(Explainer):
    """An order's surplus is what it gains over its own limit prices."""

    offer: Order
    units: Mapping[str, "OrderExplainer"]
    needs_solver = False

    @cached_property
    def bands(self) -> list[list[Band]]:
        """A block has none."""
        bands: list[list[Band]] = [[] for _ in self.prices]
        rows, so_far_mw = self.offer.rows if self.offer.type != "block" else (), [0.0] * len(bands)
        for row in rows:
            so_far_mw[row.period - 1] += row.min_mw
        in_merit_order = sorted(rows, key=lambda row: row.price_per_mwh, reverse=self.offer.is_buyer)
        for period, mw, price, min_mw in in_merit_order:
            from_mw, t = so_far_mw[period - 1], period - 1
            so_far_mw[t] += mw - min_mw
            if so_far_mw[t] > from_mw + TOLERANCE_MW:
                bands[t].append(Band(from_mw, so_far_mw[t], price))
        return bands

    def periods_near_a_step(self) -> Iterable[int]:
        rows = OrderRows.of(self.offer)
        return {
            period - 1
            for period, price in zip(rows.period, rows.price_per_mwh, strict=True)
            if abs(price - self.prices[period - 1]) <= PRICE_TOLERANCE * (1 + abs(price))
        }

    def is_running(self, plan: Plan, t: int) -> bool:
        return self.offer.type == "step" or bool(plan.on[t])

    # Its figures

    @property
    def sells(self) -> bool:
        return not self.offer.is_buyer

    @property
    def is_accepted(self) -> bool:
        return any(self.result.on)

    @property
    def periods(self) -> list[int]:
        return sorted({row.period - 1 for row in self.offer.rows})

    @cached_property
    def offered_mwh(self) -> float:
        return math.fsum(OrderRows.of(self.offer).mw) * self.case.period_h

    def mwh(self, plan: Plan) -> float:
        return abs(math.fsum(plan.output_mw)) * self.case.period_h

    @property
    def ratio(self) -> float:
        return self.mwh(self.result.schedule) / self.offered_mwh

    def margin_per_mwh(self, row: OrderRow) -> float:
        price = self.prices[row.period - 1]
        margin = 0.0 if same_price(price, row.price_per_mwh) else price - row.price_per_mwh
        return margin if self.sells else -margin

    def mw_by_margin(self) -> list[list[float]]:
        """Its MW that are in, at and out of the money, each by period."""
        found = [[0.0] * len(self.prices) for _ in range(3)]
        for row in self.offer.rows:
            margin = self.margin_per_mwh(row)
            found[(margin <= 0) + (margin < 0)][row.period - 1] += row.mw
        return found

    @cached_property
    def income(self) -> float:
        """Its surplus before any fixed cost, were it accepted: a block in full, any other row at its best."""
        is_block = self.offer.type == "block"
        margins = ((row, self.margin_per_mwh(row)) for row in self.offer.rows)
        per_h = math.fsum(m * (row.mw if is_block or m > 0 else row.min_mw) for row, m in margins)
        return per_h * self.case.period_h

    @property
    def surplus(self) -> float:
        return self._rounded(self.income - self.offer.fixed_cost)

    def _rounded(self, amount: float) -> float:
        """Zero for an amount that is within the rounding of the prices."""
        return 0.0 if abs(amount) < HALF_CENT + 1e-6 * self.offered_mwh else amount

    @cached_property
    def family(self) -> list["OrderExplainer"]:
        """The blocks that are linked to it by parents or exclusive groups, itself included."""
        own = (offer for offer in self.case.offers if offer.participant == self.offer.participant)
        families = ([self.units[block.name] for block in family] for family in block_families(own))
        return next((family for family in families if self in family), [self])

    @property
    def _descendants(self) -> list["OrderExplainer"]:
        names = descendants([block.offer for block in self.family], [self.name])
        return [self.units[name] for name in sorted(names)]

    @property
    def _accepted_rivals(self) -> list["OrderExplainer"]:
        """The accepted others in its exclusive group."""
        group, others = self.offer.exclusive_group, (block for block in self.family if block is not self)
        return [
            block for block in others if group and block.offer.exclusive_group == group and block.is_accepted
        ]

    # Its day in words

    @property
    def noun(self) -> str:
        return f"a {self.offer.type} order"

    def terms_text(self) -> str:
        """Goes on from "It is a block order"."""
        order, ratio = self.offer, f"accepted by one ratio, of at least {number(self.offer.min_ratio, 4)}"
        return sentences(
            f"to {order.side} {mwh_text(self.offered_mwh)} in {periods_text(self.periods)},",
            f"at {range_text(order.price_range, price_text)} per MWh.",
            f"It is {'all or nothing' if order.min_ratio == 1 else ratio}." if order.type == "block" else "",
            f"It has a fixed cost of {fixed(order.fixed_cost)}." if order.fixed_cost else "",
            f"Its parent is {order.parent}." if order.parent else "",
            f"It is in the exclusive group {order.exclusive_group}." if order.exclusive_group else "",
        )

    def uplift_text(self) -> str:
        changes = [
            f"{one.name if self.family[1:] else 'it'} {one.offer.side}s"
            f" {mwh_text(one.mwh(one.result.schedule))} where it would choose"
            f" {mwh_text(one.mwh(one.result.best))}"
            for one in self.family
            if one.result.best != one.result.schedule
        ]
        return f"In the schedule {listed(changes, most=3)}."

    def acceptance_text(self) -> str:
        """Why it was accepted as far as it was."""
        order, rows = self.offer, self.offer.rows
        if order.type == "step":
            return self._steps_text()
        verb = "gain" if self.surplus > 0 else "lose" if self.surplus else "break"
        amount = fixed(abs(self.surplus)) if self.surplus else "even"
        gains = f"{verb}s {amount}" if self.is_accepted else f"would {verb} {amount}"
        if order.type == "block":
            total_mw = self.offered_mwh / self.case.period_h
            price = math.fsum(row.mw * self.prices[row.period - 1] for row in rows) / total_mw
            limit = math.fsum(row.mw * row.price_per_mwh for row in rows) / total_mw
            text = (
                f"Weighted by its MW, the price is {price_text(price)} against its limit of"
                f" {price_text(limit)}, so in full it {gains}."
            )
        else:
            minimum = ", with each at its minimum or more" if any(row.min_mw for row in rows) else ""
            text = f"At these prices its rows earn at best {fixed(self.income)} over their limits{minimum}."
            text += f" After its fixed cost it {gains}." if order.fixed_cost else ""
        if self.is_accepted:
            return sentences(text, self._why_accepted())
        return sentences(text, self._why_refused() if any(self.result.best.on) else self._why_unwanted())

    def _steps_text(self) -> str:
        if self.result.lost_opportunity >= HALF_CENT:
            return (
                f"At these prices it would choose to {self.offer.side}"
                f" {mwh_text(self.mwh(self.result.best))}. But the schedule is that of greatest welfare, in"
                " which indivisible offers leave it another amount."
            )
        inside, at, outside = (math.fsum(mw) * self.case.period_h for mw in self.mw_by_margin())
        better, worse = ("below", "above") if self.sells else ("above", "below")
        needed = mwh_text(max(0.0, self.mwh(self.result.schedule) - inside))
        return sentences(
            f"Its {mwh_text(inside)} priced {better} the market price are accepted." if inside else "",
            f"Its {mwh_text(outside)} priced {worse} the market price are rejected." if outside else "",
            f"Of its {mwh_text(at)} at just the market price, the market needs {needed}." if at else "",
        )

    def _why_accepted(self) -> str:
        order, ratio = self.offer, self.ratio
        if self.surplus < 0:
            covering = [child for child in self._descendants if child.is_accepted]
            cover = math.fsum(child.result.profit for child in covering)
            if self._rounded(cover + self.result.profit) >= 0:
                by = _names(covering)
                return (
                    f"The loss is covered by the {fixed(cover)} gained by {by}, which cannot do without it."
                )
            return (
                "It is paradoxically accepted: the schedule of greatest welfare needs it, "
                "though at these prices it would choose otherwise."
            )
        if order.type != "block" or ratio > 1 - 1e-6:
            return ""
        if ratio > max_ratio(order, self.case.servable_mw) - 1e-6:
            why = "which is all that the cut leaves"
        elif self.surplus == 0:
            why = "which is as much as the market needs at that price"
        elif order.parent and self.units[order.parent].ratio < ratio + 1e-6:
            why = "and can be no more than its parent's"
        elif sum(rival.ratio for rival in self._accepted_rivals) + ratio > 1 - 1e-6:
            why = f"and the rest of its exclusive group goes to {_names(self._accepted_rivals)}"
        else:
            why = "since more of it would give less welfare"
        return f"Its ratio is {number(ratio, 4)}, {why}."

    def _why_refused(self) -> str:
        """For a rejected order that would choose to be accepted."""
        wanted = _names(child for child in self._descendants if any(child.result.best.on))
        taken, gap = _names(self._accepted_rivals), self.day.schedule_gap or 0.0
        why = "The schedule has more welfare without it, since it cannot be had in a smaller amount."
        if self.rule == "european":
            why = (
                "Accepting it would have given less welfare, or moved the prices until it or another accepted"
                " order lost money, which the rule forbids."
            )
        doubt = (
            f"The search stopped within {gap:.2g} of the greatest welfare, so a better schedule may exist."
        )
        return sentences(
            f"Together with {wanted} it would gain." if wanted and self.surplus <= 0 else "",
            f"From its exclusive group, {taken} is accepted instead." if taken else "",
            why,
            doubt if self.day.status != "optimal" and gap > 0 else "",
        )

    def _why_unwanted(self) -> str:
        """For a rejected order that would choose that too."""
        if self.surplus < 0:
            return "Its children do not make up for that." if self._descendants else ""
        if self.surplus == 0:
            return "The market does not need it at that price."
        if self.offer.parent and not self.units[self.offer.parent].is_accepted:
            return f"It needs its parent {self.offer.parent}, which is rejected."
        if taken := _names(self._accepted_rivals):
            return f"Its exclusive group is taken up by {taken}."
        chosen = _names(block for block in self.family if any(block.result.best.on))
        return f"Its family would gain more with {chosen} instead." if chosen else ""

    # How it sets a price

    def break_even_reason(self) -> tuple[list[int], Reason] | None:
        if not self._can_set_prices():
            return None
        order, periods = self.offer, self.periods
        if self.surplus == 0:
            what = mwh_text(self.offered_mwh) if order.type == "block" else "rows"
            how = (
                f"earn just its fixed cost of {fixed(order.fixed_cost)}"
                if order.fixed_cost
                else "just break even"
            )
            why = f"its {what} in {periods_text(periods)} {how}"
        elif changing := self._indifferent_blocks():
            others = _names(block for block in changing if block is not self)
            why = f"its family gains the same with it as without it{f', counting {others}' if others else ''}"
            periods = sorted({t for block in changing for t in block.periods})
        else:
            return None
        text = sentences(
            f"with {self.noun} to {order.side}: at these prices {why}.",
            "" if self.is_accepted else "It is rejected, but an order need not be accepted to set a price.",
        )
        return periods, Reason(f"{order.type} order", text)

    def _can_set_prices(self) -> bool:
        """Under a rule that fixes acceptance, it sets a price only by its ratio or by the ban on losses."""
        order = self.offer
        if order.type != "block" and not (order.fixed_cost or any(OrderRows.of(order).min_mw)):
            return False  # it is mere steps
        is_divided = order.min_ratio < 1 and (order.min_ratio == 0 or order.min_ratio + 1e-6 < self.ratio)
        return not self.is_held or is_divided or (self.rule == "european" and self.is_accepted)

    def _indifferent_blocks(self) -> list["OrderExplainer"]:
        """The blocks that change along with it between two acceptances of its family that gain the same."""
        if len(self.family) == 1:
            return []
        if changing := [block for block in self.family if len({p.output_mw for p in block.mixed_plans}) > 1]:
            return changing if changing[0] is self else []
        covering = [self, *(child for child in self._descendants if child.is_accepted)]
        surplus = self._rounded(math.fsum(block.result.profit for block in covering))
        return covering if self.is_accepted and covering[1:] and not surplus else []


def _names(orders: Iterable[OrderExplainer]) -> str:
    return listed([order.name for order in orders])
