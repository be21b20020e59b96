"""The dispatch stack and the commitment chart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from market_engine.market.result import BUYER_KINDS
from market_engine.market.words import counted, decimals_for, fixed
from market_engine.reporting.page import parts
from market_engine.reporting.page.parts import BLUE, INK, PINK, SKY, Mark, Plot, Section, Tick
from market_engine.reporting.page.plotting import PlottedSeries, boxes, time_plot, time_ticks, time_title
from market_engine.reporting.page.record import ReportData, UnitRecord

MOST_ROWS = 45
BY_NAME = (BLUE, parts.ORANGE, parts.GREEN, PINK, SKY, parts.VERMILION, parts.YELLOW, parts.GREY)
# Dark to light, so that the order survives a grey print.
BY_COST = ("#2b2d6b", "#33638d", "#238a8d", "#44b977", "#a5d645", "#f7d92e")


class Layer(NamedTuple):
    label: str
    colour: str
    units: Sequence[UnitRecord]


def dispatch_section(record: ReportData, currency: str) -> Section:
    sellers = [u for u in record.units.values() if u.kind not in BUYER_KINDS and (u.peak_mw or u.energy_mwh)]
    sellers.sort(
        key=lambda unit: (unit.kind == "storage", unit.kind == "thermal", _mean_cost(unit), unit.name)
    )
    layers, text = _layers(sellers, currency)
    above = below = record.system["demand"] * 0
    curves = []
    for label, colour, units in layers:
        output_mw = np.array([record.output_mw[unit.name] for unit in units])
        given_mw, taken_mw = np.maximum(output_mw, 0).sum(axis=0), np.minimum(output_mw, 0).sum(axis=0)
        curves.append(PlottedSeries(label, colour, "area", above + given_mw, above))
        if np.nanmin(taken_mw) < 0:
            taking = "taking" if any(unit.kind == "converter" for unit in units) else "charging"
            curves.append(PlottedSeries(f"{label}, {taking}", colour, "band", below + taken_mw, below))
        above, below = above + given_mw, below + taken_mw
    curves.append(
        PlottedSeries(
            "Demand", INK, "solid" if record.timeline.is_dense else "dashed", record.system["demand"]
        )
    )
    plot = time_plot(record.timeline, "Dispatch stack", "Output, MW", curves)
    return Section("dispatch", "Dispatch", text, [plot])


def commitment_section(record: ReportData) -> Section | None:
    fleet = [unit for unit in record.units.values() if unit.kind == "thermal"]
    if not fleet:
        return None
    switching = [unit for unit in fleet if unit.switches]
    never = sum(not unit.hours_on for unit in fleet)
    text = (
        f"Of {counted(len(fleet), 'thermal unit')}, {len(fleet) - len(switching) - never:,} ran throughout,"
        f" {len(switching):,} started or stopped, and {never:,} stayed off."
    )
    if len(fleet) <= MOST_ROWS:
        return Section("commitment", "Commitment", text, [_commitment(record, fleet, "")])
    count = PlottedSeries("Units on", BLUE, "solid", np.sum([record.on[unit.name] for unit in fleet], axis=0))
    plots = [time_plot(record.timeline, "Units on", "Thermal units on", [count], low=True, whole=True)]
    if switching:
        largest = sorted(switching, key=lambda unit: (-unit.peak_mw, unit.name))[:MOST_ROWS]
        which = "The units" if len(largest) == len(switching) else f"The {MOST_ROWS} largest units"
        plots.append(_commitment(record, largest, f"{which} that started or stopped."))
    return Section("commitment", "Commitment", text, plots)


def _layers(sellers: Sequence[UnitRecord], currency: str) -> tuple[list[Layer], str]:
    """The stack's layers and their caption: by unit or participant if the colours suffice, else by cost."""
    for noun, name_of in (("unit", lambda unit: unit.name), ("participant", lambda unit: unit.participant)):
        groups = defaultdict(list)
        for unit in sellers:
            groups[name_of(unit)].append(unit)
        if len(groups) <= len(BY_NAME) and (noun == "unit" or len(groups) > 2):
            layers = [
                Layer(name, colour, units)
                for (name, units), colour in zip(groups.items(), BY_NAME, strict=False)
            ]
            return layers, f"Output by {noun}."
    by_kind = {
        kind: [unit for unit in sellers if unit.kind == kind]
        for kind in ("profiled", "thermal", "sell_order", "storage")
    }
    layers = [
        Layer("Profiled units", SKY, by_kind["profiled"]),
        *_cost_bands(sorted(by_kind["thermal"] + by_kind["sell_order"], key=_mean_cost), currency),
        Layer("Storage", PINK, by_kind["storage"]),
        Layer("Other units", parts.GREY, [unit for unit in sellers if unit.kind not in by_kind]),
    ]
    text = (
        f"The {len(sellers):,} units that ran. Thermal units are grouped by their mean cost, starts included."
    )
    if by_kind["sell_order"]:
        text = f"The {len(sellers):,} offers that sold, grouped by the mean offered price of what they sold."
    return [layer for layer in layers if layer.units], text


def _cost_bands(units: Sequence[UnitRecord], currency: str) -> Iterator[Layer]:
    """Bands of about equal capacity, cheapest first. Units of one cost stay together."""
    total_mw, below_mw = sum(unit.peak_mw for unit in units) or 1.0, 0.0
    bands = defaultdict(list)
    for _, equals in groupby(units, key=lambda unit: round(_mean_cost(unit), 2)):
        group = list(equals)
        bands[min(int(len(BY_COST) * below_mw / total_mw), len(BY_COST) - 1)].extend(group)
        below_mw += sum(unit.peak_mw for unit in group)
    places = decimals_for([0.0, *map(_mean_cost, units)]) - 1
    for band, group in bands.items():
        costs = [_mean_cost(group[0]), _mean_cost(group[-1])]
        span = " to ".join(dict.fromkeys(fixed(cost, places) for cost in costs))
        yield Layer(f"{span} {currency}/MWh ({counted(len(group), 'unit')})", BY_COST[band], group)


def _mean_cost(unit: UnitRecord) -> float:
    return unit.cost / unit.energy_mwh if unit.energy_mwh > 1e-9 else 0.0


def _commitment(record: ReportData, units: Sequence[UnitRecord], caption: str) -> Plot:
    timeline, height = record.timeline, 1 / len(units)
    whole = part = ""
    names = []
    for row, unit in enumerate(sorted(units, key=lambda unit: (-unit.hours_on, unit.name))):
        on, middle = record.on[unit.name].round(6), 1 - (row + 0.5) * height
        top, bottom = middle + 0.38 * height, middle - 0.38 * height
        whole += boxes(timeline.edges, on >= 1, top, bottom)
        part += boxes(timeline.edges, (on > 0) & (on < 1), top, bottom)
        names.append(Tick(middle, unit.name))
    marks = [Mark("On", BLUE, "area", whole)]
    if part:
        marks.append(Mark(f"On for part of {timeline.slot_text()}", SKY, "area", part))
    return Plot(
        "Commitment chart",
        time_title(timeline),
        "When each unit is on",
        time_ticks(timeline),
        names,
        marks,
        caption,
        rows=True,
    )
