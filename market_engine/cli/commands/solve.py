"""`solve`: clear a case file, with no database."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from market_engine.cli.day_output import print_day, ranges_option
from market_engine.cli.file_options import text_options
from market_engine.cli.options import all_option, clearing_options, examples, format_option, overridden
from market_engine.cli.output import json_text, note, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.problems import InputFile
from market_engine.market.errors import InputError
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.format.saving import require_writable, saving

_OUTPUT = click.Path(dir_okay=False, readable=False, path_type=Path)


@click.command(
    epilog=examples(
        "market-engine solve case.json",
        "market-engine solve network.nc --rule ip",
        "market-engine solve case.json.gz --prices-only --ranges --format json",
        "market-engine solve case.json --certificate proof.json --write-model day.mps",
    )
)
@click.argument("case_path", metavar="CASE", type=click.Path(readable=False, path_type=Path))
@text_options("case_path")
@clearing_options
@click.option("--prices-only", is_flag=True, help="Find the prices, and no schedule.")
@click.option("--private", is_flag=True, help="Hide the thermal units' costs, and clear in price rounds.")
@click.option("--price-sets", type=int, metavar="N", help="With --private, the sets of prices in a round.")
@click.option(
    "--most-rounds", type=int, metavar="N", help="With --private, the rounds for prices and schedule."
)
@click.option("--no-contingencies", is_flag=True, help="Leave out the file's line outages.")
@click.option("--ignore-unsupported", is_flag=True, help="Go on without what the engine does not model.")
@ranges_option
@click.option(
    "--certificate", type=_OUTPUT, metavar="FILE", help="Write the prices' proof, for `verify` to check."
)
@click.option(
    "--write-model",
    "model",
    type=_OUTPUT,
    metavar="FILE.mps",
    help="Write the day's unit commitment for any other solver, as .mps or .lp.",
)
@all_option
@format_option
def solve(
    case_path: InputFile,
    prices_only: bool,
    private: bool,
    price_sets: int | None,
    most_rounds: int | None,
    no_contingencies: bool,
    ignore_unsupported: bool,
    ranges: bool,
    certificate: Path | None,
    model: Path | None,
    everything: bool,
    output_format: str,
    **overrides: Any,
) -> None:
    """Clear a pglib-uc, UnitCommitment.jl, MATPOWER or PyPSA file, with no database."""
    from market_engine.intake.cases import load_case

    _check_outputs(case_path, certificate, model)
    rounds = {"price_sets": price_sets, "most_rounds": most_rounds}
    rounds = {name: count for name, count in rounds.items() if count is not None}
    if rounds and not private:
        raise InputError("--price-sets and --most-rounds are for --private.")
    if private and model:
        raise InputError("--write-model needs the units' costs, which --private hides.")
    as_read, notices = load_case(case_path, ignore_unsupported=ignore_unsupported)
    warn(*notices)
    case = overridden(replace(as_read, contingencies=()) if no_contingencies else as_read, **overrides)
    case = replace(case, pricing=replace(case.pricing, **rounds))
    if private and certificate and case.pricing.method != "exact":
        raise InputError("With --private the subgradient method proves nothing, so it has no --certificate.")

    # Only now, so that a bad file is refused at once.
    from market_engine.clearing.engine import Clearing, FindRanges
    from market_engine.market.validation import validate_case
    from market_engine.operation.day.price_ranges import with_ranges

    if case != as_read:
        validate_case(case)
    with ProgressDisplay() as progress:
        cleared, ask = case, None
        if private:
            from market_engine.clearing.rounds.local import with_private_units

            cleared, ask = with_private_units(case)
            validate_case(cleared)
        clearing = Clearing(cleared, progress, ask=ask)
        find_ranges = FindRanges.ALWAYS if ranges else FindRanges.IF_CHEAP
        result = clearing.result(case.pricing.rule, prices_only, find_ranges)
        result = with_ranges(case, result, progress) if ranges else result
        # Marginal prices are for the schedule's decisions, so their certificate needs it.
        proved = (
            clearing.result("ip", ranges=FindRanges.NEVER)
            if certificate and prices_only and result.rule == "ip"
            else result
        )
        if model:
            with saving(model) as partial:
                result = replace(
                    result, warnings=(*result.warnings, *clearing.write_model(result.rule, partial))
                )
    if certificate:
        from market_engine.intake.certificates import certificate_document

        with saving(certificate) as partial:
            partial.write_text(json_text(certificate_document(case, proved)), encoding="utf-8")
    title = (
        f"{Path(case_path).name}: {len(case.offers):,} units, {case.periods} × {case.period_minutes} minutes"
    )
    print_day(result, DayContext(title), output_format, everything=everything, ranges=ranges)
    note(*(f"Wrote {path}" for path in (certificate, model) if path))


def _check_outputs(case_path: InputFile, certificate: Path | None, model: Path | None) -> None:
    """Refuse unusable output paths before the solve, which may be long."""
    if model and model.suffix.lower() not in (".mps", ".lp"):
        raise InputError(f"--write-model writes MPS or LP, so {model} must end in .mps or .lp.")
    taken = {Path(case_path).resolve(): "the case"}
    for path in filter(None, (certificate, model)):
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path} is already {taken[path.resolve()]}; give each file its own name.")
        taken[path.resolve()] = "the certificate"
