"""Reading other tools' cases."""

import warnings
from os import fspath
from typing import Any

from market_engine.intake.cases import load_case, load_network
from market_engine.intake.problems import FilePath, InputFile
from market_engine.library.remedies import keywords
from market_engine.market.case import Case


def read_case(path: FilePath, *, ignore_unsupported: bool = False, encoding: str | None = None) -> Case:
    """Read a pglib-uc, UnitCommitment.jl, MATPOWER or PyPSA file, plain or gzipped.

    What the engine does not model raises `InputError`. With `ignore_unsupported` it is left out,
    and named in a warning. Text is UTF-8, unless `encoding` names another.
    """
    file = InputFile(fspath(path), encoding=encoding)
    with keywords("ignore_unsupported", "encoding") as worded:
        case, notices = load_case(file, ignore_unsupported=ignore_unsupported)
    for notice in notices:
        warnings.warn(worded(notice), stacklevel=2)
    return case


def from_pypsa(network: Any, *, snapshots: Any = None, ignore_unsupported: bool = False) -> Case:
    """A `pypsa.Network` as a case, over all its snapshots or over those given, such as "2027-01-02".

    What the engine does not model raises `InputError`. With `ignore_unsupported` it is left out,
    and named in a warning.
    """
    with keywords("ignore_unsupported", "snapshots") as worded:
        case, notices = load_network(network, snapshots, ignore_unsupported=ignore_unsupported)
    for notice in notices:
        warnings.warn(worded(notice), stacklevel=2)
    return case
