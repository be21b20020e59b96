"""Parameters that several routes share, and the refusal of any that is unknown, repeated or empty."""

import re
from collections.abc import Collection, Iterator
from datetime import date
from typing import Annotated, Any, Literal, get_origin

from fastapi import Query, Request
from fastapi.dependencies.models import Dependant
from fastapi.exceptions import RequestValidationError
from pydantic import AfterValidator, BeforeValidator
from starlette.datastructures import ImmutableMultiDict

from market_engine.market.errors import InputError
from market_engine.market.limits import FIRST_YEAR, LAST_YEAR, MOST_NAME_CHARACTERS

TAKES_NO_BODY = "This request takes no body. Its parameters go in the address."
_MOST_NAMED = 20


def is_api(request: Request) -> bool:
    return request.scope["path"].startswith("/api/")


def require_declared_query(request: Request) -> None:
    """Refuse unknown or repeated query parameters, which FastAPI itself would ignore."""
    declared = {
        each.alias: each.field_info.annotation for each in _query_fields(request.scope["route"].dependant)
    }
    lists = [name for name, annotation in declared.items() if get_origin(annotation) is list]
    require_known(request.query_params, declared, lists, may_be_empty=not is_api(request))
    if request.method != "POST" and int(request.headers.get("content-length", 0)):
        raise InputError(TAKES_NO_BODY)


def require_known(
    given: ImmutableMultiDict[str, Any],
    known: Collection[str],
    repeatable: Collection[str] = (),
    *,
    may_be_empty: bool = False,
) -> None:
    """Refuse unknown, repeated and empty values. A browser sends empty fields, hence `may_be_empty`."""
    causes = {}
    for name in list(given)[: len(known) + _MOST_NAMED]:
        if name not in known:
            causes[name] = f"is not known here. This takes {', '.join(known) or 'no parameters'}"
        elif len(given.getlist(name)) > 1 and name not in repeatable:
            causes[name] = "is given more than once"
        elif not may_be_empty and not all(value.strip() for value in given.getlist(name)):
            causes[name] = "is empty. Give it a value, or leave it out"
    if causes:
        raise refusal(causes)


def refusal(causes: dict[str, str]) -> RequestValidationError:
    """The 422 for these parameters."""
    return RequestValidationError(
        [{"loc": ("request", name[:MOST_NAME_CHARACTERS]), "msg": why} for name, why in causes.items()]
    )


def _query_fields(dependant: Dependant) -> Iterator[Any]:
    yield from dependant.query_params
    for each in dependant.dependencies:
        yield from _query_fields(each)


def day_of(text: Any) -> date | None:
    """Parse an ISO date. An empty field gives `None`."""
    if not text:
        return None
    try:
        day = date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text, re.ASCII) else None
    except ValueError:
        day = None
    if day is None or not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"must be a day between the years {FIRST_YEAR} and {LAST_YEAR}, such as 2027-01-04")
    return day


def _name(text: str | None) -> str | None:
    if text and ("\0" in text or len(text) > MOST_NAME_CHARACTERS):
        raise ValueError("is not a name")
    return text or None


Day = Annotated[date, BeforeValidator(day_of)]
AnyDay = Annotated[date | None, BeforeValidator(day_of)]
Name = Annotated[str | None, AfterValidator(_name)]

First = Annotated[AnyDay, Query(alias="from", description="The first day.")]
Last = Annotated[AnyDay, Query(alias="to", description="The last day.")]
Version = Annotated[int | None, Query(ge=1, le=10**6, description="An earlier version of an amended day.")]
Before = Annotated[int | None, Query(ge=1, le=10**9, description="Only those with a lower number.")]
Whose = Annotated[Name, Query(description="For the operator: the participant whose view to take.")]
Format = Annotated[
    Literal["json", "csv"] | None, Query(alias="format", description="In place of the `Accept` header.")
]
