"""`report`: one HTML page."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from market_engine.cli.ledger_output import write_file
from market_engine.cli.opening import open_exchange, open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.cli.output import warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import viewer_of, viewer_options
from market_engine.cli.real_time_options import real_time_option
from market_engine.cli.remedies import with_flags
from market_engine.cli.studying import backtest_part
from market_engine.market.backtests import Backtest
from market_engine.market.errors import InputError
from market_engine.market.names import OPERATOR
from market_engine.market.settings import Market
from market_engine.operation.access.callers import Caller
from market_engine.operation.access.disclosure import published_days
from market_engine.operation.access.real_time_disclosure import read_dispatches, replayed_dispatches
from market_engine.operation.exchange import Exchange
from market_engine.operation.studies.compare import compare_rules, day_to_compare
from market_engine.reporting.format.saving import require_writable

if TYPE_CHECKING:
    from market_engine.reporting.page.parts import Section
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
@real_time_option
@viewer_options
@market_option
def report(
    day: DayArgument | None,
    last: DayArgument | None,
    name: str | None,
    compare: bool,
    out: Path,
    real_time: bool,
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
    require_writable(out)
    if public or participant is not None:
        if compare or name is not None:
            raise click.UsageError(
                "--compare and --backtest are for the operator, since they tell of everyone."
            )
        return write_file(
            out, _published_page(market_name, day, last, participant, public, real_time).encode()
        )
    from market_engine.reporting.page.render import render_page
    from market_engine.reporting.page.sources import backtest_subject, settled_subject

    with open_exchange() as exchange:
        backtest = None if name is None else backtest_part(exchange, name, market_name)
        market = backtest.market if backtest else exchange.market(market_name)
        first, end = _range(market, backtest, day, last)
        with ProgressDisplay(total=(end - first).days + 1) as progress:
            if backtest:
                subject = exchange.read(backtest_subject, backtest, first, end, progress.begin)
            else:
                subject = exchange.read(settled_subject, market, first, end, progress.begin)
        if real_time and backtest:
            subject.real_time = _real_time_section(exchange, replayed_dispatches, backtest, first, end)
        elif real_time:
            subject.real_time = _real_time_section(
                exchange, read_dispatches, market, Caller(OPERATOR), first, end
            )
        if compare:
            _price_other_rules(exchange, subject)
    warn(*subject.notes)
    return write_file(out, render_page(subject, with_flags).encode())


def _published_page(
    market_name: str | None,
    day: DayArgument | None,
    last: DayArgument | None,
    participant: str | None,
    public: bool,
    real_time: bool,
) -> str:
    from market_engine.reporting.page.published import PublishedRecord
    from market_engine.reporting.page.render import render_published

    with open_market(market_name) as (exchange, market):
        viewer, span = viewer_of(exchange, market, participant, public), _range(market, None, day, last)
        more = [_real_time_section(exchange, read_dispatches, market, viewer, *span)] if real_time else []
        with exchange.stream(published_days, market, viewer, *span) as (calendars, days):
            return render_published(PublishedRecord(calendars, days, market.settings.timezone), more)


def _real_time_section(exchange: Exchange, days: Callable[..., Any], *arguments: Any) -> "Section":
    from market_engine.reporting.page.real_time import real_time_section

    with exchange.stream(days, *arguments) as found:
        if section := real_time_section(found):
            return section
    raise InputError("No real-time interval of these days is dispatched.")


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


def _price_other_rules(exchange: Exchange, subject: "ReportSubject") -> None:
    from market_engine.reporting.page.record import RulesRecord

    source = "Each day was priced again on the bids, demand and opening state that it was settled on."
    rules = None
    with ProgressDisplay(total=len(subject.record.days)) as progress:
        for day in subject.record.days:
            progress.begin(day)
            compared = compare_rules(exchange.read(day_to_compare, subject.market, day)[0], None, progress)
            rules = rules or RulesRecord(
                subject.record.timeline, list(compared.summaries), subject.currency, source
            )
            rules.add(compared.summaries)
            subject.notes += (f"{day} failed under {rule}: {why}" for rule, why in compared.failed.items())
    subject.rules = rules
