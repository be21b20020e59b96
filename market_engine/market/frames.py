"""Results and settlements as tidy pandas frames, named like the SQL views. Only this file needs pandas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from market_engine.market.day_summary import Earnings
from market_engine.market.errors import MarketError
from market_engine.market.ledger import LedgerEntry
from market_engine.market.series import Series

try:
    import pandas as pd
except ImportError:
    raise MarketError("Frames need pandas: install the extra, market-engine[pandas].") from None

if TYPE_CHECKING:
    from market_engine.market.result import Result

_UNIT = {"unit": "str", "participant": "str", "kind": "str", "bus": "str"}
_UNIT_FIGURES = ("energy_mwh", "cost", "profit", "best_profit", "lost_opportunity", "make_whole")


def result_frames(result: "Result") -> dict[str, pd.DataFrame]:
    """Every frame is always there, with the same columns, though it may have no rows."""
    periods, prices, units, lines = result.periods, result.prices, result.units.values(), result.lines
    labels = [(unit.name, unit.participant, unit.kind, unit.bus) for unit in units]
    awards = [(unit, product, mw) for unit in units for product, mw in unit.products_mw.items()]
    product_prices = {
        (product, bus): series for product, own in prices.products.items() for bus, series in own.items()
    }
    no_schedule = result.cost is None
    return {
        "prices": _by_period(periods, ["bus"], [(bus,) for bus in prices.energy], _price_columns(result)),
        "periods": _by_period(
            periods,
            [],
            [()],
            {
                "demand_mw": [result.demand_mw],
                "reserve_price_per_mwh": [prices.reserve],
                **{
                    name: [None if no_schedule else getattr(result, name)]
                    for name in ("shortage_mw", "surplus_mw", "reserve_shortfall_mw")
                },
            },
        ),
        "units": _records(
            _UNIT | dict.fromkeys(_UNIT_FIGURES, "float64"),
            [
                (
                    *label,
                    sum(unit.output_mw) * result.period_minutes / 60,
                    unit.schedule.cost,
                    *(getattr(unit, name) for name in _UNIT_FIGURES[2:]),
                )
                for label, unit in zip(labels, units, strict=True)
            ],
        ),
        "schedules": _by_period(
            periods,
            list(_UNIT),
            labels,
            {
                "is_on": [unit.on for unit in units],
                **{n: [getattr(unit, n) for unit in units] for n in ("output_mw", "reserve_mw", "level_mwh")},
            },
        ).astype({"is_on": "int64"}),
        "flows": _by_period(
            periods,
            ["line"],
            [(name,) for name in lines],
            {n: [getattr(line, n) for line in lines.values()] for n in ("flow_mw", "price_per_mwh")},
        ),
        "constraints": _records(
            {"period": "int64", "line": "str", "outage": "object"}
            | dict.fromkeys(("price_per_mwh", "limit_mw", "flow_mw"), "float64"),
            [
                (c.period, c.line, c.outage, c.price_per_mwh, c.limit_mw, c.flow_mw)
                for c in result.constraints
            ],
        ),
        "product_prices": _by_period(
            periods, ["product", "bus"], list(product_prices), {"price_per_mwh": [*product_prices.values()]}
        ),
        "product_awards": _by_period(
            periods,
            ["unit", "participant", "bus", "product"],
            [(unit.name, unit.participant, unit.bus, product) for unit, product, _ in awards],
            {"award_mw": [mw for *_, mw in awards]},
        ),
        "requirement_prices": _by_period(
            periods,
            ["requirement"],
            [(name,) for name in result.requirement_prices],
            {"price_per_mwh": [*result.requirement_prices.values()]},
        ),
        "imbalances": _records(
            {"period": "int64", "kind": "str", "place": "str", "mw": "float64", "cause": "str"},
            [(item.period, item.kind, item.place, item.mw, item.cause) for item in result.imbalances],
        ),
    }


def settlement_frames(
    entries: Sequence[LedgerEntry], participants: Mapping[str, Earnings]
) -> dict[str, pd.DataFrame]:
    return {
        "ledger": _records(
            {"participant": "str", "unit": "object", "kind": "str", "amount_cents": "int64"}, entries
        ),
        "participants": _records(
            {"participant": "str"} | dict.fromkeys(("amount", "uplift_paid", "net_benefit"), "float64"),
            [
                (name, own.amount_cents / 100, own.uplift_cents / 100, own.net_benefit)
                for name, own in participants.items()
            ],
        ),
    }


def query_frame(columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """Postgres gives some sums as decimals, which become floats as in SQLite."""
    return pd.DataFrame.from_records(rows, columns=columns, coerce_float=True)


def _price_columns(result: "Result") -> dict[str, Sequence[Any]]:
    energy, ranges = result.prices.energy, result.ranges_by_bus()
    columns: dict[str, Sequence[Any]] = {"price_per_mwh": list(energy.values())}
    for end, name in enumerate(("low_per_mwh", "high_per_mwh")):
        columns[name] = [ranges and [pair[end] for pair in ranges[bus]] for bus in energy]
    return columns


def _by_period(
    periods: int,
    names: Sequence[str],
    labels: Sequence[tuple[str, ...]],
    figures: Mapping[str, Sequence[Series | None]],
) -> pd.DataFrame:
    """A row for each label and period. `figures` has a series for each label; a missing one gives NaN."""
    frame = _records(dict.fromkeys(names, "str"), labels)
    frame = frame.take(np.repeat(np.arange(len(labels)), periods)).reset_index(drop=True)
    frame.insert(0, "period", np.tile(np.arange(1, periods + 1, dtype=np.int64), len(labels)))
    unknown = (np.nan,) * periods
    for name, own in figures.items():
        frame[name] = np.array([series or unknown for series in own], dtype=float).ravel()
    return frame


def _records(types: Mapping[str, str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    columns = list(zip(*rows, strict=True)) or [()] * len(types)
    return pd.DataFrame(
        {name: pd.Series(own, dtype=types[name]) for name, own in zip(types, columns, strict=True)},
        index=pd.RangeIndex(len(rows)),
    )
