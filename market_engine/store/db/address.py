"""Where a database is, and how to name it without its password."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from market_engine.market.errors import InputError, MarketError

_POSTGRES_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(.*)", re.IGNORECASE | re.DOTALL)
_POSTGRES_KEYWORDS = re.compile(r"(?:^|\s)(?:host|hostaddr|port|dbname|user|password|service|sslmode)\s*=")
_UNREADABLE = (
    "The database's address cannot be read: give the path of a SQLite file, a URL like"
    " postgresql://user@host:5432/name, or settings like 'host=HOST dbname=NAME'"
)


@dataclass(frozen=True)
class Address:
    """`path` is set for a SQLite file, and libpq's `parameters` for Postgres. `shown` is safe to print."""

    shown: str
    path: Path | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def without_passwords(self, text: str) -> str:
        for name, password in self.parameters.items():
            if "password" in name and password:
                text = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", text)
        return text


def parse_address(text: str) -> Address:
    """An address that cannot be read is never repeated, since it may hold a password."""
    if url := _POSTGRES_URL.fullmatch(text.strip()):
        return _postgres(_by_libpq(f"postgresql://{url[1]}") or _by_sqlalchemy(url[1]))
    if _POSTGRES_KEYWORDS.search(text) and "://" not in text and not os.path.exists(text):
        return _postgres(_by_libpq(text))
    text = text.removeprefix("sqlite:///")
    if text in ("", ":memory:") or re.search(r"://|^postgres(ql)?:|password\s*=", text, re.IGNORECASE):
        raise InputError(_UNREADABLE)
    return Address(text, Path(text).expanduser().absolute())


def _postgres(parameters: Mapping[str, Any] | None) -> Address:
    if parameters is None:
        raise InputError(_UNREADABLE)
    hosts = parameters.get("host", parameters.get("hostaddr", "")).split(",")
    ports = str(parameters.get("port", "")).split(",")
    places = ",".join(
        (f"[{host}]" if ":" in host else quote(host, safe="")) + (f":{port}" if port else "")
        for host, port in zip(hosts, ports * len(hosts), strict=False)
    )
    user, name = parameters.get("user"), parameters.get("dbname")
    shown = f"postgresql://{f'{user}@' if user else ''}{places}{f'/{name}' if name else ''}"
    return Address(shown, parameters=parameters)


def _by_libpq(text: str) -> dict[str, Any] | None:
    """`None` where the driver refuses the text, or plainly takes a part of it for another."""
    try:
        import psycopg
    except ImportError:
        raise MarketError(
            "Postgres needs a driver: install market-engine with its extra, [postgres]"
        ) from None
    try:
        found: dict[str, Any] = psycopg.conninfo.conninfo_to_dict(text)
    except (psycopg.Error, UnicodeError):
        return None
    # A password with a bare @ or / spills into the host, the port or the name, which errors would repeat.
    is_misread = (
        re.search(r"^[^/@][^/]*@|^[^:]*:\d+$", found.get("host", ""))
        or not re.fullmatch(r"[\d,]*", found.get("port", ""))
        or re.search(r"@.*/", found.get("dbname", ""))
        or "-c+" in found.get("options", "")
    )
    return None if is_misread else found


def _by_sqlalchemy(rest: str) -> dict[str, Any] | None:
    """URLs that libpq does not take: an unescaped password, `+` for a space, `?host=a:5432&host=b:5432`."""
    import psycopg

    query = re.search(r"[?&]\w+=[^@]*$|[?&]\w*(?:password|cert|key|file|user)=", rest)
    end = query.start() if query else len(rest)
    login, at, place = rest[:end].rpartition("@")
    user, colon, password = login.partition(":")
    password = quote(password, safe="%", errors="replace")
    escaped = f"{user}{colon}{password}{at}{place}{rest[end:].replace('@', '%40')}"
    with suppress(ArgumentError, ValueError, psycopg.Error):
        url = make_url(f"postgresql+psycopg://{escaped}")
        return _by_libpq(psycopg.conninfo.make_conninfo(**url.get_dialect()().create_connect_args(url)[1]))
    return None
