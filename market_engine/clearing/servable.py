"""Finding the block and complex orders that the market cannot serve, and how much of each it can.

An order is tested by accepting it in the convexified day, on the grid, with every cost at zero. It fails if
that leaves more shortage or surplus, of energy or of required reserve, than the day has without it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, as_series, table, totals
from market_engine.clearing.day import ENERGY_SLACK, PRICED, Day
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Group, Lagrangian
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.mix import mix_of
from market_engine.clearing.resources import resources_of
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, MW, ON, is_missing
from market_engine.clearing.resources.steps import joined, order_steps, steps_at
from market_engine.market.errors import ClearingError, UnservableOrders
from market_engine.market.kinds import Order, OrderRow
from market_engine.market.limits import LEAST_BLOCK_MW
from market_engine.market.orders import block_families, descendants, max_ratio
from market_engine.market.result import Result

MOST_TESTS = 400
"""The most tests in one pass over the orders. Untested orders are capped at their scheduled MW."""
_ORDERS_PER_TEST = 500
"""A test counts once more for every so many orders in its model, since it is slower."""
_MOST_PASSES = 5
_MOST_ITERATIONS = 200
_SAME_MW = 1e-5
_SAME_PRICE = 1e-3
# Small beside the penalty of 1 on shortage and surplus, so that no order is served by causing either.
_RESERVE_PENALTY, _ORDER_VALUE = 0.1, 1e-4
# Scaling prices by this makes a unit's costs negligible in its best response.
_PRICE_FACTOR = 1e11


def unservable_orders(day: Day, result: Result | None) -> UnservableOrders | None:
    """The orders to cut or set aside, or `None` if all that set a price or would gain can be served.

    If one fails, all are tested, since the next would then set the price. With no result, all are tested as
    if rejected.
    """
    orders = [offer for offer in day.case.offers if isinstance(offer, Order) and offer.type != "step"]
    if not orders:
        return None
    book = _OrderTester(day, result, sorted(orders, key=lambda order: order.name))
    everyone, affects_money = np.ones(len(orders), dtype=bool), book.affects_money()
    if not book.test(book.doubtful(affects_money)):
        everyone = book.bar_own_fractions()
        if not book.test(book.doubtful(affects_money & everyone)):
            return None
    # One order may have been served by another, which has since been cut.
    if all(book.test(book.doubtful(everyone)) for _ in range(_MOST_PASSES)):
        book.hold_to_schedule(book.doubtful(everyone))
    # Cuts wait until nothing more is set aside, so that they owe nothing to an order that has gone.
    return UnservableOrders(book.causes, {} if book.causes else book.servable_mw)


class _Served(NamedTuple):
    """A test's outcome: the least weighted slack, its duals and prices, and the MW of its first order."""

    slack_mw: float
    duals: Floats
    prices: Floats
    mw: Floats


class _OrderTester:
    """Tests a day's block and complex orders. Arrays of MW are by order and period, and never negative."""

    def __init__(self, day: Day, result: Result | None, orders: Sequence[Order]) -> None:
        self._day, self._result, self._orders = day, result, orders
        self._number = {order.name: k for k, order in enumerate(orders)}
        self._bus = np.array([day.grid.bus(order.bus) for order in orders])
        self._sign = np.array([1.0 if order.side == "sell" else -1.0 for order in orders])
        self._is_block = np.array([order.type == "block" for order in orders])
        each = [order_steps(order, k, day.periods) for k, order in enumerate(orders)]
        self._rows = rows = joined(each)
        self._offered_mw = self._by_order(np.abs(rows.least_mw + rows.width_mw))
        ratios = np.array([(o.min_ratio, max_ratio(o, day.case.servable_mw)) for o in orders])
        block = self._is_block[:, None]
        self._least_mw = np.where(
            block, ratios[:, :1] * self._offered_mw, self._by_order(np.abs(rows.least_mw))
        )
        self._most_mw = np.where(block, ratios[:, 1:], 1.0) * self._offered_mw
        units = [result and result.units[order.name] for order in orders]
        self._taken_mw = np.abs(table([unit.output_mw if unit else 0.0 for unit in units], day.periods))
        self._is_taken = np.array([bool(unit and any(unit.on)) for unit in units])
        self._is_gone = np.zeros(len(orders), dtype=bool)
        self._family = [[k] for k in range(len(orders))]
        for family in block_families(orders):
            numbers = [self._number[order.name] for order in family]
            for k in numbers:
                self._family[k] = numbers
        self._optional_orders: dict[int, Order] = {}
        self._tests, self._bars_own_fractions = 0, False
        self.causes: dict[str, str] = {}
        self.servable_mw: dict[str, tuple[float, ...]] = {}

    def affects_money(self) -> Flags:
        """Which orders would break even or gain, alone or through their family."""
        case, rows, count = self._day.case, self._rows, len(self._orders)
        # With elastic demand or the subgradient method, other prices than the published count too.
        if self._result is None or case.consumers or case.pricing.method != "exact":
            return np.ones(count, dtype=bool)
        prices = table(
            [self._result.prices.energy[case.priced_at(o.bus)] for o in self._orders], case.periods
        )
        order = rows.cell // case.periods
        margin = self._sign[order] * (prices.ravel()[rows.cell] - rows.price) + _SAME_PRICE
        wanted_mw = np.abs(rows.least_mw + rows.width_mw * (self._is_block[order] | (margin > 0)))
        fixed_cost = np.array([order.fixed_cost for order in self._orders]) / case.period_h
        gains = totals(order, margin * wanted_mw, count) >= fixed_cost
        wants_more = (self._by_order(wanted_mw) > self._taken_mw + _SAME_MW).any(axis=1)
        first = np.array([family[0] for family in self._family])
        return (totals(first, gains * 1.0, count) > 0)[first] & wants_more

    def bar_own_fractions(self) -> Flags:
        """From now on, test an order with its owner's other orders either as scheduled or absent.

        Its buy and sell blocks could otherwise serve each other in fractions that no schedule can accept.
        Gives the orders to test again: those of traders on both sides.
        """
        self._bars_own_fractions = self._result is not None
        sides = {(order.participant, order.side) for order in self._orders}
        on_both = [{(o.participant, "buy"), (o.participant, "sell")} <= sides for o in self._orders]
        return np.array(on_both) & self._bars_own_fractions

    def doubtful(self, among: Flags) -> list[int]:
        """The orders to test, smallest first: not fully accepted, and with no obvious room at their bus."""
        is_short = (self._most_mw > self._taken_mw + _SAME_MW).any(axis=1)
        found = [k for k in np.flatnonzero(among & is_short & ~self._is_gone).tolist() if not self._fits(k)]
        return sorted(found, key=lambda k: self._most_mw[k].sum())

    def test(self, doubtful: Sequence[int]) -> bool:
        """Cut or set aside the orders that fail, and say whether any did. Batches are bisected."""
        before_mw, untested = self._most_mw.sum(), set(doubtful)
        twins: dict[object, list[int]] = {}
        for k in doubtful:
            is_plain = len(self._family[k]) == 1 and not self._is_taken[k]
            terms = (self._bus[k], self._sign[k], self._is_block[k], *self._most_mw[k], *self._least_mw[k])
            owner = self._bars_own_fractions and self._orders[k].participant
            twins.setdefault((owner, *terms) if is_plain else k, []).append(k)
        twins_of, families = {same[0]: same for same in twins.values()}, dict[int, list[int]]()
        for k in twins_of:
            families.setdefault(self._family[k][0], []).append(k)
        # Blocks of one family may exclude each other, so a batch has one of each.
        batches = [[k for k in rank if k is not None] for rank in zip_longest(*families.values())][::-1]
        self._tests = 0
        with suppress(ClearingError):
            least_slack_mw = self._least_slack_mw() if batches else 0.0
            while batches and self._tests < MOST_TESTS and not self._day.deadline.passed():
                batch = [k for k in batches.pop() if not self._is_gone[k]]
                if len(batch) == 1:
                    self._test_one(twins_of[batch[0]], least_slack_mw)
                elif batch and not self._fit_together(batch, least_slack_mw):
                    batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]
                    continue
                untested.difference_update(*(twins_of[k] for k in batch))
        self.hold_to_schedule(sorted(untested))
        return bool(self._most_mw.sum() < before_mw)

    def hold_to_schedule(self, numbers: Sequence[int]) -> None:
        for k in numbers:
            self._cut(k, self._taken_mw[k], "it was rejected, and too many orders were in doubt to test it")

    def _fit_together(self, batch: Sequence[int], least_slack_mw: float) -> bool:
        served = self._served({k: self._free_order(k, self._most_mw[k]) for k in batch})
        if served and served.slack_mw > least_slack_mw + _SAME_MW:
            self._set_aside_by(served.duals)
            return False
        return served is not None

    def _test_one(self, twins: Sequence[int], least_slack_mw: float) -> None:
        k = twins[0]
        floor_mw = np.maximum(self._least_mw[k], self._taken_mw[k])
        if not (served := self._served({k: self._free_order(k, floor_mw, _ORDER_VALUE)}, _ORDER_VALUE)):
            return  # its own family rules it out, so it is in no best response
        fails = served.slack_mw > least_slack_mw + _SAME_MW and not self._is_taken[k]
        fails = fails and served.slack_mw > self._least_slack_mw(without=k) + _SAME_MW
        for twin in twins:
            self._cut(twin, np.maximum(served.mw, floor_mw) * (not fails), self._why(twin, served.prices))
        if fails:
            self._set_aside_by(served.duals)

    def _set_aside_by(self, duals: Floats) -> None:
        """Set aside every order that the duals of one failed test also prove unservable."""
        at = self._without_orders.evaluate(duals)
        margin = self._sign[:, None] * at.prices[self._bus]
        at_least, at_most = margin * self._least_mw, margin * self._most_mw
        accepted = np.where(
            self._is_block,
            np.maximum(at_least.sum(axis=1), at_most.sum(axis=1)),
            np.maximum(at_least, at_most).sum(axis=1),
        )
        slack_mw = at.dual_value - np.maximum(accepted, 0.0)[~self._is_gone].sum() - np.minimum(accepted, 0.0)
        fails = (slack_mw > self._schedule_slack_mw + LEAST_BLOCK_MW) & ~self._is_taken
        for k in np.flatnonzero(fails).tolist():
            self._cut(k, np.zeros(self._day.periods), self._why(k, at.prices))

    def _why(self, k: int, prices: Floats) -> str:
        t = int((self._sign[k] * prices[self._bus[k]] * self._offered_mw[k]).argmin())
        verb = "take" if self._sign[k] > 0 else "supply"
        but = ", except through fractions of its owner's other orders" if self._bars_own_fractions else ""
        return f"it cannot be served: in period {t + 1} the market could not {verb} even its minimum{but}"

    def _cut(self, k: int, mw: Floats, why: str) -> None:
        """Cap an order at these MW. If nothing is left, set it and its descendants aside for that cause."""
        name = self._orders[k].name
        if self._is_gone[k] or (mw > self._most_mw[k] - _SAME_MW).all():
            return
        self._optional_orders.pop(k, None)
        if self._is_taken[k] or mw.max() >= LEAST_BLOCK_MW:
            self._most_mw[k] = np.minimum(self._most_mw[k], mw)
            self.servable_mw[name] = as_series(self._most_mw[k])
            return
        self.causes[name] = why
        family = [self._orders[member] for member in self._family[k]]
        gone = [k, *(self._number[child] for child in descendants(family, [name]))]
        self._is_gone[gone], self._most_mw[gone] = True, 0.0

    def _fits(self, k: int) -> bool:
        """Whether divisible offers have room for the order and its ancestors, in place of their family."""
        change_mw = {m: -self._taken_mw[m] for m in self._family[k] if self._is_taken[m]}
        change_mw |= {m: self._most_mw[m] - self._taken_mw[m] for m in self._with_ancestors(k)}
        needed_mw: dict[int, Floats] = {}
        for m, mw in change_mw.items():
            needed_mw[self._bus[m]] = needed_mw.get(self._bus[m], 0.0) - self._sign[m] * mw
        down_mw, up_mw = self._room_mw
        return all(((down_mw[bus] <= mw) & (mw <= up_mw[bus])).all() for bus, mw in needed_mw.items())

    @cached_property
    def _room_mw(self) -> tuple[Floats, Floats]:
        """By bus and period, how far the divisible offers could move from the schedule, down and up."""
        day, steps, shape = self._day, self._day.offered, self._day.commodities.shape
        now_mw = np.zeros(shape)
        if self._result is None:
            return now_mw, now_mw
        # An offer that trades a basket gives no room at its bus, since other limits may hold it.
        traded = np.array([day.commodities.traded_by(offer) for offer in day.divisible], dtype=int)
        np.add.at(
            now_mw, traded, table([self._result.units[o.name].output_mw for o in day.divisible], shape[1])
        )
        return (
            np.minimum(totals(steps.cell, steps.low_mw, shape) - now_mw, 0.0),
            np.maximum(totals(steps.cell, steps.high_mw, shape) - now_mw, 0.0),
        )

    @cached_property
    def _schedule_slack_mw(self) -> float:
        """An upper bound on the day's least slack without any one rejected order."""
        if self._result:
            return sum(item.mw for item in self._result.imbalances if item.kind != "overload")
        return round(_closed_loop(self._without_orders, 1.0).bound, 9)

    def _least_slack_mw(self, without: int | None = None) -> float:
        if self._bars_own_fractions or not self._schedule_slack_mw:
            return self._schedule_slack_mw
        names = [] if without is None else [self._orders[without].name]
        served = self._solved({}, 0.0, {self._number[n] for n in (*names, *descendants(self._orders, names))})
        return served.slack_mw if served else 0.0

    def _served(self, accepted: dict[int, Order], value: float = 0.0) -> _Served | None:
        """Solve the day with these orders accepted. `None` if a family forbids that."""
        if not self._bars_own_fractions:
            return self._solved(accepted, value, set())
        owners = {self._orders[k].participant for k in accepted}
        own = {k for k, order in enumerate(self._orders) if order.participant in owners}
        own.difference_update(*map(self._with_ancestors, accepted))
        held = {k: self._free_order(k, self._taken_mw[k]) for k in sorted(own) if self._is_taken[k]}
        found = [self._solved(accepted | held, value, own - set(held))]
        found += [self._solved(accepted, value, own)] if held else []
        allowed_mw = self._schedule_slack_mw + _SAME_MW
        return min(filter(None, found), key=lambda s: (s.slack_mw > allowed_mw, -s.mw.sum()), default=None)

    def _solved(self, accepted: dict[int, Order], value: float, absent: set[int]) -> _Served | None:
        """Solve one test, in which orders that are neither accepted nor absent are optional."""
        day, base = self._day, self._without_orders
        left = [k for k in np.flatnonzero(~self._is_gone).tolist() if k not in absent]
        self._tests += 1 + len(left) // _ORDERS_PER_TEST
        self._optional_orders |= {
            k: self._free_order(k, self._least_mw[k]) for k in left if k not in self._optional_orders
        }
        orders = [accepted.get(k) or self._optional_orders[k] for k in left]
        servable_mw = {**day.case.servable_mw, **self.servable_mw}
        groups, places = list(base.groups), {}
        for resource in resources_of(orders, replace(day.case, servable_mw=servable_mw), day.commodities):
            for member, leg, k in self._legs(resource):
                if k in accepted:
                    resource.status[member, leg, 0], places[k] = ON, (len(groups), member, leg)
            groups.append(Group.of(resource, resource.best_response, resource.status))
        lagrangian = replace(base, groups=groups)
        nothing = np.zeros(day.commodities.shape)
        for number, member, _ in places.values():
            group, one = groups[number], np.array([member])
            if is_missing(group.respond(nothing, one, group.resource.status[one])).any():
                return None
        loop = _closed_loop(lagrangian, value or 1.0)
        mix, mw = mix_of(lagrangian, loop.proof()), np.zeros(day.periods)
        if value:
            number, member, leg = places[next(iter(accepted))]
            own = mix.plans[number]
            mw = np.abs(own.mean(own.plans[:, MW + leg])[groups[number].position[member]])
        limits = np.where(mix.slack_mw > 0, base.price_limits[1], base.price_limits[0])
        slack_mw = (mix.slack_mw * np.where(np.isfinite(limits), limits, 0.0)).sum()
        return _Served(float(slack_mw), loop.master.centre.duals, loop.master.centre.prices, mw)

    def _with_ancestors(self, k: int) -> Iterator[int]:
        yield k
        while parent := self._orders[k].parent:
            yield (k := self._number[parent])

    def _legs(self, resource: Resource) -> Iterator[tuple[int, int, int]]:
        for member in range(len(resource.offers)):
            yield from ((member, leg, self._number[name]) for leg, name in enumerate(resource.names(member)))

    def _free_order(self, k: int, least_mw: Floats, value: float = 0.0) -> Order:
        """The order with that minimum and no cost, gaining `value` from each MW."""
        order, price = self._orders[k], -self._sign[k] * value
        periods = np.flatnonzero(self._offered_mw[k]).tolist() or [0]
        if self._is_block[k]:
            rows = [OrderRow(t + 1, self._offered_mw[k, t], price) for t in periods]
            least_mwh = min(least_mw.sum(), self._most_mw[k].sum())
            return replace(order, rows=rows, min_ratio=least_mwh / self._offered_mw[k].sum())
        most_mw = self._most_mw[k]
        rows = [OrderRow(t + 1, most_mw[t], price, min(least_mw[t], most_mw[t])) for t in periods]
        return replace(order, rows=rows, fixed_cost=0.0)

    @cached_property
    def _without_orders(self) -> Lagrangian:
        """The day without these orders, with zero costs and a penalty on the slack that is minimised."""
        day, energy, limits = self._day, self._day.commodities.energy, self._day.price_limits
        penalty = np.select(
            [day.slack_kind == ENERGY_SLACK, day.slack_kind != PRICED], [1.0, _RESERVE_PENALTY]
        )
        penalty[energy] = 1.0
        penalties = np.where(np.isfinite(limits), np.stack([-penalty, penalty])[:, :, None], limits)
        is_shed = day.commodities.holds(energy, day.steps.cell)
        is_shed[: day.system_steps.start] = False
        steps = [day.steps.take(~is_shed)]
        for consumer in day.consumers:
            spend = table([consumer.spend_per_h], day.periods)
            low_mw, high_mw = -spend / day.case.lowest_price, -spend / day.case.highest_price
            steps.append(steps_at(day.grid.bus(consumer.bus), day.periods, low_mw, high_mw, 0.0))
        free = joined(steps)
        groups = [
            Group.of(resource, partial(_at_no_cost, resource), resource.status)
            for resource in day.resources
            if not isinstance(resource.offers[0], Order)
        ]
        return Lagrangian(day, groups, free._replace(price=0.0 * free.price), [], day.demand_mw, penalties)

    def _by_order(self, row_mw: Floats) -> Floats:
        return totals(self._rows.cell, row_mw, (len(self._orders), self._day.periods))


def _closed_loop(lagrangian: Lagrangian, least_price: float) -> ColumnGeneration:
    """The price loop, run until its gap is worth far less than `_SAME_MW` at that price."""
    centre = lagrangian.evaluate(np.zeros(len(lagrangian.day.constraints)))
    loop = ColumnGeneration(Master(lagrangian, centre, 1.0), patience=20, share_of_radius=20.0)
    for _ in range(_MOST_ITERATIONS):
        if loop.is_closed or loop.gap <= 1e-3 * _SAME_MW * least_price:
            return loop
        lagrangian.day.deadline.poll_or_give_up()
        loop.advance()
    raise ClearingError("the test of an order did not converge")


def _at_no_cost(resource: Resource, prices: Floats, members: Ints, status: Ints) -> Floats:
    plans = resource.best_response(_PRICE_FACTOR * prices, members, status)
    plans[:, COST] = 0.0
    return plans
