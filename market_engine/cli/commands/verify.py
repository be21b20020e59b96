"""`verify`: check stored days against their inputs."""

from datetime import date
from pathlib import Path

import click
from sqlalchemy import Connection

from market_engine.cli.changing import FILE, chosen_markets, every_market_option, open_exchange
from market_engine.cli.file_options import text_options
from market_engine.cli.options import DAY, DayArgument, examples, format_option
from market_engine.cli.output import note, print_rows, say
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.problems import InputFile
from market_engine.market.errors import MarketError
from market_engine.market.settings import Market
from market_engine.operation.audit.ledger_audit import invoice_problems
from market_engine.operation.audit.verification import caveats, days_to_verify, verify_day
from market_engine.operation.wording import count_of
from market_engine.store.day.versions import load_day
from market_engine.store.db.integrity import require_undamaged

MOST_PROBLEMS_A_DAY = 12

# A market, a day or `None` for its invoices, and what is wrong.
Finding = tuple[str, date | None, list[str]]


@click.command(
    epilog=examples(
        "market-engine verify",
        "market-engine verify 2012-08-30 --market gribik --prove",
        "market-engine verify --case case.json --certificate proof.json --prove",
    )
)
@click.argument("day", type=DAY, required=False)
@every_market_option
@click.option("--prove", is_flag=True, help="Also prove the prices, by solving each unit's own model again.")
@click.option("--case", "case_path", type=FILE, metavar="CASE", help="A case file, in place of stored days.")
@text_options("case_path")
@click.option("--certificate", type=FILE, metavar="FILE", help="With --case: what `solve` wrote for it.")
@click.option("--no-contingencies", is_flag=True, help="With --case, as for `solve`.")
@click.option("--ignore-unsupported", is_flag=True, help="With --case, as for `solve`.")
@format_option
def verify(
    day: DayArgument | None,
    market_name: str | None,
    prove: bool,
    case_path: InputFile | None,
    certificate: Path | None,
    output_format: str,
    **reading: bool,
) -> None:
    """Check every version of every settled day, or of one, against its stored inputs; and the invoices.

    It tests each limit and each certificate, recomputes each cost, ledger entry, imbalance and invoice,
    and finds any stored figure that has changed since it was published. It also looks for damage in the
    database itself. With --case and --certificate it checks those two files alone, and needs no database.
    Exits with 1 if anything is wrong.
    """
    if not (case_path or certificate or any(reading.values())):
        _verify_stored(day, market_name, prove, output_format)
    elif not (case_path and certificate):
        raise click.UsageError("To check a certificate, give both --case and --certificate.")
    elif day or market_name:
        raise click.UsageError("--case checks files, so it takes no DAY or --market.")
    else:
        from market_engine.cli.commands.verify_certificate import verify_certificate

        verify_certificate(case_path, certificate, prove, output_format, **reading)


def _verify_stored(day: DayArgument | None, market_name: str | None, prove: bool, output_format: str) -> None:
    findings: list[Finding] = []
    invoices = 0
    with open_exchange() as exchange:
        require_undamaged(exchange.database, thoroughly=day is None)
        with exchange.database.reading() as connection:
            markets = chosen_markets(connection, market_name)
            wanted = [(market, day.resolve(market.settings.timezone) if day else None) for market in markets]
            days = _stored_days(connection, wanted)
            notes = [text for market, only in wanted for text in caveats(connection, market, only)]
        with ProgressDisplay(total=len(days)) as progress:
            for market, stored_day in days:
                progress.begin(f"{market.name} {stored_day}")
                with exchange.database.reading() as connection:
                    problems = verify_day(connection, market, stored_day, prove, progress)
                findings.append((market.name, stored_day, problems))
        for market, only in wanted:
            with exchange.database.reading() as connection:
                checked, problems = invoice_problems(connection, market, only)
            invoices += checked
            findings += [(market.name, None, problems)] * bool(checked or problems)
    _print(findings, output_format)
    (say if output_format == "table" else note)(*notes)
    wrong_days = sum(1 for _, found, problems in findings if found and problems)
    wrong = [f"{wrong_days:,} of {count_of(len(days), 'day')}"] * bool(wrong_days)
    wrong += [f"the invoices of {name}" for name, found, problems in findings if problems and not found]
    if wrong:
        raise MarketError(f"{' and '.join(wrong)} did not pass.")
    if output_format == "table":
        also = f" and {count_of(invoices, 'invoice')}" if invoices else ""
        how = ", solving each unit's model again" if prove else ""
        say(f"Verified {count_of(len(days), 'day')}{also}{how}: nothing is wrong.")


def _stored_days(
    connection: Connection, wanted: list[tuple[Market, date | None]]
) -> list[tuple[Market, date]]:
    days = [(market, found) for market, only in wanted for found in days_to_verify(connection, market, only)]
    for market, only in wanted:
        if only and not days:
            load_day(connection, market, only)  # refuses it, and names the nearest
    return days


def _print(findings: list[Finding], output_format: str) -> None:
    if output_format != "table":
        rows = [
            (market, day, not problems, p) for market, day, problems in findings for p in problems or [""]
        ]
        print_rows(("market", "day", "passed", "problem"), rows, output_format)
        return
    for market, day, problems in findings:
        subject = f"{market} {day}" if day else market
        say(*(f"{subject}: {problem}" for problem in problems[:MOST_PROBLEMS_A_DAY]))
        if len(problems) > MOST_PROBLEMS_A_DAY:
            say(f"{subject}: and {len(problems) - MOST_PROBLEMS_A_DAY:,} more; --format csv lists all")
