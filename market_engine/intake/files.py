"""A file's bytes, unpacked and within a size limit. Its kind is told by its contents, never its name."""

import io
import os
import zlib
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

from market_engine.intake.limits import MB
from market_engine.intake.problems import Problems, listed
from market_engine.market.validation.values import shown

if TYPE_CHECKING:
    from zipfile import ZipInfo

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MOST_WRAPPERS = 2
_MOST_MEMBERS = 1_000
_NOTE_WORDS = ("readme", "read_me", "licen", "copying", "disclaimer", ".pdf")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF document; download the data as CSV or .xlsx",
    b"PAR1": "a Parquet file; save it as CSV",
    b"SQLite format 3": "a database, not an input file",
    b"\xfd7zXZ": "an xz archive; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"BZh9": "a bzip2 archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"PK\x05\x06": "an empty archive",
}


def is_workbook(data: bytes) -> bool:
    """Whether what `read_bytes` gave is an .xlsx file, the only archive that it leaves packed."""
    return data.startswith(_ZIP)


def read_bytes(problems: Problems, most_bytes: int) -> bytes:
    """The contents of the file, or of the one file packed in it."""
    data = _read_file(problems, most_bytes)
    for _ in range(_MOST_WRAPPERS + 1):
        unpacked = _unpack(data, problems, most_bytes)
        if unpacked is None:
            break
        data = unpacked
    else:
        problems.refuse(f"is packed more than {_MOST_WRAPPERS} times over; unpack it first")
    for magic, kind in _UNREADABLE.items():
        if data.startswith(magic):
            problems.refuse(f"is {kind}")
    if not data or data.isspace():
        problems.refuse("is empty")
    return data


def _too_large(most_bytes: int) -> str:
    return f"larger than the limit of {most_bytes / MB:g} MB"


def _read_file(problems: Problems, most_bytes: int) -> bytes:
    try:
        with open(problems.file, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so it is read up to the limit.
            data = b"" if size > most_bytes else file.read(size or most_bytes + 1)
    except (OSError, ValueError) as error:
        problems.refuse(f"cannot be read: {getattr(error, 'strerror', None) or error}")
    if max(size, len(data)) > most_bytes:
        problems.refuse(f"is {_too_large(most_bytes)}")
    return data


def _unpack(data: bytes, problems: Problems, most_bytes: int) -> bytes | None:
    if not data.startswith((_GZIP, _ZIP)):
        return None
    import gzip
    import zipfile

    try:
        if data.startswith(_GZIP):
            return _measured(lambda: gzip.open(io.BytesIO(data)), problems, most_bytes)
        archive = zipfile.ZipFile(io.BytesIO(data))
        member = _only_member(archive.infolist(), problems, most_bytes)
        return None if member is None else _measured(lambda: archive.open(member), problems, most_bytes)
    except (
        OSError,
        EOFError,
        zlib.error,
        zipfile.BadZipFile,
        RuntimeError,
        UnicodeError,
        OverflowError,
    ) as error:
        problems.refuse(f"is a damaged or locked archive: {shown(str(error))}")


def _measured(opener: Callable[[], IO[bytes] | Any], problems: Problems, most_bytes: int) -> bytes:
    """Measure before keeping anything, since a small archive can unpack to more than memory holds."""
    size = 0
    with opener() as stream:
        while chunk := stream.read(MB):
            size += len(chunk)
            if size > most_bytes:
                problems.refuse(f"unpacked, is {_too_large(most_bytes)}")
    with opener() as stream:
        return stream.read(size)


def _only_member(members: "list[ZipInfo]", problems: Problems, most_bytes: int) -> "ZipInfo | None":
    """The one table in an archive, or `None` for a workbook."""
    if len(members) > _MOST_MEMBERS:
        problems.refuse(f"holds {len(members):,} files; the limit is {_MOST_MEMBERS:,}")
    if sum(member.file_size for member in members) > most_bytes:
        problems.refuse(f"unpacked, is {_too_large(most_bytes)}")
    if any(member.compress_type not in (0, 8) for member in members):
        problems.refuse("is packed by another method than deflate; unpack it first")
    names = {member.filename for member in members}
    if "[Content_Types].xml" in names:
        return None
    if {"mimetype", "content.xml"} <= names:
        problems.refuse("is an OpenDocument file; save it as .xlsx or CSV")
    files = [member for member in members if not member.is_dir() and not _is_hidden(member.filename)]
    tables = [member for member in files if not any(word in member.filename.lower() for word in _NOTE_WORDS)]
    if len(tables or files) != 1:
        found = listed(shown(member.filename) for member in files) or "no file"
        problems.refuse(f"must hold one table, but holds {found}; unpack it and give one file at a time")
    return (tables or files)[0]


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith(".")
