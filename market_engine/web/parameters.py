"""Parameters that several routes share."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import AfterValidator, BeforeValidator

from market_engine.market.validation.limits import FIRST_YEAR, LAST_YEAR, MOST_NAME_CHARACTERS


def day_of(text: Any) -> date | None:
    """A form's empty field is no day."""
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
