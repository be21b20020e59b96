"""Order books: the published ones as cases, seeded small ones, and their answers by brute force."""

import csv
import gzip
from collections import defaultdict
from itertools import compress, product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag

from market_engine import Case, Line, Order, OrderRow


def published_book(folder):
    """Read with no help from the product's own readers."""
    rows, terms = defaultdict(list), {}
    with gzip.open(folder / "orders.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            figures = float(row["mw"]), float(row["price_per_mwh"]), float(row["min_mw"] or 0)
            rows[row["order"]].append(OrderRow(int(row["period"]), *figures))
            terms.setdefault(row["order"], row)
    orders = [
        Order(
            name,
            first["side"],
            rows[name],
            participant=first["participant"],
            bus=first["bus"],
            type=first["type"],
            fixed_cost=float(first["fixed_cost"] or 0),
            exclusive_group=first["exclusive_group"] or None,
        )
        for name, first in terms.items()
    ]
    limits = defaultdict(list)
    for row in csv.DictReader((folder / "lines.csv").read_text().splitlines()):
        limits[row["line"], row["from_bus"], row["to_bus"]].append(
            (float(row["limit_mw"]), float(row["reverse_limit_mw"]))
        )
    links = [
        Line(
            *ends, 0, tuple(mw for mw, _ in pairs), kind="link", reverse_limit_mw=tuple(mw for _, mw in pairs)
        )
        for ends, pairs in limits.items()
    ]
    return Case(24, orders, lines=links, price_cap=4000, price_floor=-500)


def random_book(random, periods=2, indivisible=5):
    """Two zones and a link. Prices have cents, so that two orders are rarely equal."""

    def rows(count, low, high, with_minimum=False):
        mws = [random.randint(1, 8) * 10 for _ in range(count)]
        return [
            OrderRow(
                t + 1,
                mw,
                random.randint(low * 100, high * 100) / 100,
                with_minimum * random.choice([0, 5, mw]),
            )
            for t, mw in zip(random.sample(range(periods), count), mws, strict=True)
        ]

    orders = [
        Order(f"{side} {bus} {k}", side, rows(periods, *prices), participant="steps", bus=bus)
        for bus in "NS"
        for side, prices in (("buy", (30, 120)), ("sell", (10, 90)))
        for k in range(2)
    ]
    blocks = []
    for k in range(indivisible):
        side, count = random.choice(["sell", "sell", "buy"]), random.randint(1, periods)
        where = {"participant": "firm", "bus": random.choice("NS")}
        if side == "sell" and random.random() < 0.35:
            terms = {"type": "complex", "fixed_cost": random.choice([0, 200, 900])}
            orders.append(Order(f"complex {k}", side, rows(count, 10, 60, True), **where, **terms))
            continue
        terms = {
            "min_ratio": random.choice([1, 1, 1, 0.5, 0.2, 0]),
            "parent": random.choice(blocks).name if blocks and random.random() < 0.25 else None,
            "exclusive_group": "either" if random.random() < 0.2 else None,
        }
        own = rows(count, 25, 75)
        own = [row._replace(price_per_mwh=own[0].price_per_mwh) for row in own]
        blocks.append(Order(f"block {k}", side, own, type="block", **where, **terms))
    link = Line(
        "N-S", "N", "S", 0, random.choice([10, 40]), kind="link", reverse_limit_mw=random.choice([0, 30])
    )
    return Case(periods, [*orders, *blocks], lines=[link], price_cap=4000, price_floor=-500)


class Acceptance:
    """The welfare programme of a book with no demand but its bids, with these indivisible orders accepted."""

    def __init__(self, case, accepted):
        self.case, self.columns, self.at_most = case, [], []
        self.fixed_cost, self.of_order = sum(o.fixed_cost for o in case.offers if o.name in accepted), {}
        for order in case.offers:
            sign, taken = 1 if order.side == "sell" else -1, order.name in accepted
            first = len(self.columns)
            if order.type == "block":
                mw = {(order.bus, row.period): sign * row.mw for row in order.rows}
                cost = sum(sign * row.mw * row.price_per_mwh for row in order.rows)
                self.columns.append((cost, order.min_ratio * taken, taken or not order.min_ratio, mw))
            elif taken or order.type == "step":
                self.columns += [
                    (sign * row.price_per_mwh, row.min_mw, row.mw, {(order.bus, row.period): sign})
                    for row in order.rows
                ]
            self.of_order[order.name] = list(range(first, len(self.columns)))
        for link, t in product(case.lines, range(1, case.periods + 1)):
            flow = {(link.from_bus, t): -1, (link.to_bus, t): 1}
            self.columns.append((0, -link.reverse_limit_mw, link.limit_mw, flow))
        self.at_most = [({o.name: 1, o.parent: -1}, 0) for o in case.offers if o.parent]
        self.at_most.append(({o.name: 1 for o in case.offers if o.exclusive_group}, 1))
        self.cells = list(product(case.buses, range(1, case.periods + 1)))
        self.cost, self.low, self.high = (np.array([c[k] for c in self.columns], float) for k in range(3))
        self.balance = np.array([[column[3].get(cell, 0) for column in self.columns] for cell in self.cells])
        self.ties = np.zeros((len(self.at_most), len(self.columns)))
        for row, (weights, _) in zip(self.ties, self.at_most, strict=True):
            row[[self.of_order[name][0] for name in weights]] = list(weights.values())
        self.limits = np.array([limit for _, limit in self.at_most], float)
        bounds = np.transpose([self.low, self.high])
        solved = linprog(self.cost, self.ties, self.limits, self.balance, np.zeros(len(self.cells)), bounds)
        self.x, self.value = solved.x, solved.fun + self.fixed_cost if solved.success else np.inf

    def has_prices(self, without_losses, prices=None):
        """Whether prices exist, or these will do, at which every divisible part gets what it wants."""
        x, can_move = self.x, self.low < self.high
        margin = np.hstack([self.balance.T, -self.ties.T])
        could_rise, could_fall = can_move & (x < self.high - 1e-7), can_move & (x > self.low + 1e-7)
        rows = [*margin[could_rise], *-margin[could_fall]]
        limits = [*self.cost[could_rise], *-self.cost[could_fall]]
        for order in self.case.offers if without_losses else ():
            if order.type != "step" and self.of_order[order.name]:
                own = np.zeros(len(x))
                own[self.with_descendants(order)] = 1
                rows.append(np.r_[-self.balance @ (own * x), np.zeros(len(self.limits))])
                limits.append(-self.cost @ (own * x) - order.fixed_cost)
        within = (self.case.price_floor, self.case.price_cap)
        bounds = [(prices[bus][t - 1],) * 2 if prices else within for bus, t in self.cells]
        bounds += [(0, None if spare < 1e-7 else 0) for spare in self.limits - self.ties @ x]
        return linprog(np.zeros(len(bounds)), rows, np.array(limits) + 1e-5, bounds=bounds).success

    def with_descendants(self, order):
        children = [other for other in self.case.offers if other.parent == order.name]
        return self.of_order[order.name] + [k for child in children for k in self.with_descendants(child)]


def every_acceptance(case):
    """Best first. Those that cannot balance come last, at an infinite value."""
    names = [o.name for o in case.offers if o.type == "complex" or (o.type == "block" and o.min_ratio)]
    chosen = (set(compress(names, flags)) for flags in product([0, 1], repeat=len(names)))
    return sorted((Acceptance(case, accepted) for accepted in chosen), key=lambda one: one.value)


def convex_hull_value(acceptances):
    """The least cost of a mix of acceptances: each has a weight, and its own quantities scaled by it."""
    blocks = [
        np.block(
            [
                [np.eye(len(one.cost)), -one.high[:, None]],
                [-np.eye(len(one.cost)), one.low[:, None]],
                [one.ties, -one.limits[:, None]],
            ]
        )
        for one in acceptances
    ]
    within = block_diag(blocks)
    equal = np.hstack([block_diag([one.balance, np.ones((1, 1))]).toarray() for one in acceptances])
    cost = np.concatenate([[*one.cost, one.fixed_cost] for one in acceptances])
    total = np.eye(len(equal))[-1]
    bounds = [b for one in acceptances for b in [(None, None)] * len(one.cost) + [(0, 1)]]
    return linprog(cost, within, np.zeros(within.shape[0]), equal, total, bounds).fun
