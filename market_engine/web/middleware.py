"""What every request goes through: its path is prepared, its answer gets safe headers, and it is logged."""

import time
from collections.abc import Callable
from urllib.parse import unquote

import anyio
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    # The charts and the reports style their own elements, but no script runs unless it is one of our files.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline';"
    " connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
LINGER_S = 5.0


class RequestMiddleware:
    def __init__(self, app: ASGIApp, log: Callable[[str], None]) -> None:
        self._app, self._log = app, log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # The server still knows a HEAD by its own scope, and leaves the body out.
        method = scope["method"]
        scope = {**scope, "method": "GET" if scope["method"] == "HEAD" else scope["method"]}
        # A name may hold a slash, so routes are matched with those still encoded; `Visit` decodes them.
        segments = map(unquote, scope["raw_path"].decode(errors="replace").split("/"))
        scope["path"] = "/".join(part.replace("%", "%25").replace("/", "%2F") for part in segments)
        headers, began_s, status = Headers(scope=scope), time.perf_counter(), 0
        is_sending = "expect" not in headers and (
            headers.get("content-length", "0") != "0" or "transfer-encoding" in headers
        )

        async def received() -> Message:
            nonlocal is_sending
            message = await receive()
            is_sending = message.get("more_body", False)
            return message

        async def sent(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, own = message["status"], MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    own.setdefault(name, value)
            elif is_sending and not message.get("more_body"):
                # A client that is still sending would lose the answer if its connection were closed now.
                await send({**message, "more_body": True})
                with anyio.move_on_after(LINGER_S):
                    while is_sending:
                        await received()
                message = {"type": "http.response.body"}
            await send(message)

        try:
            await self._app(scope, received, sent)
        finally:
            self._log(_line({**scope, "method": method}, status, time.perf_counter() - began_s))


def _line(scope: Scope, status: int, took_s: float) -> str:
    """A log line. It gives the route's pattern and not the URL, in which a token may have been pasted."""
    route = getattr(scope.get("route"), "path", None)
    words = (
        scope["client"][0] if scope.get("client") else "-",
        f"{scope['method']} {route}" if route and status != 405 else "(no such route)",
        str(status),
        f"{took_s * 1000:.0f} ms",
        scope.get("state", {}).get("who"),
    )
    return " ".join(filter(None, words))
