"""`verify`: check stored days against their inputs."""

from pathlib import Path

import click

from market_engine.cli.changing import FILE, every_market_option
from market_engine.cli.file_options import text_options
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import DAY, DayArgument, examples, format_option
from market_engine.cli.output import note, print_problems, print_rows, say
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.problems import InputFile
from market_engine.market.errors import MarketError
from market_engine.market.words import counted
from market_engine.operation.audit.whole_database import Audit, Verdict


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
    day_in = (lambda market: day.resolve(market.settings.timezone)) if day else None
    with open_exchange() as exchange:
        audit = Audit(exchange, market_name, day_in)
        with ProgressDisplay(total=len(audit.days)) as progress:
            verdicts = audit.run(prove, progress.begin, progress)
    _print(verdicts, output_format)
    (say if output_format == "table" else note)(*audit.notes)
    days, invoices = counted(len(audit.days), "day"), sum(verdict.invoices for verdict in verdicts)
    wrong_days = sum(1 for verdict in verdicts if verdict.day and verdict.problems)
    wrong = [f"{wrong_days:,} of {days}"] if wrong_days else []
    wrong += [f"the invoices of {each.market}" for each in verdicts if each.problems and not each.day]
    if wrong:
        raise MarketError(f"{' and '.join(wrong)} did not pass.")
    if output_format == "table":
        also = f" and {counted(invoices, 'invoice')}" if invoices else ""
        how = ", solving each unit's model again" if prove else ""
        say(f"Verified {days}{also}{how}: nothing is wrong.")


def _print(verdicts: list[Verdict], output_format: str) -> None:
    if output_format != "table":
        rows = [
            (market, day, not problems, p) for market, day, problems, _ in verdicts for p in problems or [""]
        ]
        print_rows(("market", "day", "passed", "problem"), rows, output_format)
        return
    for market, day, problems, _ in verdicts:
        print_problems(f"{market} {day}" if day else market, problems)
