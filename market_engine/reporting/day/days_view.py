"""Many days, a row each."""

from collections.abc import Mapping, Sequence
from datetime import date

from market_engine.market.day_summary import DayOverview
from market_engine.market.settings import MarketSettings
from market_engine.market.words import fixed
from market_engine.reporting.format.layout import paragraph, spaced, table_of_columns


def days_lines(
    days: Sequence[DayOverview], settings: MarketSettings, notes: Mapping[date, Sequence[str]]
) -> list[str]:
    """A table of the days, and remarks under it. `notes` are further remarks on some days."""
    if not days:
        return paragraph(f"Market {settings.name} has no days to list.")

    def figures(field: str, decimals: int) -> list[str]:
        values = (getattr(day, field) for day in days)
        return ["" if value is None else fixed(value, decimals) for value in values]

    currency = settings.currency
    by_day = {day.day: [*_remarks(day), *notes.get(day.day, ())] for day in days}
    columns: dict[str, Sequence[object]] = {
        "Day": [day.day for day in days],
        "State": [_state(day) + (" !" if by_day[day.day] else "") for day in days],
        "Rule": [day.rule for day in days]
        if len({day.rule for day in days} - {None}) > 1
        else [None] * len(days),
        "Demand\nMWh": figures("demand_mwh", 0),
        f"Mean price\n{currency}/MWh": figures("mean_price_per_mwh", 2),
        f"Cost\n{currency}": figures("cost", 0),
        f"Uplift\n{currency}": figures("uplift", 2),
        f"Uplift paid\n{currency}": figures("uplift_paid", 2),
    }
    remarks = [
        line for day in days for remark in by_day[day.day] for line in paragraph(remark, f"! {day.day} ")
    ]
    return spaced(table_of_columns(columns), remarks)


def _state(day: DayOverview) -> str:
    version = f" v{day.version}" if day.version and day.version > 1 else ""
    return day.state + version


def _remarks(day: DayOverview) -> list[str]:
    remarks = (
        day.state != "settled" and day.reason and f"{day.state}: {day.reason}",
        day.shortage_mwh and f"was {fixed(day.shortage_mwh, 1)} MWh short.",
        day.inputs_changed and "has amended inputs, and awaits `clear --amend`.",
        day.opening_changed and "now opens in another state, and awaits `clear --amend`.",
    )
    return [remark for remark in remarks if isinstance(remark, str) and remark]
