"""Serving the application with uvicorn."""

import socket
from collections.abc import Callable, Sequence

import anyio
import uvicorn

from market_engine.market.errors import InputError
from market_engine.web.app import create_app
from market_engine.web.visits import READERS, Site

LOOPBACK = ("127.0.0.1", "::1")
STOP_GRACE_S = 5


class WebServer(uvicorn.Server):
    """The HTTP server. It listens as soon as it is made, so its `url` is known even with port 0.

    Only `proxies` are believed about a client's address, and about whether it used TLS.
    """

    def __init__(
        self, site: Site, host: str, port: int, log: Callable[[str], None], proxies: Sequence[str] = LOOPBACK
    ) -> None:
        self._site, app = site, create_app(site, log)
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._socket = socket.create_server((host, port), family=family, backlog=2048)
        except OSError as error:
            cause = str(error.strerror or error).partition(" (while")[0]
            raise InputError(f"Cannot listen on {host}, port {port}: {cause}.") from None
        # Accepted sockets inherit this. Without it, an answer's body waits 40 ms behind its headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}"
        super().__init__(
            uvicorn.Config(
                app,
                ws="none",
                lifespan="off",
                log_config=None,
                access_log=False,  # It would log whole addresses.
                server_header=False,
                forwarded_allow_ips=list(proxies),
                timeout_graceful_shutdown=STOP_GRACE_S,
            )
        )

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        """Until SIGTERM, Ctrl-C or `should_exit`. Requests under way may finish."""
        with self._socket:
            super().run([self._socket])

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        anyio.to_thread.current_default_thread_limiter().total_tokens = READERS
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._site.is_stopping = True  # which ends every wait for a price round
        await super().shutdown(sockets)
