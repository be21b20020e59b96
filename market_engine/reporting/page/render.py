"""The page as text. Everything that goes into it is escaped, and it refers to nothing outside itself."""

from collections.abc import Callable, Sequence
from datetime import date
from importlib.metadata import version
from typing import Any

from market_engine.market.words import counted
from market_engine.reporting.format.templating import environment
from market_engine.reporting.format.text import shortened
from market_engine.reporting.page import overview
from market_engine.reporting.page.budgets import budgets_section, carriers_section
from market_engine.reporting.page.convergence import convergence_section
from market_engine.reporting.page.dispatch import commitment_section, dispatch_section
from market_engine.reporting.page.orders import paradox_section
from market_engine.reporting.page.parts import Section
from market_engine.reporting.page.payments import RULE_NAMES, rules_section, uplift_section
from market_engine.reporting.page.prices import network_section, prices_section
from market_engine.reporting.page.published import PublishedRecord
from market_engine.reporting.page.reserves import reserves_section
from market_engine.reporting.page.sources import ReportSubject
from market_engine.reporting.page.timeline import TimeAxis

MOST_NOTICES = 20


def render_page(subject: ReportSubject, worded: Callable[[str], str] = str) -> str:
    """The operator's page. `worded` puts the remedies in its notes into words."""
    return _page(report_parts(subject, worded))


def report_parts(subject: ReportSubject, worded: Callable[[str], str]) -> dict[str, Any]:
    """What the template `report.html` takes."""
    record, currency = subject.record, subject.currency
    sections = (
        prices_section(record, currency),
        subject.real_time,
        dispatch_section(record, currency),
        commitment_section(record),
        reserves_section(record, currency),
        network_section(record, currency),
        carriers_section(record, currency),
        budgets_section(record, currency),
        paradox_section(record, currency),
        uplift_section(record, currency, subject.paid_cents),
        rules_section(record, subject.rules),
        convergence_section(record, currency),
    )
    return _parts(
        list(record.days),
        record.timeline,
        market=subject.market.name,
        origin=subject.origin,
        headlines=overview.headlines(record, currency),
        summary=overview.summary(record, currency),
        notes=[*map(worded, subject.notes), *overview.imbalance_notes(record)],
        sections=[section for section in sections if section],
        figures=overview.figures_table(record, currency),
    )


def render_published(record: PublishedRecord, more: Sequence[Section] = ()) -> str:
    """The page for the public, or for one participant."""
    last, days = record.last, [date.fromisoformat(row[0]) for row in record.by_day]
    parts = _parts(
        days,
        record.timeline,
        market=last.settings.name,
        origin=f"{counted(len(days), 'settled day')}, as {last.participant or 'anyone'} may see them",
        headlines=record.headlines(),
        summary=f"Cleared at {RULE_NAMES[last.result.rule]} ({last.result.rule})." if len(days) == 1 else "",
        notes=record.notices[:MOST_NOTICES],
        sections=[*record.public_sections(), *more, *([record.own_section()] if last.participant else [])],
        figures=record.figures(),
    )
    return _page(parts)


def _parts(days: Sequence[date], timeline: TimeAxis, **parts: Any) -> dict[str, Any]:
    first, last = min(days), max(days)
    span = f"{first:%A} {first}" if first == last else f"{first} to {last}"
    return parts | {"days": span, "timezone": timeline.timezone, "dense": timeline.is_dense}


def _page(parts: dict[str, Any]) -> str:
    filters: dict[str, Callable[..., str]] = {"percent": "{:.2%}".format, "shortened": shortened}
    template = environment(__package__, filters).get_template("page.html")
    return template.render(release=version("market-engine"), **parts)
