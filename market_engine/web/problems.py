"""Whatever goes wrong, as an RFC 9457 problem. The portal shows the same as a page."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from market_engine.intake.faults import Fault, faults_of
from market_engine.market.errors import FormatError, InputError, StoreError
from market_engine.operation.access.callers import NotFound, NotSignedIn
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.inputs.changes import Overtaken

MEDIA_TYPE = "application/problem+json"
_STATUSES = (
    (NotSignedIn, 401),
    (NotPermitted, 403),
    (NotFound, 404),
    (TooLate, 409),
    (Overtaken, 429),
    (InputError, 422),
)


@dataclass(frozen=True)
class Problem:
    status: int
    detail: str
    faults: list[Fault] = field(default_factory=list)
    headers: Mapping[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return HTTPStatus(self.status).phrase

    def to_dict(self) -> dict[str, Any]:
        errors = [
            {"row": f.row, "field": f.field, "unit": f.subject, "detail": f.detail} for f in self.faults
        ]
        head = {"type": "about:blank", "title": self.title, "status": self.status, "detail": self.detail}
        return head | {"errors": errors}


def problem_of(error: Exception, file: str | None, worded: Callable[[str], str]) -> Problem:
    """`file` is the name of the upload that was being read. `worded` puts its remedies into words."""
    if isinstance(error, HTTPException):
        return Problem(error.status_code, error.detail, headers=error.headers or {})
    if isinstance(error, RequestValidationError):
        # The message of a wrong value does not quote it, and it may be a token in the wrong place.
        faults = [
            Fault(each["msg"].removeprefix("Value error, "), field=str(each["loc"][1]))
            for each in error.errors()
        ]
        return Problem(422, "; ".join(f"{fault.field}: {fault.detail}" for fault in faults), faults)
    if isinstance(error, StoreError | FormatError):
        logging.getLogger("market_engine").error("%s", error)
        return Problem(503, "The database is not available. Try again shortly.", headers={"Retry-After": "5"})
    if not isinstance(error, InputError):
        return Problem(500, "A fault in market-engine. The server's log has the details.")
    status = next(status for kind, status in _STATUSES if isinstance(error, kind))
    problems = list(map(worded, error.problems))
    detail = problems[0] if len(problems) == 1 else f"{len(problems):,} faults. The first: {problems[0]}"
    faults = faults_of(problems, file or "\0") if status in (403, 422) else []
    return Problem(status, detail, faults, {"WWW-Authenticate": "Bearer"} if status == 401 else {})
