"""Published case files: pglib-uc and UnitCommitment.jl."""

import warnings

from market_engine.intake.cases.document import read_document
from market_engine.intake.cases.entry import Entry, Reading
from market_engine.intake.cases.pglib import PGLIB_KEYS, pglib_case
from market_engine.intake.cases.ucjl import UCJL_KEYS, ucjl_case
from market_engine.intake.problems import FilePath
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.validation import validate_case


def read_case(path: FilePath, *, ignore_unsupported: bool = False) -> Case:
    """Read a pglib-uc or UnitCommitment.jl file, plain or gzipped.

    What the engine does not model raises `InputError`. With `ignore_unsupported` it is left out,
    and named in a warning.
    """
    case, notices = load_case(path, ignore_unsupported=ignore_unsupported)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return case


def load_case(path: FilePath, *, ignore_unsupported: bool = False) -> tuple[Case, list[str]]:
    """The case, and what its user should know about how it was read."""
    reading = Reading(path)
    document = read_document(reading)
    top = Entry(document, "", reading)
    if PGLIB_KEYS & document.keys():
        case = pglib_case(top)
    elif UCJL_KEYS & document.keys():
        case = ucjl_case(top)
    else:
        reading.refuse(
            "is neither a pglib-uc case (with 'time_periods' and 'thermal_generators') "
            "nor a UnitCommitment.jl case (with 'Parameters' and 'Buses')"
        )
    try:
        validate_case(case)
    except InputError as error:
        for problem in error.problems:
            reading.add(problem)
    return case, reading.finish(ignore_unsupported)
