"""A result in a notebook: its frames, and a short view of totals, prices and the units with most uplift."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from market_engine.market.result import Result
from market_engine.market.result_tables import TABLES
from market_engine.market.words import fixed
from market_engine.reporting.format.frames import typed_frame

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 10
_WIDTH, _HEIGHT, _MARGIN = 420, 120, 64


def result_frames(result: Result) -> dict[str, "DataFrame"]:
    return {name: typed_frame(table.types, table.columns(result).values()) for name, table in TABLES.items()}


def result_text(result: Result) -> str:
    return "\n".join([_title(result), *(f"  {label:<16}{text:>20}" for label, text in _totals(result))])


def result_html(result: Result) -> str:
    """Needs no script or style sheet, so it also shows in a saved or untrusted notebook."""
    units = sorted(
        TABLES["units"].rows(result), key=lambda u: (-result.units[u["unit"]].uplift_owed, u["unit"])
    )
    money = ("profit", "lost_opportunity", "make_whole")
    rows = [
        (u["unit"], fixed(u["energy_mwh"], 1), *(fixed(u[name]) for name in money))
        for u in units[:_MOST_ROWS]
    ]
    notes = [f"Warning: {warning}" for warning in result.warnings[:_MOST_ROWS]]
    if len(result.warnings) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} of {len(result.warnings):,} warnings.")
    if len(units) > _MOST_ROWS:
        notes.insert(0, f"The {_MOST_ROWS} of {len(units):,} units with most uplift; frames() has them all.")
    return "".join(
        [
            f"<div><p><strong>{escape(_title(result))}</strong></p>",
            '<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:flex-start">',
            _table((), _totals(result)),
            _price_chart(result),
            "</div>",
            _table(("Unit", "Energy, MWh", "Profit", "Lost opportunity", "Make-whole"), rows) if rows else "",
            *(f"<p>{escape(note)}</p>" for note in notes),
            "</div>",
        ]
    )


def _title(result: Result) -> str:
    buses = len(result.prices.energy)
    title = f"Result under {result.rule}: {result.status}, {result.periods} × {result.period_minutes} minutes"
    return (
        title + (f", {buses:,} buses" if buses > 1 else "") + (", prices only" if result.cost is None else "")
    )


def _totals(result: Result) -> list[tuple[str, str]]:
    prices, period_h = result.prices.electricity.values(), result.period_minutes / 60
    always = {"Lowest price": min(map(min, prices)), "Highest price": max(map(max, prices))}
    always["Dual value"] = result.dual_value
    if result.cost is not None:
        always |= {"Cost": result.cost, "Uplift": result.uplift, "Make-whole": result.make_whole}
    if_any = {
        "Demand value": result.demand_value,
        "Congestion rent": result.congestion_rent,
        "Budgets' rent": result.budget_rent,
        "Shortage, MWh": sum(result.shortage_mw) * period_h,
        "Surplus, MWh": sum(result.surplus_mw) * period_h,
    }
    gaps = {"Price gap": result.price_gap, "Schedule gap": result.schedule_gap}
    return [
        *((label, fixed(figure)) for label, figure in always.items()),
        *((label, fixed(figure)) for label, figure in if_any.items() if figure),
        *((label, f"{gap:z.3%}") for label, gap in gaps.items() if gap not in (None, math.inf)),
    ]


def _price_chart(result: Result) -> str:
    """A step for each period: with a network, a band from the cheapest bus to the dearest."""
    by_period = list(zip(*result.prices.electricity.values(), strict=True))
    lows, highs = list(map(min, by_period)), list(map(max, by_period))
    bottom, top = min(0.0, *lows), max(0.0, *highs)

    def points(prices: Sequence[float]) -> list[str]:
        heights = (10 + _HEIGHT * (top - price) / (top - bottom or 1) for price in prices)
        return [
            f"{_MARGIN + _WIDTH * (t + end) / result.periods:.1f},{y:.1f}"
            for t, y in enumerate(heights)
            for end in (0, 1)
        ]

    caption = "Price per MWh" + (", from the cheapest bus to the dearest" if len(by_period[0]) > 1 else "")
    labels = [
        (_MARGIN - 6, 14, "end", fixed(top)),
        (_MARGIN - 6, _HEIGHT + 14, "end", fixed(bottom)),
        (_MARGIN, _HEIGHT + 26, "start", "1"),
        (_MARGIN + _WIDTH, _HEIGHT + 26, "end", str(result.periods)),
        (_MARGIN + _WIDTH // 2, _HEIGHT + 26, "middle", f"{caption}, by period"),
    ]
    return "".join(
        [
            f'<svg role="img" aria-label="{caption}" width="{_MARGIN + _WIDTH + 4}" height="{_HEIGHT + 32}"',
            ' font-size="11" fill="currentColor">',
            f'<path d="M{_MARGIN},10v{_HEIGHT}h{_WIDTH}" fill="none" stroke="gray"/>',
            f'<polygon points="{" ".join([*points(highs), *reversed(points(lows))])}"',
            ' fill="#2a78d6" fill-opacity="0.25" stroke="#2a78d6" stroke-width="1.5"/>',
            *(f'<text x="{x}" y="{y}" text-anchor="{side}">{text}</text>' for x, y, side, text in labels),
            "</svg>",
        ]
    )


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left", *["right"] * len(cells)]
        own = (
            f'<{tag} style="padding:2px 8px;text-align:{sides[i]}">{escape(c)}</{tag}>'
            for i, c in enumerate(cells)
        )
        return f"<tr>{''.join(own)}</tr>"

    head = f"<thead>{row('th', headers)}</thead>" if headers else ""
    return f"<table>{head}<tbody>{''.join(row('td', cells) for cells in rows)}</tbody></table>"
