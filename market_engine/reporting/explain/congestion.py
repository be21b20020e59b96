"""A bus's price split into energy and congestion, and congestion split by line."""

from typing import NamedTuple

import numpy as np

from market_engine.checker.power_flow import power_flows
from market_engine.market.series import by_period
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.section import Column, Table
from market_engine.reporting.explain.words import mw_text, price_text
from market_engine.reporting.text import fixed, listed

BUSES_AT_EACH_END = 5
SMALLEST_PART = 5e-5


class Split(NamedTuple):
    """`energy` is the mean price, by fixed load, of the bus's island. `by_line` has the largest first."""

    bus: str
    price: float
    energy: float
    by_line: dict[str, float]

    @property
    def congestion(self) -> float:
        return self.price - self.energy


def split_prices(day: ClearedDay, t: int) -> list[Split]:
    """Dearest bus first."""
    (flow,), buses = power_flows(day.case, [t]), day.case.buses
    binding = [one for one in day.result.constraints if one.period == t + 1 and one.line in flow.numbers]
    columns = [(one.line, one.outage, one.price_per_mwh, k) for k, one in enumerate(binding)]
    offsets = dict(zip(buses, flow.price_offsets(columns, len(binding)), strict=True))
    islands: dict[int, list[str]] = {}
    for bus, number in zip(buses, flow.island.tolist(), strict=True):
        islands.setdefault(number, []).append(bus)
    splits = []
    for island in islands.values():
        energy = day.mean_price(t, island)
        mean_offsets = sum(share * offsets[bus] for bus, share in day.load_shares(t, island).items())
        for bus in island:
            parts = zip((one.line for one in binding), offsets[bus] - mean_offsets, strict=True)
            ranked = sorted(parts, key=lambda part: -abs(part[1]))
            by_line = {name: float(part) for name, part in ranked if abs(part) >= SMALLEST_PART}
            splits.append(Split(bus, day.result.prices.energy[bus][t], energy, by_line))
    return sorted(splits, key=lambda split: (-split.price, split.bus))


def congestion_parts(day: ClearedDay, t: int, bus: str | None, everything: bool) -> list[str | Table]:
    """Told for `bus`, or else for the dearest and the cheapest."""
    splits, lines = split_prices(day, t), _line_sentences(day, t)
    if not lines and splits[0].price - splits[-1].price < SMALLEST_PART:
        return ["No line's limit affects the prices, so every bus has the same: all energy, no congestion."]
    told = [split for split in splits if split.bus == bus] or [splits[0], splits[-1]]
    parts: list[str | Table] = [*(lines or ["No line joins the buses whose prices differ."])]
    parts += map(_split_sentence, told)
    parts.append("The energy part is the mean price, weighted by fixed load, over the buses that lines join.")
    ends = [*range(BUSES_AT_EACH_END), *range(len(splits) - BUSES_AT_EACH_END, len(splits))]
    cut = not everything and len(splits) > len(ends)
    parts.append(_table(day, splits, ends if cut else None))
    return parts + [f"The dearest and cheapest of {len(splits):,} buses; --all lists every one."] * cut


def _line_sentences(day: ClearedDay, t: int) -> list[str]:
    found = []
    for line in day.case.lines:
        if price := day.result.lines[line.name].price_per_mwh[t]:
            start, end = (line.from_bus, line.to_bus) if price > 0 else (line.to_bus, line.from_bus)
            flow_mw = day.result.lines[line.name].flow_mw[t] * np.sign(price)
            text = (
                f"Line {line.name} limits the flow from bus {start} to bus {end} to "
                f"{mw_text(by_period(line.limit_mw, day.case.periods)[t])}, "
                f"and carries {mw_text(flow_mw)} in the "
                f"schedule. One more MW of limit would save {price_text(abs(price))} an hour."
            )
            found.append((-abs(price), text))
    return [text for _, text in sorted(found)]


def _split_sentence(split: Split) -> str:
    text = price_text if abs(split.energy) < 10 else fixed
    parts = [f"{text(part)} from line {name}" for name, part in split.by_line.items()]
    return (
        f"At bus {split.bus} the price of {text(split.price)} is {text(split.energy)} for energy "
        f"and {text(split.congestion)} for congestion{f': {listed(parts)}' if parts else ''}."
    )


def _table(day: ClearedDay, splits: list[Split], shown: list[int] | None) -> Table:
    unit = day.context.price_unit
    columns = (
        Column("bus", "Bus", [split.bus for split in splits]),
        Column("price_per_mwh", f"Price\n{unit}", [split.price for split in splits], fixed),
        Column("energy_per_mwh", f"Energy\n{unit}", [split.energy for split in splits], fixed),
        Column("congestion_per_mwh", f"Congestion\n{unit}", [split.congestion for split in splits], fixed),
        Column("main_line", "Mostly from line", [next(iter(split.by_line), None) for split in splits]),
    )
    return Table("buses", columns, shown)
