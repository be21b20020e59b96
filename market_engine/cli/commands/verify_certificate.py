"""`verify --case --certificate`: check a certificate file, with no database."""

from dataclasses import replace
from pathlib import Path

from market_engine.cli.output import print_problems, print_rows, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.cases import load_case
from market_engine.intake.certificates import CertificateFile, read_certificate
from market_engine.intake.problems import InputFile
from market_engine.market.errors import MarketError
from market_engine.market.words import fixed
from market_engine.operation.audit.certificates import certificate_problems
from market_engine.reporting.format.layout import facts

_COLUMNS = ("rule", "lower_bound", "upper_bound", "proved", "passed", "problem")
_GIVEN = {"ip": "ip, for the commitment decisions in the certificate"}


def verify_certificate(
    case_path: InputFile,
    path: Path,
    prove: bool,
    output_format: str,
    no_contingencies: bool,
    ignore_unsupported: bool,
) -> None:
    claimed = read_certificate(path)
    case, notices = load_case(case_path, ignore_unsupported=ignore_unsupported)
    warn(*notices)
    case = replace(case, contingencies=()) if no_contingencies else case
    with ProgressDisplay() as progress:
        problems = certificate_problems(case, claimed, prove, progress)
    if output_format != "table":
        claim = (claimed.rule, claimed.lower_bound, claimed.upper_bound, prove and not problems, not problems)
        print_rows(_COLUMNS, [(*claim, problem) for problem in problems or [""]], output_format)
    elif problems:
        print_problems(path.name, problems)
    else:
        say(*_findings(claimed, prove))
    if problems:
        raise MarketError(f"{path} does not show that its prices are exact for {case_path}.")
    for name, ending in claimed.endings.items():
        if not isinstance(ending, bool):
            levels = f"{fixed(ending[0])} to {fixed(ending[1])} MWh"
            warn(f"it takes the final level of {name} to be out of reach, and holds it to {levels} instead")


def _findings(claimed: CertificateFile, is_proved: bool) -> list[str]:
    lower = "each unit's own model confirms it" if is_proved else "no plan in the certificate refutes it"
    pairs = [
        ("Rule", _GIVEN.get(claimed.rule, claimed.rule)),
        ("Upper bound", f"{fixed(claimed.upper_bound)}: a mix that meets every constraint costs this"),
        ("Lower bound", f"{fixed(claimed.lower_bound)}: {lower}"),
    ]
    verdict = (
        "Both bounds hold and meet: the prices are exact."
        if is_proved
        else "Nothing is wrong. --prove also proves the lower bound, and so the prices."
    )
    return [*facts(pairs), verdict]
