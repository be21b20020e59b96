"""Reading a request's body within the limits: a file, or one of the portal's forms."""

import hmac
from collections.abc import AsyncGenerator
from pathlib import PureWindowsPath
from urllib.parse import parse_qsl

import anyio
from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from market_engine.intake.problems import Upload
from market_engine.market.errors import InputError
from market_engine.operation.permission import NotPermitted
from market_engine.web.limits import MB, UNPACKS_TO
from market_engine.web.visits import Visit

BODY_TIMEOUT_S = 120
SMALL_FORM_BYTES = 100_000
_MOST_FIELDS = 2_000


async def read_file(visit: Visit) -> Upload:
    """The body itself, or the one file of a multipart body."""
    request = visit.request
    body = await _read(request, visit.site.limits.body_bytes)
    if not _is_multipart(request):
        return as_upload(visit, "body", body)
    files = [part for part in (await _parts(request, body)).values() if isinstance(part, UploadFile)]
    if not files:
        raise InputError("The multipart body holds no file.")
    return await uploaded(visit, files[0])


async def read_form(visit: Visit, *, with_file: bool = False) -> FormData:
    """It must come from one of our own pages, and in a session carry that session's CSRF token."""
    request = visit.request
    _require_same_origin(request)
    # A file that has been checked comes back in base64.
    body = await _read(request, SMALL_FORM_BYTES + with_file * visit.site.limits.body_bytes * 4 // 3)
    if _is_multipart(request):
        form = await _parts(request, body)
    else:
        try:
            pairs = parse_qsl(
                body.decode(errors="replace"), keep_blank_values=True, max_num_fields=_MOST_FIELDS
            )
        except ValueError:
            raise InputError("The form has too many fields.") from None
        form = FormData([*pairs])
    sent = text_of(form, "csrf_token").encode(errors="replace")
    if visit.caller.name and not hmac.compare_digest(sent, visit.csrf_token.encode()):
        raise NotPermitted(
            "This form is not from your session. Go back, load the page again, and send it anew."
        )
    return form


def text_of(form: FormData, name: str) -> str:
    return value if isinstance(value := form.get(name), str) else ""


async def uploaded(visit: Visit, file: UploadFile) -> Upload:
    data = await file.read()
    await file.close()
    return as_upload(visit, file.filename or "", data)


def as_upload(visit: Visit, name: str, data: bytes) -> Upload:
    most_bytes = visit.site.limits.body_bytes
    if len(data) > most_bytes:
        raise _too_large(most_bytes)
    name = "".join(filter(str.isprintable, PureWindowsPath(name).name))[-100:]
    return Upload(name or "file", data, UNPACKS_TO * most_bytes)


def _require_same_origin(request: Request) -> None:
    """A browser says where a form came from. This also guards signing in, which has no session yet."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site is not None:
        is_ours = site in ("same-origin", "none")
    else:
        is_ours = origin is None or origin.partition("://")[2] == request.headers.get("host")
    if not is_ours:
        raise NotPermitted("This form was sent from another site.")


async def _read(request: Request, most_bytes: int) -> bytes:
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise _too_large(most_bytes)
    body = bytearray()
    try:
        with anyio.fail_after(BODY_TIMEOUT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most_bytes:
                    raise _too_large(most_bytes)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"The body did not all arrive within {BODY_TIMEOUT_S} s.") from None
    return bytes(body)


def _is_multipart(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


async def _parts(request: Request, body: bytes) -> FormData:
    async def stream() -> AsyncGenerator[bytes]:
        for start in range(0, len(body), MB):
            yield body[start : start + MB]
            await anyio.lowlevel.checkpoint()

    parser = MultiPartParser(
        request.headers, stream(), max_files=1, max_fields=_MOST_FIELDS, max_part_size=len(body)
    )
    parser.spool_max_size = len(body) + 1  # so that no offer lies in a temporary file
    try:
        return await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise InputError(f"The multipart body cannot be read: {getattr(error, 'message', error)}") from None


def _too_large(most_bytes: int) -> HTTPException:
    return HTTPException(413, f"The body is larger than the limit of {most_bytes / MB:.3g} MB.")
