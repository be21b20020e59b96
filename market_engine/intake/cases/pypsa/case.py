"""A PyPSA network as one case over all its snapshots, with the dispatch problem that PyPSA would solve."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np

from market_engine.intake.cases.branches import as_grid
from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.attributes import IDLE_TABLES, KINDS, READ
from market_engine.intake.cases.pypsa.budgets import budgets
from market_engine.intake.cases.pypsa.generators import generator
from market_engine.intake.cases.pypsa.grid import grid_lines
from market_engine.intake.cases.pypsa.links import converter, converts, further_ports
from market_engine.intake.cases.pypsa.snapshots import read_snapshots
from market_engine.intake.cases.pypsa.storage import storage_unit, store
from market_engine.intake.cases.pypsa.tables import Component, PypsaNetwork, components
from market_engine.intake.problems import did_you_mean
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Offer
from market_engine.market.names import ELECTRICITY, OPERATOR, carrier_named
from market_engine.market.settings import NO_PRICE_LIMIT, PricingSettings
from market_engine.market.values import shown

_CURVE_ERROR_PER_MWH = 0.01
_MOST_TO_SUGGEST_FOR = 5


# What is not finite is refused with the component's name, later.
@np.errstate(all="ignore")
def pypsa_case(
    network: PypsaNetwork, reading: Reading, in_hours: bool = False
) -> tuple[Case, datetime | None]:
    """The case, which may be longer than one that can be cleared, and when it begins."""
    _check_capacities(network, reading)
    snapshots = read_snapshots(network, reading, in_hours)
    _check_tables(network, reading)
    buses = {bus.name: bus for bus in components(network, "buses", reading)}
    carriers = _other_carriers(buses)
    tables = ("generators", "storage_units", "stores", "loads", "lines", "transformers", "links")
    rows = {list_name: list(_placed(network, list_name, buses, reading)) for list_name in tables}
    converters = [row for row in rows["links"] if converts(row, carriers)]
    offers: list[Offer] = []
    loads: list[Load] = []
    units: dict[str, tuple[Component, Offer | None]] = {}
    for name, row in _named(
        [*(row for table in tables[:4] for row in rows[table]), *converters], reading
    ).items():
        if row.kind == "Load":
            demand_mw = snapshots.per_period(-row.number("sign") * row.series("p_set"))
            loads.append(Load(demand_mw, row.text("participant") or name, row.text("bus")))
        elif row.kind == "Generator":
            offer, own_loads = generator(row, name, snapshots, network)
            offers.append(offer)
            loads += own_loads
            units[name] = row, None if own_loads else offer
        elif row.kind == "Link":
            offers.append(converter(row, name, snapshots))
        else:
            offers.append((store if row.kind == "Store" else storage_unit)(row, name, snapshots))
            units[name] = row, offers[-1]
    converted = set(converters)
    branches = _named([row for table in tables[4:] for row in rows[table] if row not in converted], reading)
    lines = list(grid_lines(network, branches, buses, snapshots))
    in_use = {bus for offer in offers for bus in (offer.bus, *offer.other_buses)} | {
        load.bus for load in loads
    }
    wired = {bus for line in lines for bus in (line.from_bus, line.to_bus)}
    carriers = {bus: carrier for bus, carrier in carriers.items() if bus in in_use or bus in wired}
    case = Case(
        snapshots.periods,
        tuple(offers),
        tuple(loads),
        period_minutes=snapshots.period_minutes,
        lines=as_grid(reading, lines, () if carriers or converters else in_use),
        carriers=carriers,
        budgets=tuple(budgets(network, units, buses, snapshots, reading)),
        price_cap=NO_PRICE_LIMIT,
        price_floor=-NO_PRICE_LIMIT,
        pricing=PricingSettings(curve_error_per_mwh=_CURVE_ERROR_PER_MWH),
    )
    return case, snapshots.starts_at


def _other_carriers(buses: Mapping[str, Component]) -> dict[str, str]:
    """By bus, its carrier if that is not electricity. If none is, the network's own word stands for it."""
    others = {
        name: carrier
        for name, bus in buses.items()
        if carrier_named(carrier := bus.text("carrier")) != ELECTRICITY
    }
    return {} if len(others) == len(buses) and len(set(others.values())) == 1 else others


def _check_capacities(network: PypsaNetwork, reading: Reading) -> None:
    """A capacity that PyPSA would choose is reported first, since other problems follow from it."""
    for list_name, table in network.tables.items():
        for attribute in READ.get(list_name, {}).keys() & {
            "p_nom_extendable",
            "s_nom_extendable",
            "e_nom_extendable",
        }:
            for row in (Component(list_name, table, k, reading) for k in range(len(table.names))):
                if row.number(attribute) and row.number("active"):
                    row.unsupported(
                        attribute, "solve the network, then call optimize.fix_optimal_capacities()"
                    )


def _check_tables(network: PypsaNetwork, reading: Reading) -> None:
    for list_name, table in network.tables.items():
        if list_name in KINDS:
            if twins := [name for name, count in Counter(table.names).items() if count > 1]:
                reading.refuse(f"several {list_name} have the name {shown(twins[0])}")
            known = set(table.names)
            for attribute, columns in table.series.items():
                for name in columns.keys() - known:
                    reading.notice(
                        f"passed over series of {list_name} that it lacks", f"{attribute} {shown(name)}"
                    )
        elif list_name not in IDLE_TABLES:
            for row, name in enumerate(table.names):
                if Component(list_name, table, row, reading).number("active"):
                    reading.unsupported(shown(list_name).strip("'"), shown(name))


def _named(rows: Sequence[Component], reading: Reading) -> dict[str, Component]:
    """These share one set of names here. Where a name is taken, the kind goes before it."""
    taken, named = {row.name for row in rows}, dict[str, Component]()
    for row in rows:
        name = row.name
        while name in named or name.strip().casefold() == OPERATOR or (name != row.name and name in taken):
            name = f"{row.kind} {name}"
        if name != row.name:
            reading.notice("where a name is taken, the component's kind goes before it", shown(name))
        named[name] = row
    return named


def _placed(
    network: PypsaNetwork, list_name: str, buses: Mapping[str, Component], reading: Reading
) -> Iterator[Component]:
    for row in components(network, list_name, reading):
        attributes: tuple[str, ...] = (
            ("bus0", "bus1") if row.kind in ("Line", "Transformer", "Link") else ("bus",)
        )
        attributes += tuple(f"bus{port}" for port in further_ports(row)) if row.kind == "Link" else ()
        astray = [attribute for attribute in attributes if row.text(attribute) not in buses]
        for attribute in astray:
            bus = row.text(attribute)
            hint = did_you_mean(bus, buses) if len(reading.messages) < _MOST_TO_SUGGEST_FOR else ""
            row.problem(f"{attribute} {shown(bus)} is not among the buses{hint}")
        if not astray:
            yield row
