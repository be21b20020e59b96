"""Where a database is, and how to name it without its password."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from market_engine.market.errors import InputError

_POSTGRES = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(.*)", re.IGNORECASE | re.DOTALL)
_FORMS = "give the path of a SQLite file, or a URL like postgresql://user@host:5432/name"


@dataclass(frozen=True)
class Address:
    """`path` is set for a SQLite file. `shown` is safe to print."""

    url: URL = field(repr=False)
    shown: str
    path: Path | None = None

    def without_passwords(self, text: str) -> str:
        for password in _passwords(self.url):
            text = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", text)
        return text


def parse_address(text: str) -> Address:
    """An address that cannot be read is never repeated, since it may hold a password."""
    if found := _POSTGRES.fullmatch(text.strip()):
        return _postgres(found[1])
    text = text.removeprefix("sqlite:///")
    if text in ("", ":memory:") or re.search(r"://|^postgres(ql)?:|password\s*=", text, re.IGNORECASE):
        raise InputError(f"The database's address cannot be read: {_FORMS}")
    path = Path(text).expanduser().absolute()
    return Address(URL.create("sqlite", database=str(path)), text, path)


def _postgres(rest: str) -> Address:
    try:
        url = make_url(f"postgresql+psycopg://{_with_quoted_password(rest)}")
    except (ArgumentError, ValueError):
        raise InputError(f"The database's URL cannot be read: {_FORMS}") from None
    shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
    return Address(url, shown.render_as_string())


def _with_quoted_password(rest: str) -> str:
    """A bare @ in a password would otherwise make its tail the host, which errors repeat."""
    in_query = re.search(r"[?&]\w*password=", rest)
    end = in_query.start() if in_query else len(rest)
    login, at, place = rest[:end].rpartition("@")
    user, colon, password = login.partition(":")
    return f"{user}{colon}{quote(password, safe='%')}{at}{place}{rest[end:].replace('@', '%40')}"


def _passwords(url: URL) -> list[str]:
    in_query = [
        value for name, values in url.normalized_query.items() if "password" in name for value in values
    ]
    return [password for password in (url.password, *in_query) if password]
