"""`report`: one HTML page."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click
from sqlalchemy import Connection

from market_engine.cli.options import DAY, DayArgument, database_address, examples, market_option
from market_engine.cli.output import note, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import reading_market, viewer_of, viewer_options
from market_engine.cli.remedies import with_flags
from market_engine.cli.studying import backtest_part
from market_engine.market.errors import InputError
from market_engine.market.settings import Market
from market_engine.operation.access.disclosure import published_day, settled_day
from market_engine.operation.studies.compare import compare_rules, day_to_compare
from market_engine.reporting.format.saving import saving
from market_engine.store.day.days import days_between
from market_engine.store.db.database import open_database
from market_engine.store.inputs.markets import pick_market
from market_engine.store.studies.backtests import Backtest

if TYPE_CHECKING:
    from market_engine.reporting.page.sources import ReportSubject


@click.command(
    epilog=examples(
        "market-engine report 2012-08-30 --market gribik --compare --out day.html",
        "market-engine report 2020-07-06 --to 2020-07-12 --out week.html",
        "market-engine report 2020-07-06 --participant Alder --out alder.html",
        "market-engine report --backtest july --out july.html",
    )
)
@click.argument("day", type=DAY, required=False)
@click.option("--to", "last", type=DAY, help="The last day of a range.")
@click.option(
    "--backtest", "name", metavar="NAME", help="A backtest, in place of settled days. DAY narrows it."
)
@click.option(
    "--compare", is_flag=True, help="Price the settled days under the other rules too, as `compare` does."
)
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.html",
    help="The page.",
)
@viewer_options
@market_option
def report(
    day: DayArgument | None,
    last: DayArgument | None,
    name: str | None,
    compare: bool,
    out: Path,
    participant: str | None,
    public: bool,
    market_name: str | None,
) -> None:
    """Write one HTML page, which needs no network, about a day, a range of days or a backtest."""
    if not day and name is None:
        raise click.UsageError("Give a DAY, or --backtest NAME.")
    if compare and name is not None:
        raise click.UsageError("--compare is for settled days. A backtest shows the rules that it ran.")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out writes a page, so {out} must end in .html.")
    if not out.parent.is_dir():
        raise InputError(f"{out} cannot be made: there is no folder {out.parent}.")
    if public or participant is not None:
        if compare or name is not None:
            raise click.UsageError(
                "--compare and --backtest are for the operator, since they tell of everyone."
            )
        return _write(out, _published_page(market_name, day, last, participant, public))
    from market_engine.reporting.page.render import render_page
    from market_engine.reporting.page.sources import backtest_subject, settled_subject

    with open_database(database_address()) as database, database.reading() as connection:
        backtest = None if name is None else backtest_part(connection, name, market_name)
        market = backtest.market if backtest else pick_market(connection, market_name)
        first, end = _range(market, backtest, day, last)
        with ProgressDisplay(total=(end - first).days + 1) as progress:
            if backtest:
                subject = backtest_subject(
                    connection, backtest, first, end, lambda at: progress.begin(str(at))
                )
            else:
                subject = settled_subject(connection, market, first, end, lambda at: progress.begin(str(at)))
        if compare:
            _price_other_rules(connection, subject)
    warn(*subject.notes)
    return _write(out, render_page(subject, with_flags))


def _write(out: Path, page: str) -> None:
    with saving(out) as partial:
        partial.write_text(page, encoding="utf-8")
    note(f"Wrote {out}")


def _published_page(
    market_name: str | None,
    day: DayArgument | None,
    last: DayArgument | None,
    participant: str | None,
    public: bool,
) -> str:
    from market_engine.reporting.page.published import PublishedRecord
    from market_engine.reporting.page.render import render_published

    with reading_market(market_name) as (connection, market):
        viewer, (first, end) = (
            viewer_of(connection, market, participant, public),
            _range(market, None, day, last),
        )
        settled = [each.day for each in days_between(connection, market.id, first, end) if each.version]
        stored = [settled_day(connection, market, each) for each in settled or [first]]
        days = (published_day(connection, market, each, viewer) for each in stored)
        return render_published(
            PublishedRecord([each.calendar for each in stored], days, market.settings.timezone)
        )


def _range(
    market: Market, backtest: Backtest | None, day: DayArgument | None, last: DayArgument | None
) -> tuple[date, date]:
    first, end = (given and given.resolve(market.settings.timezone) for given in (day, last or day))
    if backtest:
        first, end = first or backtest.terms.first, end or backtest.terms.last
    assert first and end
    if end < first:
        raise InputError(f"--to {end} is before {first}.")
    return first, end


def _price_other_rules(connection: Connection, subject: "ReportSubject") -> None:
    from market_engine.reporting.page.record import RulesRecord

    source = "Each day was priced again on the bids, demand and opening state that it was settled on."
    rules = None
    with ProgressDisplay(total=len(subject.record.days)) as progress:
        for day in subject.record.days:
            progress.begin(str(day))
            compared = compare_rules(day_to_compare(connection, subject.market, day)[0], None, progress)
            rules = rules or RulesRecord(
                subject.record.timeline, list(compared.summaries), subject.currency, source
            )
            rules.add(compared.summaries)
            subject.notes += (f"{day} failed under {rule}: {why}" for rule, why in compared.failed.items())
    subject.rules = rules
