"""A bus's price split into energy and congestion, and congestion split by binding limit."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from market_engine.checker.power_flow import PowerFlow, power_flows
from market_engine.market.interfaces import Interface
from market_engine.market.network import Line
from market_engine.market.result import BindingConstraint
from market_engine.market.series import by_period, picked
from market_engine.market.words import counted, fixed, listed, mw_text, price_text, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.section import ExplanationColumn, ExplanationTable, Part

BUSES_AT_EACH_END = 5
MOST_LIMITS_TOLD = 3
MOST_LIMITS = 12
MOST_PARTS = 4
SMALLEST_PART = 5e-5


class Split(NamedTuple):
    """By bus: its price, the mean price of its part of the grid, and what each of `limits` adds to that."""

    buses: list[str]
    limits: list[BindingConstraint]
    price: np.ndarray
    energy: np.ndarray
    parts: np.ndarray


def binding_limits(day: ClearedDay, t: int) -> list[BindingConstraint]:
    """The flow limits that bind in a period, dearest first."""
    found = (one for one in day.result.constraints if one.period == t + 1)
    return sorted(found, key=lambda one: -abs(one.price_per_mwh))


def split_prices(day: ClearedDay, t: int) -> Split:
    """A lossy link is cleared as converters, so it joins no buses here, and has no part in the split."""
    (flow,), buses, lines = power_flows(day.case, [t]), day.buses, day.case.limited_by_name
    limits = [one for one in binding_limits(day, t) if one.line in lines]
    own = [(one, k) for k, one in enumerate(limits)]
    parts = flow.price_offsets(own, len(limits)) if limits else np.zeros((len(buses), 0))
    area = _join_by_links(day, t, limits, flow, parts)
    price, weights = day.prices[:, t], np.maximum(day.load_mw[:, t], 0.0)
    weights = np.where(np.bincount(area, weights)[area] > 0, weights, 1.0)
    means = np.zeros((area.max() + 1, 1 + len(limits)))
    np.add.at(
        means, area, np.column_stack([price, parts]) * (weights / np.bincount(area, weights)[area])[:, None]
    )
    return Split(buses, limits, price, means[area, 0], parts - means[area, 1:])


def _join_by_links(
    day: ClearedDay, t: int, limits: list[BindingConstraint], flow: PowerFlow, parts: np.ndarray
) -> np.ndarray:
    """Shift each island's `parts` so that prices step by each link's own. Gives each bus's joined area.

    Round a loop of links, one way accounts for the difference: that with the fewest priced links.
    """
    rows, island = {bus: k for k, bus in enumerate(day.buses)}, flow.island
    crossings = defaultdict(list)
    for link in day.case.lines:
        if link.kind == "link" and by_period(link.in_service, day.case.periods)[t]:
            step = np.array([flow.price_step(one, link) for one in limits])
            start, end = rows[link.from_bus], rows[link.to_bus]
            crossings[island[start]].append((start, end, step))
            crossings[island[end]].append((end, start, -step))
    area, reached = island.copy(), set()
    for root in (root for root in list(crossings) if root not in reached):
        reached.add(root)
        waiting = deque(sorted(crossings[root], key=lambda crossing: crossing[2].any()))
        while waiting:
            near, far, step = waiting.popleft()
            if island[far] not in reached:
                reached.add(island[far])
                beyond = island == island[far]
                parts[beyond] += parts[near] + step - parts[far]
                area[beyond] = root
                for crossing in crossings[island[far]]:
                    (waiting.append if crossing[2].any() else waiting.appendleft)(crossing)
    return area


def congestion_parts(day: ClearedDay, t: int, bus: str | None, everything: bool) -> list[Part]:
    """The binding limits, and the split of the price at `bus`, or else at the dearest and cheapest buses."""
    split, lines = split_prices(day, t), day.offered_case.limited_by_name
    order = sorted(range(len(split.buses)), key=lambda row: -split.price[row])
    ranges = open_ranges(day, t)
    binding = binding_limits(day, t)
    if not binding and np.ptp(split.price) < SMALLEST_PART:
        same = "No line's limit affects the prices, so every bus has the same: all energy, no congestion."
        return [sentences(same, _range_text(ranges, bus) if bus else "")]
    rows = [split.buses.index(bus)] if bus else [order[0], order[-1]]
    limits = np.argsort(-abs(split.parts[rows[0]]), kind="stable") if bus else range(len(split.limits))
    lossy = [one for one in binding if one not in split.limits]
    told = [*(split.limits[k] for k in limits[:MOST_LIMITS_TOLD]), *lossy[:MOST_LIMITS_TOLD]]
    parts: list[Part] = [_limit_text(one, lines[one.line], day, t) for one in told]
    if not split.limits and any(line.is_lossy for line in day.offered_case.lines):
        parts.append("Prices differ over a lossy link by its losses and cost, and by more once it is full.")
    elif not split.limits:
        parts.append("No line joins the buses whose prices differ.")
    if binding and (everything or len(told) < len(binding)):
        parts += _limit_table(day, binding, lines, everything)
    parts += (
        sentences(_split_text(split, row, lines), _range_text(ranges, split.buses[row])) for row in rows
    )
    weighted = ", weighted by fixed load," if day.case.loads else ""
    parts.append(f"The energy part is the mean price{weighted} over the buses that are joined.")
    cut = not everything and len(order) > 2 * BUSES_AT_EACH_END + 1
    if cut:
        shown = {*order[:BUSES_AT_EACH_END], *rows, *order[-BUSES_AT_EACH_END:]}
        order = [row for row in order if row in shown]
    parts.append(_bus_table(day, split, order, ranges))
    return [
        *parts,
        f"The dearest and cheapest of {len(split.buses):,} buses; --all lists every one." if cut else "",
    ]


def open_ranges(day: ClearedDay, t: int) -> dict[str, tuple[float, float]] | None:
    """The range of right prices at each bus that has more than one. `None` if they were not worked out."""
    if day.result.bus_price_ranges is None:
        return None
    return {bus: (low, high) for bus, period, low, high in day.result.bus_price_ranges if period == t + 1}


def _range_text(ranges: dict[str, tuple[float, float]] | None, bus: str) -> str:
    if ranges is None:
        return ""
    if bus not in ranges:
        return f"No other price is equally right at bus {bus}."
    low, high = map(price_text, ranges[bus])
    if low == high:
        return f"The only right price at bus {bus} is {low}."
    return f"Any price from {low} to {high} is equally right at bus {bus}."


def _limit_text(one: BindingConstraint, line: Line | Interface, day: ClearedDay, t: int) -> str:
    sign = 1 if one.price_per_mwh > 0 else -1
    limit, flow = mw_text(one.limit_mw), mw_text(sign * (one.flow_mw or 0.0))
    saving = f"One more MW of limit would save {price_text(abs(one.price_per_mwh))} an hour."
    has_flow = one.flow_mw is not None  # Only the operator is told of flows.
    carries = f", and carries {flow} in the schedule" if has_flow else ""
    if isinstance(line, Interface):
        return f"Interface {one.line} limits {_weighted_sum(line, sign, t)} to {limit}{carries}. {saving}"
    way = "from bus {} to bus {}".format(*(line.from_bus, line.to_bus)[::sign])
    if not by_period(line.in_service, day.case.periods)[t]:
        return f"{line.kind.capitalize()} {one.line} is out, so it carries nothing {way}. {saving}"
    if one.outage is None:
        return f"{line.kind.capitalize()} {one.line} limits the flow {way} to {limit}{carries}. {saving}"
    return (
        f"After the loss of line {one.outage}, line {one.line} may carry {limit} {way}. "
        f"{f'In the schedule it would then carry {flow}. ' if has_flow else ''}{saving}"
    )


def _weighted_sum(interface: Interface, sign: int, t: int) -> str:
    """Its largest terms in words, in the direction of the limit that binds."""
    terms = [
        (sign * picked(weight, [t]), f"{what} {name}")
        for what, weights in (("the flow on", interface.lines), ("the injection at bus", interface.buses))
        for name, weight in weights.items()
    ]
    terms = sorted((term for term in terms if term[0]), key=lambda term: -abs(term[0]))
    texts = [what if weight == 1 else f"{weight:.4g} × {what}" for weight, what in terms[:MOST_PARTS]]
    rest = [counted(len(terms) - MOST_PARTS, "smaller term")] if len(terms) > MOST_PARTS else []
    return " plus ".join(texts + rest) or "its flow"


def _split_text(split: Split, row: int, lines: dict[str, Line | Interface]) -> str:
    price, energy, own, limits = split.price[row], split.energy[row], split.parts[row], split.limits
    text = price_text if abs(energy) < 10 else fixed
    ranked = [k for k in np.argsort(-abs(own), kind="stable") if abs(own[k]) >= SMALLEST_PART]
    named, rest = (
        (ranked, []) if len(ranked) <= MOST_PARTS else (ranked[: MOST_PARTS - 1], ranked[MOST_PARTS - 1 :])
    )
    parts = [f"{text(own[k])} from {lines[limits[k].line].kind} {limits[k].title}" for k in named]
    parts += [f"{text(own[rest].sum())} from {counted(len(rest), 'other limit')}"] if rest else []
    return (
        f"At bus {split.buses[row]} the price of {text(price)} is {text(energy)} for energy "
        f"and {text(price - energy)} for congestion{f': {listed(parts)}' if parts else ''}."
    )


def _limit_table(
    day: ClearedDay, limits: list[BindingConstraint], lines: dict[str, Line | Interface], everything: bool
) -> list[Part]:
    shown = limits if everything else limits[:MOST_LIMITS]
    columns = (
        ExplanationColumn("line", "Line or link", [one.line for one in shown]),
        ExplanationColumn("kind", None, [lines[one.line].kind for one in shown]),
        ExplanationColumn("outage", "After the\nloss of", [one.outage for one in shown]),
        ExplanationColumn(
            "price_per_mwh",
            f"Shadow price\n{day.context.price_unit}",
            [c.price_per_mwh for c in shown],
            fixed,
        ),
        ExplanationColumn("limit_mw", "Limit\nMW", [one.limit_mw for one in shown], fixed),
        ExplanationColumn("flow_mw", "Flow\nMW", [one.flow_mw for one in shown], fixed),
    )
    rest = f"The dearest of {len(limits):,} binding limits; --all lists every one."
    return [ExplanationTable("limits", columns), rest if len(shown) < len(limits) else ""]


def _bus_table(
    day: ClearedDay, split: Split, rows: list[int], ranges: dict[str, tuple[float, float]] | None
) -> ExplanationTable:
    unit, buses, price = day.context.price_unit, [split.buses[row] for row in rows], split.price[rows]
    sizes = np.column_stack([np.full(len(rows), SMALLEST_PART), abs(split.parts[rows])])
    main = [split.limits[k - 1] if k else None for k in sizes.argmax(axis=1).tolist()]
    ends = [
        (None, None) if ranges is None else ranges.get(bus, (own, own))
        for bus, own in zip(buses, price.tolist(), strict=True)
    ]
    columns = (
        ExplanationColumn("bus", "Bus", buses),
        ExplanationColumn("price_per_mwh", f"Price\n{unit}", price.tolist(), fixed),
        ExplanationColumn("energy_per_mwh", f"Energy\n{unit}", split.energy[rows].tolist(), fixed),
        ExplanationColumn(
            "congestion_per_mwh", f"Congestion\n{unit}", (price - split.energy[rows]).tolist(), fixed
        ),
        ExplanationColumn("main_line", "Mostly from\nline or link", [one and one.line for one in main]),
        ExplanationColumn("main_outage", "After the\nloss of", [one and one.outage for one in main]),
        ExplanationColumn("lowest_price_per_mwh", None, [low for low, _ in ends]),
        ExplanationColumn("highest_price_per_mwh", None, [high for _, high in ends]),
    )
    return ExplanationTable("buses", columns)
