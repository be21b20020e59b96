"""A file's bytes, unpacked and within a size limit. Its kind is told by its contents, never its name."""

import codecs
import io
import math
import os
import re
import zlib
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from market_engine.intake.limits import MB
from market_engine.intake.problems import Problems, listed
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.values import shown

if TYPE_CHECKING:
    from zipfile import ZipInfo

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
XLS = b"\xd0\xcf\x11\xe0"
_UNPACKED = " when unpacked"
_MOST_WRAPPERS = 2
_MOST_MEMBERS = 1_000
_NOTE_WORDS = ("readme", "read_me", "licen", "copying", "disclaimer", ".pdf")
_ESCAPE_CODECS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7")
"""Python lists these among its text encodings, but no file is saved in them, and some take very long."""

_UNREADABLE = {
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
    """Whether what `read_bytes` gave is a workbook, the only archive that it leaves packed."""
    return data.startswith((_ZIP, XLS))


def read_bytes(problems: Problems, most_bytes: int, most_rows: float = math.inf) -> bytes:
    """The contents of the file, or of the one file packed in it."""
    upload = problems.upload
    limits = _SizeLimits(
        problems, min(most_bytes, upload.most_unpacked_bytes) if upload else most_bytes, most_rows
    )
    data = limits.read(io.BytesIO(upload.data)) if upload else _read_file(limits)
    for _ in range(_MOST_WRAPPERS + 1):
        unpacked = _unpack(data, limits)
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


def decoded(data: bytes, problems: Problems) -> str:
    """The text of a file, in the encoding that its user names, or else in UTF-8."""
    encoding = problems.source.encoding or "UTF-8"
    try:
        if codecs.lookup(encoding).name in _ESCAPE_CODECS:
            raise LookupError(encoding)
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
    except UnicodeDecodeError as error:
        # A null marks the place. It is no part of any text, though UTF-16 read as UTF-8 is full of them.
        text = data[: error.start].decode(encoding, "replace") + "\0"
    except (LookupError, ValueError):
        problems.refuse(f"{shown(encoding)} is not a text encoding; try cp1252, utf-16 or cp932")
    if (end := text.find("\0")) >= 0:
        row = 1 + sum(1 for _ in re.finditer(r"\r\n?|\n", text[:end]))
        problems.refuse(
            f"is not {encoding} text; save it as UTF-8, or name its encoding with {Option('encoding')}, such"
            " as cp1252 (Western Windows), utf-16 (Excel's Unicode text) or cp932 (Japanese)",
            f"row {row}",
        )
    return text


def in_utf8(data: bytes, problems: Problems) -> bytes:
    """As `decoded`, but as bytes. Plain ASCII is not copied."""
    if problems.source.encoding or not data.isascii() or b"\0" in data:
        return decoded(data, problems).encode()
    return data.rstrip(b"\x1a")


class _SizeLimits(NamedTuple):
    problems: Problems
    most_bytes: int
    most_rows: float

    def check_size(self, size: int, state: str = "") -> None:
        if size > self.most_bytes:
            self.problems.refuse(f"is larger than the limit of {self.most_bytes / MB:g} MB{state}")

    def read(self, stream: IO[bytes] | Any, state: str = "") -> bytes:
        """Read a stream, measuring it first: a small archive can unpack to more than memory holds."""
        size = feeds = returns = 0
        is_text = not stream.read(4).startswith((_GZIP, _ZIP, XLS))
        stream.seek(0)
        while chunk := stream.read(MB):
            size += len(chunk)
            self.check_size(size, state)
            if is_text and self.most_rows < self.most_bytes:
                feeds += chunk.count(b"\n")
                returns += 0 if feeds else chunk.count(b"\r")
            if max(feeds, returns) > self.most_rows:
                self.problems.refuse(f"has more than the limit of {self.most_rows:,} rows")
        stream.seek(0)
        return stream.read(size)


def _read_file(limits: _SizeLimits) -> bytes:
    try:
        with open(limits.problems.file, "rb") as file:
            limits.check_size(os.fstat(file.fileno()).st_size)
            return limits.read(file if file.seekable() else io.BytesIO(file.read(limits.most_bytes + 1)))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        limits.problems.refuse(f"cannot be read: {getattr(error, 'strerror', None) or error}")


def _unpack(data: bytes, limits: _SizeLimits) -> bytes | None:
    if not data.startswith((_GZIP, _ZIP)):
        return None
    import gzip
    import zipfile

    try:
        if data.startswith(_GZIP):
            return limits.read(gzip.open(io.BytesIO(data)), _UNPACKED)
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_size(sum(member.file_size for member in archive.infolist()), _UNPACKED)
        member = _only_member(archive.infolist(), limits.problems)
        return None if member is None else limits.read(archive.open(member), _UNPACKED)
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        OverflowError,
        RuntimeError,
        zlib.error,
        zipfile.BadZipFile,
    ) as error:
        limits.problems.refuse(f"is a damaged or locked archive: {shown(str(error))}")


def _only_member(members: "list[ZipInfo]", problems: Problems) -> "ZipInfo | None":
    """The one table in an archive, or `None` for a workbook."""
    if len(members) > _MOST_MEMBERS:
        problems.refuse(f"holds {len(members):,} files; the limit is {_MOST_MEMBERS:,}")
    if any(member.compress_type not in (0, 8) for member in members):
        problems.refuse("is packed by another method than deflate; unpack it first")
    names = {member.filename for member in members}
    if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names:
        return None
    files = [member for member in members if not member.is_dir() and not _is_hidden(member.filename)]
    tables = [member for member in files if not any(word in member.filename.lower() for word in _NOTE_WORDS)]
    if len(tables or files) != 1:
        found = listed(shown(member.filename) for member in files) or "no file"
        problems.refuse(f"must hold one table, but holds {found}; unpack it and give one file at a time")
    return (tables or files)[0]


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith(".")
