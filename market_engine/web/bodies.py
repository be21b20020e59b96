"""Reading a request's body within the limits: a file, or one of the portal's forms."""

import base64
import hmac
from collections.abc import AsyncGenerator, AsyncIterator, Collection
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import datetime
from email.parser import Parser
from pathlib import PureWindowsPath
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import anyio
from fastapi import HTTPException, Request
from starlette.datastructures import FormData, Headers, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from market_engine.intake.problems import Upload
from market_engine.market.errors import InputError
from market_engine.operation.access.callers import PUBLIC
from market_engine.operation.access.permission import NotPermitted
from market_engine.web.limits import MB, UNPACKS_TO
from market_engine.web.parameters import TAKES_NO_BODY, refusal, require_known
from market_engine.web.visits import Visit

BODY_TIMEOUT_S = 120
SMALL_FORM_BYTES = 100_000
MOST_FIELDS = 2_000


class StaleForm(NotPermitted):
    """A form from this site, but without its session's CSRF token. `fields` are what it held."""

    def __init__(self, fields: list[tuple[str, str]]) -> None:
        super().__init__("This form is not from your session.")
        self.fields = fields


class SentForm(NamedTuple):
    data: FormData
    arrived_at: datetime


@asynccontextmanager
async def sent_file(visit: Visit, **options: Any) -> AsyncIterator[tuple[Upload | None, datetime]]:
    """The body itself, or the one file of a multipart body, and when it arrived. Only a POST has one."""
    request, site = visit.request, visit.site
    async with site.room_for_body(request, visit.caller):
        body = await _read(request, site.limits.body_bytes)
        async with site.arrival(visit.market) as arrived_at:
            if body and request.method != "POST":
                raise InputError(TAKES_NO_BODY)
            yield await _file(visit, body, options) if request.method == "POST" else None, arrived_at


@asynccontextmanager
async def sent_bytes(visit: Visit) -> AsyncIterator[bytes]:
    """A body that no gate is held against."""
    async with visit.site.room_for_body(visit.request, visit.caller):
        yield await _read(visit.request, visit.site.limits.body_bytes)


@asynccontextmanager
async def sent_form(
    visit: Visit, fields: Collection[str], repeatable: Collection[str] = ()
) -> AsyncIterator[SentForm]:
    """The form of a submission. It may be as large as a file if it has a field `file`."""
    _require_same_origin(visit.request)
    # A file that has been checked comes back in base64.
    file_bytes = visit.site.limits.body_bytes * 4 // 3 if "file" in fields else 0
    async with visit.site.room_for_body(visit.request, visit.caller):
        body = await _read(visit.request, SMALL_FORM_BYTES + file_bytes)
        async with visit.site.arrival(visit.market) as arrived_at:
            yield SentForm(await _form(visit, body, (*fields, "send", "edit"), repeatable), arrived_at)


async def read_form(visit: Visit, *fields: str, needs_session: bool = True) -> FormData:
    """Read a small form that is not a submission, and so needs no time of arrival."""
    _require_same_origin(visit.request)
    body = await _read(visit.request, SMALL_FORM_BYTES)
    return await _form(visit if needs_session else replace(visit, caller=PUBLIC), body, fields)


async def unsent_form(visit: Visit) -> list[tuple[str, str]]:
    """The fields of a small form that was turned away unread. A large or foreign one gives none."""
    try:
        _require_same_origin(visit.request)
        return await _as_text(await _parsed(visit.request, await _read(visit.request, SMALL_FORM_BYTES)))
    except (InputError, HTTPException):
        return []


async def _file(visit: Visit, body: bytes, options: dict[str, Any]) -> Upload:
    request = visit.request
    options = options | {"encoding": _charset(request.headers)}
    if not _is_multipart(request):
        return as_upload(visit, "body", body, **options)
    parts = (await _parts(request, body)).multi_items()
    if not (files := [part for _, part in parts if isinstance(part, UploadFile)]):
        raise InputError("The multipart body holds no file.")
    if fields := [name for name, part in parts if part is not files[0]]:
        why = "is a field of the body, which holds only the file. Parameters go in the address"
        raise refusal(dict.fromkeys(fields[:20], why))
    return await uploaded(
        visit, files[0], **options | {"encoding": _charset(files[0].headers) or options["encoding"]}
    )


def _charset(headers: Headers) -> str | None:
    charsets = [
        value
        for content_type in headers.getlist("content-type")
        for name, value in Parser().parsestr(f"Content-Type: {content_type}").get_params([])
        if name == "charset"
    ]
    require_known(FormData([("charset", str(each)) for each in charsets]), ["charset"])
    return charsets[0] if charsets else None


async def _form(
    visit: Visit, body: bytes, fields: Collection[str], repeatable: Collection[str] = ()
) -> FormData:
    """Parse a form. In a session, it must carry that session's CSRF token."""
    form = await _parsed(visit.request, body)
    sent = text_of(form, "csrf_token").encode(errors="replace")
    if visit.caller.name and not hmac.compare_digest(sent, visit.csrf_token.encode()):
        raise StaleForm(await _as_text(form))
    require_known(form, [*fields, "csrf_token"], repeatable, may_be_empty=True)
    if files := [
        name for name, part in form.multi_items() if isinstance(part, UploadFile) and name != "file"
    ]:
        raise refusal({files[0]: "must be text, not a file"})
    return form


async def _parsed(request: Request, body: bytes) -> FormData:
    if _is_multipart(request):
        return await _parts(request, body)
    try:
        pairs = parse_qsl(body.decode(errors="replace"), keep_blank_values=True, max_num_fields=MOST_FIELDS)
    except ValueError:
        raise InputError("The form has too many fields.") from None
    return FormData([*pairs])


async def _as_text(form: FormData) -> list[tuple[str, str]]:
    """A form's fields, with a chosen file as a page would carry it."""
    fields = [(name, part) for name, part in form.multi_items() if isinstance(part, str)]
    if isinstance(file := form.get("file"), UploadFile) and file.filename:
        fields = [(name, text) for name, text in fields if name not in ("name", "base64")]
        fields += [("name", file.filename), ("base64", base64.b64encode(await file.read()).decode())]
    return fields


def text_of(form: FormData, name: str) -> str:
    return value if isinstance(value := form.get(name), str) else ""


async def uploaded(visit: Visit, file: UploadFile, **options: Any) -> Upload:
    data = await file.read()
    await file.close()
    return as_upload(visit, file.filename or "", data, **options)


def as_upload(visit: Visit, name: str, data: bytes, **options: Any) -> Upload:
    """Wrap bytes as a file for the readers, within the size limit. `options` are those of `InputFile`."""
    most_bytes = visit.site.limits.body_bytes
    if len(data) > most_bytes:
        raise _too_large(most_bytes)
    name = "".join(filter(str.isprintable, PureWindowsPath(name).name))[-100:]
    return Upload(name or "file", data, UNPACKS_TO * most_bytes, **options)


def _require_same_origin(request: Request) -> None:
    """Refuse a form that the browser says came from another site. Signing in has no CSRF token yet."""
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
        request.headers, stream(), max_files=1, max_fields=MOST_FIELDS, max_part_size=len(body)
    )
    parser.spool_max_size = len(body) + 1  # so that no offer lies in a temporary file
    try:
        return await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise InputError(f"The multipart body cannot be read: {getattr(error, 'message', error)}") from None


def _too_large(most_bytes: int) -> HTTPException:
    return HTTPException(413, f"The body is larger than the limit of {most_bytes / MB:.3g} MB.")
