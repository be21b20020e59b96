"""Other tools' cases: pglib-uc, UnitCommitment.jl, MATPOWER, PyPSA and RTS-GMLC."""

from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from market_engine.intake.cases.document import parse_document
from market_engine.intake.cases.entry import Entry, Reading
from market_engine.intake.cases.pglib import PGLIB_KEYS, pglib_case
from market_engine.intake.cases.rts_gmlc import tables_folder
from market_engine.intake.cases.ucjl import UCJL_KEYS, ucjl_case
from market_engine.intake.files import decoded, is_workbook, read_bytes
from market_engine.intake.limits import MOST_CASE_BYTES
from market_engine.intake.problems import FilePath
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.limits import MOST_LINEAR_PERIODS, MOST_PERIODS
from market_engine.market.look_ahead import part_of
from market_engine.market.remedies import Action, Option
from market_engine.market.validation import validate_case

if TYPE_CHECKING:
    from market_engine.intake.cases.rts_gmlc.system import PowerSystem

_NETCDF = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_DAY_MINUTES = 24 * 60


class CaseFile(NamedTuple):
    """A case cut into days, with its stated start, notices of how it was read, and the case uncut."""

    days: list[Case]
    starts_at: datetime | None
    notices: list[str]
    whole: Case


def load_network(network: Any, snapshots: Any, *, ignore_unsupported: bool) -> tuple[Case, list[str]]:
    """As `load_case`, for a `pypsa.Network` in memory."""
    from market_engine.intake.cases.pypsa.case import pypsa_case
    from market_engine.intake.cases.pypsa.in_memory import network_tables

    reading = Reading("network")
    case, _ = pypsa_case(network_tables(network, snapshots, reading), reading)
    _check_whole(case, reading, f"choose some with {Option('snapshots')}")
    return case, reading.finish(ignore_unsupported)


def load_case(path: FilePath, *, ignore_unsupported: bool = False) -> tuple[Case, list[str]]:
    """The case, and what its user should know about how it was read."""
    reading = Reading(path)
    case, _, has_days = _read(reading)
    _check_whole(case, reading, advice := f"{Action('market import')} makes it a run of days")
    if has_days and case.periods * case.period_minutes > 2 * _DAY_MINUTES and not _is_linear(case):
        reading.notice(
            f"its {case.periods:,} periods are cleared as one horizon, which may be slow; {advice}"
        )
    return case, reading.finish(ignore_unsupported)


def load_days(path: FilePath, *, ignore_unsupported: bool = False) -> CaseFile:
    """A PyPSA network is cut at each midnight. Any other case is one day, however long."""
    reading = Reading(path)
    case, starts_at, has_days = _read(reading, in_hours=True)
    days = _cut_at_midnights(case, starts_at, reading) if has_days else [case]
    for number, day in enumerate(days, 1):
        _check(day, reading, f"day {number}" if len(days) > 1 else "")
        if reading.messages:
            break
    return CaseFile(days, starts_at, reading.finish(ignore_unsupported), case)


def load_system(
    path: FilePath, first: date | None, last: date | None, *, ignore_unsupported: bool = False
) -> tuple["PowerSystem", list[str]]:
    """Some days of a folder in RTS-GMLC's format, or by default all."""
    from market_engine.intake.cases.rts_gmlc.system import read_system

    reading = Reading(path)
    system = read_system(tables_folder(path) or Path(path), reading, first, last)
    _check(system.case(), reading)
    return system, reading.finish(ignore_unsupported)


def _read(reading: Reading, in_hours: bool = False) -> tuple[Case, datetime | None, bool]:
    """The case, when it begins, and whether it is a run of days."""
    if not reading.upload and Path(reading.file, "buses.csv").is_file():
        return _pypsa_days(reading, None, in_hours)
    if folder := tables_folder(reading.source):
        from market_engine.intake.cases.rts_gmlc.system import read_system

        system = read_system(folder, reading, None, None, one_day_ahead=True)
        reading.notice(f"this is its first day, {system.first_day}; {Action('market import')} takes any")
        return system.case(), None, False
    data = read_bytes(reading, MOST_CASE_BYTES)
    name = reading.file.lower().removesuffix(".gz")
    if data.startswith(_NETCDF):
        return _pypsa_days(reading, data, in_hours)
    if data.startswith(b"MATLAB ") and b"MAT-file" in data[:32]:
        reading.refuse("is a MAT-file; write the case to a .m file with MATPOWER's savecase")
    is_json = data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    if not is_json and not is_workbook(data):
        from market_engine.intake.cases.matpower import matpower_case
        from market_engine.intake.cases.matpower.script import looks_like_script

        if name.endswith(".m") or looks_like_script(data):
            return matpower_case(decoded(data, reading), reading), None, False
    if not is_json and name.endswith(".nc"):
        reading.refuse("is not a NetCDF file, as PyPSA's export_to_netcdf writes")
    return _json_case(Entry(parse_document(data, reading), "", reading)), None, False


def _pypsa_days(reading: Reading, netcdf: bytes | None, in_hours: bool) -> tuple[Case, datetime | None, bool]:
    """As `_read`, for a NetCDF file, or else a folder of CSV files."""
    from market_engine.intake.cases.pypsa import case, csv_folder
    from market_engine.intake.cases.pypsa.netcdf import file_tables

    tables = csv_folder.folder_tables(reading) if netcdf is None else file_tables(netcdf, reading)
    return *case.pypsa_case(tables, reading, in_hours), True


def _json_case(top: Entry) -> Case:
    if PGLIB_KEYS & top.values.keys():
        return pglib_case(top)
    if UCJL_KEYS & top.values.keys():
        return ucjl_case(top)
    raise top.reading.refusal(
        "is neither a pglib-uc case (with 'time_periods' and 'thermal_generators') "
        "nor a UnitCommitment.jl case (with 'Parameters' and 'Buses')"
    )


def _cut_at_midnights(case: Case, starts_at: datetime | None, reading: Reading) -> list[Case]:
    into_day = starts_at.hour * 60 + starts_at.minute + starts_at.second / 60 if starts_at else 0
    if _DAY_MINUTES % case.period_minutes or into_day % case.period_minutes:
        reading.refuse(f"its periods of {case.period_minutes} minutes do not meet at midnight")
    length = _DAY_MINUTES // case.period_minutes
    firsts = range(-int(into_day // case.period_minutes), case.periods, length)
    return [part_of(case, range(max(first, 0), min(first + length, case.periods))) for first in firsts]


def _is_linear(case: Case) -> bool:
    return all(offer.is_linear for offer in case.offers)


def _check_whole(case: Case, reading: Reading, advice: str) -> None:
    if case.periods > (most := MOST_LINEAR_PERIODS if _is_linear(case) else MOST_PERIODS):
        reading.add(f"has {case.periods:,} periods, and one clearing takes up to {most:,}; {advice}")
    else:
        _check(case, reading)


def _check(case: Case, reading: Reading, at: str = "") -> None:
    try:
        validate_case(case)
    except InputError as error:
        for problem in error.problems:
            reading.add(problem, at)
