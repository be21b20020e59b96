"""What the ledger holds: entries in whole cents, the charge lines that they add up from, and invoices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_EVEN, Decimal
from typing import NamedTuple

from market_engine.market.names import SYSTEM_BUS
from market_engine.market.series import Series

DAY_AHEAD_KINDS = ("energy", "reserve", "uplift", "uplift_charge", "congestion_rent", "rounding")
KINDS = (*DAY_AHEAD_KINDS, "imbalance", "imbalance_charge", "adjustment", "real_time_uplift")

LARGEST_CENTS = 10**17
"""Far below what a 64-bit column holds, so that years of entries can still be summed."""


def to_cents(amount: float) -> int:
    """Round half to even, as by hand: floating-point error never decides which side of a half it is."""
    return int(Decimal(f"{amount:.8f}").scaleb(2).to_integral_value(ROUND_HALF_EVEN))


class Account(NamedTuple):
    """`unit` is `None` for what belongs to the participant as a whole, such as its fixed load."""

    participant: str
    unit: str | None = None


class LedgerEntry(NamedTuple):
    """Positive when paid to the participant. `unit` is `None` for fixed load, charges and the operator."""

    participant: str
    unit: str | None
    kind: str
    amount_cents: int


class ChargeLine(NamedTuple):
    """Part of an entry. MWh are positive when sold, so `amount` is `mwh × price_per_mwh` if it has them."""

    participant: str
    unit: str | None
    kind: str
    detail: str
    amount: float
    period: int | None = None
    bus: str | None = None
    mwh: float | None = None
    price_per_mwh: float | None = None


class Meter(NamedTuple):
    """What is metered: a unit or bid, or with no `unit` a participant's load at a bus."""

    participant: str
    unit: str | None
    bus: str

    @property
    def key(self) -> str | tuple[str, str]:
        """A unit keeps its meter when a correction changes its owner or its bus."""
        return self.unit or (self.participant, self.bus)

    def __str__(self) -> str:
        where = "" if self.bus == SYSTEM_BUS else f" at bus {self.bus}"
        return self.unit or f"the load of {self.participant}{where}"


class Readings(NamedTuple):
    """A meter's day: mean MW by period, `None` where there is no reading. A buyer's is what it took."""

    meter: Meter
    is_buyer: bool
    mw: Sequence[float | None]


ImbalancePrices = Mapping[str | None, Sequence[float | None]]
"""Imported prices by bus and period. Those under `None` hold at every bus that has none of its own."""


@dataclass(frozen=True)
class Posting:
    """Entries that are posted together, and sum to zero.

    `lines` leaves out those that are read off a stored series: schedules and demand at the published
    prices, and `imbalance_mwh` at the `imbalance_prices` of each meter's bus. A bus that has none there
    is settled at its published real-time prices.
    """

    entries: Sequence[LedgerEntry] = ()
    lines: Sequence[ChargeLine] = ()
    imbalance_mwh: Mapping[Meter, Series] = field(default_factory=dict)
    imbalance_prices: Mapping[str, Series] = field(default_factory=dict)


class PostedLine(NamedTuple):
    """A charge line as it is read back: a row of the view `posted_lines`, without its market."""

    day: date
    period: int | None
    participant: str
    unit: str | None
    bus: str | None
    kind: str
    mwh: float | None
    price_per_mwh: float | None
    amount: float
    detail: str
    posting: int


class InvoiceTerms(NamedTuple):
    """What the invoices of one run have in common. The days are the market's own."""

    through_day: date
    issued_at: datetime
    issue_day: date
    due_day: date
    currency: str


class Invoice(NamedTuple):
    """`amount_cents` is positive when owed to the participant. One that is not issued yet has no run."""

    number: int
    participant: str
    amount_cents: int
    digest: str
    terms: InvoiceTerms
    run_id: int | None = None
