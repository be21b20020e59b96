"""The page as text. Everything that goes into it is escaped, and it refers to nothing outside itself."""

from importlib.metadata import version

from market_engine.reporting.page import overview
from market_engine.reporting.page.convergence import convergence_section
from market_engine.reporting.page.dispatch import commitment_section, dispatch_section
from market_engine.reporting.page.orders import paradox_section
from market_engine.reporting.page.payments import rules_section, uplift_section
from market_engine.reporting.page.prices import network_section, prices_section
from market_engine.reporting.page.reserves import reserves_section
from market_engine.reporting.page.sources import Subject
from market_engine.reporting.templating import environment
from market_engine.reporting.text import shortened


def render_page(subject: Subject) -> str:
    record, currency = subject.record, subject.currency
    first, last = min(record.days), max(record.days)
    sections = (
        prices_section(record, currency),
        dispatch_section(record, currency),
        commitment_section(record),
        reserves_section(record, currency),
        network_section(record, currency),
        paradox_section(record, currency),
        uplift_section(record, currency),
        rules_section(record, subject.rules),
        convergence_section(record, currency),
    )
    return (
        environment(__package__, {"percent": lambda share: f"{100 * share:.2f}%", "shortened": shortened})
        .get_template("page.html")
        .render(
            market=subject.market.name,
            days=f"{first:%A} {first}" if first == last else f"{first} to {last}",
            origin=subject.origin,
            timezone=record.timeline.timezone,
            headlines=overview.headlines(record, currency),
            summary=overview.summary(record, currency),
            notes=[*subject.notes, *overview.imbalance_notes(record)],
            sections=[section for section in sections if section],
            figures=overview.figures_table(record, currency),
            dense=record.timeline.is_dense,
            release=version("market-engine"),
        )
    )
