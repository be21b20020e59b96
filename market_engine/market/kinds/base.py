"""The base class of every offer: all that the market asks of a kind, outside the solvers and the checker."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from market_engine.market.attributes import (
    Quantity,
    declared_fields,
    field_problems,
    in_periods,
    joined_fields,
)
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserves import ReserveOffer, ReserveProduct, reserve_offer_problems
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.market.values import price_limit_problems

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.register import RegisteredUnit
    from market_engine.market.result import Ending, Plan, Result


AT_A_BUS = "its MW at bus "
"""How the column of a `Figure` begins that is a converter's size at one of its other buses."""


class Figure(NamedTuple):
    """One of an offer's numbers, under its column in an offers file."""

    column: str
    quantity: Quantity
    value: PerPeriod


@dataclass(frozen=True)
class Offer(ABC):
    """An offer or bid of any kind.

    A kind declares its fields with `Attribute`s, and gives `size_mw`, `prices` and `capped`. The other
    methods have defaults, which suit a seller whose days are independent.
    """

    kind: ClassVar[str]
    """Its name in files, results and the database."""
    title: ClassVar[str]
    noun: ClassVar[str] = "unit"
    is_order: ClassVar[bool] = False
    """Whether it is an order, which is for one day, and whose name is free again afterwards."""
    is_plant: ClassVar[bool] = True
    """Whether a physical unit stands behind it, which the operator must have registered or entered."""

    name: str
    _: KW_ONLY
    participant: str = ""
    bus: str = SYSTEM_BUS

    def __post_init__(self) -> None:
        if not self.participant:
            object.__setattr__(self, "participant", self.name)

    # What it offers

    @property
    @abstractmethod
    def size_mw(self) -> PerPeriod:
        """The most that it sells, or for a buyer buys."""

    @abstractmethod
    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        """Each of its energy prices, with the words that name it."""

    @property
    def is_buyer(self) -> bool:
        return False

    @property
    def is_virtual(self) -> bool:
        """Whether nothing stands behind it, so that it delivers zero. Such a kind has a field `virtual`."""
        return getattr(self, "virtual", False)

    @property
    def is_linear(self) -> bool:
        """Whether it is cleared as a linear program, with no integer decision."""
        return False

    @property
    def other_buses(self) -> Mapping[str, PerPeriod]:
        """By further bus, the MW that it gives there for each MW that it takes at its own."""
        return {}

    @property
    def result_kind(self) -> str:
        """Its kind in a result, which also says whether it is a buyer."""
        return self.kind

    def other_buses_mw(self, output_mw: Sequence[float]) -> dict[str, Series]:
        """What it supplies at each further bus, given what it supplies at its own."""
        return {
            bus: tuple(
                0.0 - mw * by for mw, by in zip(output_mw, by_period(ratio, len(output_mw)), strict=True)
            )
            for bus, ratio in sorted(self.other_buses.items())
        }

    @property
    def description(self) -> str:
        return f"virtual {self.kind}" if self.is_virtual else self.kind

    @property
    def reserve_offers(self) -> Sequence[ReserveOffer]:
        """A kind that can hold reserve has a field `reserves`."""
        return getattr(self, "reserves", ())

    @property
    def peak_mw(self) -> float:
        return max(by_period(self.size_mw, 1))

    @property
    def price_range(self) -> tuple[float, ...]:
        """Its lowest and highest price, if it states any."""
        prices = [price for _, own in self.prices() for price in by_period(own, 1)]
        return min(prices), max(prices)

    @property
    def dearest_price(self) -> float:
        """The price of its dearest MW, which the register may cap."""
        return max(self.price_range, default=0.0)

    def figures(self) -> Iterator[Figure]:
        """The numbers that are held against limits on size and cost."""
        for field in declared_fields(self.__class__):
            if field.attribute.quantity and (value := getattr(self, field.name)) is not None:
                yield Figure(field.column, field.attribute.quantity, value)

    # What is valid

    def value_problems(self, periods: int | None) -> Iterator[str]:
        """What is wrong with each field, taken alone. `periods` is `None` for a standing offer."""
        yield from field_problems(self, periods)
        if self.reserve_offers != ():
            yield from reserve_offer_problems(self.reserve_offers, periods)

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        """Values that are each sound, but not together."""
        return iter(())

    def price_problems(self, price_cap: float, price_floor: float) -> Iterator[str]:
        for name, price in self.prices():
            yield from price_limit_problems(name, price, price_cap, price_floor)

    def all_in_costs(self, period_h: float) -> Iterator[tuple[str, float]]:
        """Costs per MWh with fixed costs counted in, each with the words for what is counted."""
        return iter(())

    def why_infeasible(self, periods: int, period_h: float) -> str | None:
        """Why no schedule can keep its limits, where that is plain without a solver."""
        return None

    @property
    def may_be_infeasible(self) -> bool:
        """Whether only a solver can tell that some schedule keeps its limits."""
        return False

    # How it enters a case

    @abstractmethod
    def capped(self, caps_mw: Series) -> Self:
        """The offer under an outage or a forecast."""

    def resolved(self, case: "Case") -> Self:
        """The offer as it is cleared and checked, with all that the case implies for it spelled out."""
        if self.name not in case.available_mw:
            return self
        return self.capped(by_period(case.available_mw[self.name], case.periods))

    def curve_error_per_mwh(self, case: "Case") -> float:
        """How far its resolved prices can be from those of its curve."""
        return 0.0

    def offering_only(self, products: Sequence[ReserveProduct]) -> Self:
        """A standing offer, less its offers of products that the market has since dropped."""
        names = {product.name for product in products} if self.reserve_offers else ()
        return self._with_reserves([each for each in self.reserve_offers if each.product in names])

    # What it carries from one day to the next

    @property
    def opening_state(self) -> Any:
        """The state in which it enters the day, or `None` for a kind that has none."""
        return None

    def closing_state(self, case: "Case", result: "Result") -> Any:
        """The state in which it ends a case."""
        return None

    def with_opening_state(self, state: object) -> Self:
        """The offer in exactly that state. The state of another kind changes nothing."""
        return self

    def opening_from(self, state: object) -> Self:
        """The offer in the nearest state that it allows, since it may have changed overnight."""
        return self.with_opening_state(state)

    def lacks_energy_in(self, state: object) -> bool:
        """Whether `opening_from` would add energy to that state, which a stored market does not allow."""
        return False

    def as_registered(self, entry: "RegisteredUnit") -> Self:
        """The offer in the opening state that the register gives it."""
        return self

    @property
    def states_its_opening(self) -> bool:
        """Whether its opening state is other than the default."""
        return False

    def links_days(self, period_h: float) -> bool:
        """Whether its opening state can limit it, or cost it anything."""
        return self.opening_state is not None

    def ending_in(self, ending: "Ending") -> Self:
        """The offer, held to end the day as a look-ahead chose."""
        return self

    @property
    def stated_ending(self) -> "Ending | None":
        return None

    def in_periods(self, periods: Sequence[int]) -> Self:
        """The offer as it is in these periods, counted from 0."""
        reserves = [in_periods(each, periods) for each in self.reserve_offers]
        return in_periods(self, periods)._with_reserves(reserves)

    def part_of(self, case: "Case", periods: range, pro_rata: bool) -> Self:
        """The offer in some of its case's periods. A limit on the whole is shared `pro_rata`, or else the
        part may do whatever the other periods could make up for.
        """
        return self.in_periods(periods)

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        """One offer for two spans of so many periods. What cannot vary by period is as in the first."""
        parts = [{each.product: each for each in part.reserve_offers} for part in (self, later)]
        pairs = ([part.get(name, ReserveOffer(name, 0.0)) for part in parts] for name in parts[0] | parts[1])
        return joined_fields(self, later, sizes)._with_reserves(
            [joined_fields(a, b, sizes) for a, b in pairs]
        )

    def idle(self, t: int) -> Self:
        """A stand-in, made from period `t`, for a span with no offer. It binds the unit to nothing."""
        return self.in_periods([t])._with_reserves(())

    def _with_reserves(self, reserves: Sequence[ReserveOffer]) -> Self:
        if not (reserves or self.reserve_offers):
            return self
        return replace(self, reserves=tuple(reserves))  # type: ignore[call-arg]

    # Which of its losses are its own

    def with_free_ending(self) -> Self | None:
        """The offer without the ending that the market chose for it, if a loss from that is made whole."""
        return None

    def make_whole(
        self, profit: float, best_profit: float, best: "Plan", prices: Sequence[float], case: "Case"
    ) -> float:
        """Its loss, less what even its best plan would lose. `prices` are those of its bus."""
        return max(0.0, max(0.0, -profit) - max(0.0, -best_profit))

    @property
    def is_self_committed(self) -> bool:
        """Whether its own offer keeps it running all day, so that it is owed no lost opportunity."""
        return False


OFFER_KINDS: dict[str, type[Offer]] = {}
"""The kinds that an offers file may hold, by name. Orders have a file of their own."""


def register_kinds(*kinds: type[Offer]) -> None:
    OFFER_KINDS.update({kind.kind: kind for kind in kinds})
