"""The receipt that a participant gets for each submission."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

ACCEPTED, LATE = "accepted", "late"


class Difference(NamedTuple):
    """One value that a change replaces, in words. `old` is empty for a new value, and `new` for a removed."""

    subject: str
    when: str
    what: str
    old: str
    new: str


class StoredReceipt(NamedTuple):
    """The receipt for a submission. A dry run's has no `number`.

    Each participant's are numbered apart, so that a number says nothing about what others sent.
    """

    number: int | None
    kind: str
    status: str
    received_at: datetime
    sha256: str
    message: str
    idempotency_key: str | None
    request_sha256: str
    warnings: Sequence[str]
    file: str | None = None
    changes: Sequence[Difference] = ()
