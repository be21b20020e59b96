"""Calling a market's HTTP API, and outlasting its outages."""

import http.client
import json
import time
from collections.abc import Callable
from urllib.parse import quote, urlsplit

from market_engine.market.errors import InputError, MarketError

LONGEST_PAUSE_S = 2.0
_FIRST_PAUSE_S = 0.1
_TIMEOUT_S = 60.0
_MOST_BYTES = 200_000_000


class RefusedRequest(MarketError):
    """The server has refused a request, and would do so again."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


class ApiClient:
    """One market's API. It follows no redirect and uses no proxy, so the token goes to `url` alone.

    While the server is down or busy, it tries again for as long as it takes. `report` writes the log.
    """

    def __init__(self, url: str, market: str, token: str, report: Callable[[str], None]) -> None:
        kinds = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
        try:
            parts = urlsplit(url)
            if not parts.hostname or parts.username or parts.query:
                raise ValueError
            self._connection = kinds[parts.scheme](parts.netloc, timeout=_TIMEOUT_S)
        except (KeyError, ValueError, http.client.InvalidURL):
            raise InputError("The URL must be the server's own, such as https://market.example.") from None
        if not (token.isascii() and token.isprintable()):
            raise InputError("The token has characters that no token has.")
        self.is_exposed = parts.scheme == "http" and parts.hostname not in ("127.0.0.1", "::1", "localhost")
        self._root = f"{quote(parts.path.rstrip('/'), safe='/%')}/api/v1/markets/{quote(market, safe='')}"
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.report = report

    def call(self, path: str, body: str | None = None) -> bytes:
        """GET a path within the market, or POST JSON to it. Raises `RefusedRequest`."""
        pause_s, failures = _FIRST_PAUSE_S, 0
        while True:
            try:
                status, content = self._once(path, body)
                if status != 429 and status < 500:
                    break
                cause = _detail(status, content)
            except (OSError, http.client.HTTPException) as error:
                self._connection.close()
                cause = str(getattr(error, "strerror", None) or error)
            # The first failure may be only an idle connection that the server has dropped.
            if (failures := failures + 1) == 2:
                self.report(f"The server does not answer ({cause}); trying again")
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, LONGEST_PAUSE_S)
        if failures >= 2:
            self.report("The server answers again")
        if status >= 300:
            raise RefusedRequest(_detail(status, content), status)
        return content

    def _once(self, path: str, body: str | None) -> tuple[int, bytes]:
        method, data = ("GET", None) if body is None else ("POST", body.encode())
        self._connection.request(method, self._root + path, data, self._headers)
        response = self._connection.getresponse()
        content = response.read(_MOST_BYTES)
        if response.length or len(content) == _MOST_BYTES:
            raise http.client.IncompleteRead(b"")
        response.close()
        return response.status, content


def _detail(status: int, content: bytes) -> str:
    try:
        return f"status {status}: {json.loads(content)['detail']}"
    except (ValueError, LookupError, TypeError):
        return f"status {status}"
