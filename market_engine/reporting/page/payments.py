"""Uplift by unit, and what other rules would have paid."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from operator import attrgetter

from market_engine.market.variants import Variant, rule_of
from market_engine.market.words import counted, fixed, listed, money
from market_engine.reporting.page import parts
from market_engine.reporting.page.parts import Plot, Section, Table
from market_engine.reporting.page.plotting import PlottedSeries, time_plot
from market_engine.reporting.page.record import ReportData, RulesRecord, UnitRecord
from market_engine.reporting.studies.comparison_view import remarks, standing_rows, totals_rows

MOST_ROWS = 15
RULE_LOOKS = {
    "chp": (parts.BLUE, "solid"),
    "ip": (parts.VERMILION, "dashed"),
    "dispatchable": (parts.GREEN, "dotted"),
    "convex": (parts.PINK, "dash-dot"),
    "european": (parts.ORANGE, "dash-dot"),
}
RULE_NAMES = {
    "chp": "convex hull prices",
    "ip": "marginal prices with the commitment fixed",
    "dispatchable": "prices with on/off relaxed to a fraction",
    "convex": "prices of a quadratic stand-in for the fleet",
    "european": "uniform prices at which no accepted order loses",
}


def uplift_section(record: ReportData, currency: str, paid_cents: Mapping[str, int] | None) -> Section:
    """`paid_cents` is by unit. A backtest keeps none, so its units are ranked by what its policy pays for."""
    totals = record.totals

    def paid(unit: UnitRecord) -> float:
        if paid_cents is None:
            return unit.make_whole if record.slowest.uplift_policy == "make_whole" else _owed(unit)
        return paid_cents.get(unit.name, 0) / 100

    owed = [unit for unit in record.units.values() if _owed(unit)]
    owed.sort(key=lambda unit: (-paid(unit), -_owed(unit), unit.name))
    if not owed:
        return Section(
            "uplift", "Uplift", "No unit could have done better at these prices, and none made a loss.", []
        )
    text = (
        f"At these prices {counted(len(owed), 'unit')} could have done better, or made a loss."
        " Lost opportunity is the best profit less the scheduled one:"
        f" {money(totals.lost_opportunity, currency)} in all."
        f" Make-whole is the losses alone: {money(totals.make_whole, currency)}."
    )
    if set(record.rules) == {"european"}:
        text += " The european rule pays none of it."
    else:
        text += f" The market's policy pays {money(totals.uplift_paid_cents / 100, currency)}."
    groups = [(unit.name, [unit]) for unit in owed[:MOST_ROWS]]
    if rest := owed[MOST_ROWS:]:
        groups.append((counted(len(rest), "other"), rest))
    columns: dict[str, Callable[[UnitRecord], float]] = {} if paid_cents is None else {"Paid": paid}
    columns |= {
        "Lost opportunity": attrgetter("lost_opportunity"),
        "Make-whole": attrgetter("make_whole"),
        "Profit": attrgetter("profit"),
    }
    figures = [[sum(map(figure, units)) for figure in columns.values()] for _, units in groups]
    top = max(max(row[0] for row in figures[:MOST_ROWS]), 0.01)
    table = Table(
        "Uplift by unit",
        ("Unit", *columns),
        [(name, *map(fixed, row)) for (name, _), row in zip(groups, figures, strict=True)],
        f"In {currency}. Profit is before uplift, and the bars show the first figure.",
        bars=[row[0] / top if at < MOST_ROWS else 0.0 for at, row in enumerate(figures)],
        unit_rows=min(len(owed), MOST_ROWS),
    )
    return Section("uplift", "Uplift", text, [table])


def rules_section(record: ReportData, rules: RulesRecord | None) -> Section | None:
    if not rules or not rules.comparison.days or len(rules.comparison.rules) < 2:
        return None
    comparison, timeline, currency = rules.comparison, record.timeline, rules.comparison.currency
    first, *others = comparison.rules
    looks = _looks(comparison.rules)
    prices = [PlottedSeries(rule, *looks[rule], rules.prices[rule]) for rule in comparison.rules]
    where = "The mean of the buses." if len(record.bus_price_hours) > 1 else ""
    shown: list[Plot | Table] = [
        Table(
            "Totals by rule", ("", *comparison.rules), totals_rows(comparison), " ".join(remarks(comparison))
        ),
        time_plot(
            timeline, "Price by rule", f"Price, {currency}/MWh", prices, caption=where, cut_spikes=True
        ),
    ]
    if comparison.days > 1:
        uplift = [PlottedSeries(rule, *looks[rule], rules.uplift_so_far[rule]) for rule in comparison.rules]
        shown.append(time_plot(timeline, "Uplift by rule", f"Uplift so far, {currency}", uplift, low=True))
    standings = comparison.standings()
    caption = f"In {currency}. Net benefit is all payments, less cost, plus the value of what was bought."
    if len(standings) > MOST_ROWS:
        caption += f" These are the {MOST_ROWS} most affected of {len(standings):,}."
    headers = ("Participant", f"Net benefit under {first}", *(f"Gain under {rule}" for rule in others))
    shown.append(Table("Who gains or loses", headers, standing_rows(standings[:MOST_ROWS]), caption))
    meanings = listed([f"{rule} ({_meaning(rule)})" for rule in comparison.rules])
    return Section("rules", "Rules compared", f"{rules.source} The rules are {meanings}.", shown)


def _looks(labels: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each rule's colour and line style. A rule that comes again with another policy gets a spare colour."""
    looks: dict[str, tuple[str, str]] = {}
    spare = cycle((parts.SKY, parts.GREY, parts.INK))
    for label in labels:
        look = RULE_LOOKS[rule_of(label)]
        looks[label] = (next(spare), "dotted") if look in looks.values() else look
    return looks


def _meaning(label: str) -> str:
    rule, uplift, _ = Variant.of(label)
    return RULE_NAMES[rule] + (f", under the uplift policy {uplift}" if uplift else "")


def _owed(unit: UnitRecord) -> float:
    return round(max(unit.lost_opportunity, unit.make_whole), 2)
