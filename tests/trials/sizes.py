"""How large and how small an offer the engine clears: one odd unit at a time, beside the example's fleet."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from market_engine import (
    Case,
    DemandBid,
    Line,
    Load,
    ProfiledUnit,
    ScheduleSettings,
    StartCost,
    Step,
    UnitState,
    clear,
)
from market_engine import StorageUnit as Storage
from market_engine import ThermalUnit as Thermal
from market_engine.market.errors import MarketError
from market_engine.market.kinds import Offer
from market_engine.market.settings import MarketSettings
from market_engine.settlement.ledger import day_ahead_posting
from tests.support.files import read_offers
from tests.trials.bench import demand_mw

EXAMPLES = Path(__file__).parents[2] / "examples"
ON = UnitState(True, 1.0, 0.0)


def _storage(mw: float, mwh: float, **fields: float) -> Storage:
    fields = {"initial_level_mwh": mwh / 2, "charge_efficiency": 0.9} | fields
    return Storage("X", max_charge_mw=mw, max_discharge_mw=mw, max_level_mwh=mwh, **fields)


def _of_size(mw: float) -> Iterator[Offer]:
    for price in (10, 70):
        yield Thermal("X", (Step(mw, price),), start_costs=(StartCost(500),))
        yield Thermal("X", (Step(mw, price),), min_mw=mw)
        yield Thermal("X", (Step(mw, price),), min_mw=min(30, mw / 2), no_load_cost_per_h=300, min_up_h=3)
        yield Thermal("X", (Step(mw, price),), min_mw=mw / 2, must_run=True, ramp_up_mw_per_h=mw / 9)
        yield ProfiledUnit("X", mw, price)
        yield DemandBid("X", (Step(mw, price),))
    yield _storage(mw, mw)
    yield _storage(mw, 100)
    yield _storage(mw, mw, min_charge_mw=mw / 3, min_discharge_mw=mw / 2)


def _of_level(mwh: float) -> Iterator[Offer]:
    yield _storage(30, mwh)
    yield _storage(30, mwh, loss_per_period=0.003)
    yield _storage(30, mwh, min_charge_mw=7, min_discharge_mw=10)
    yield _storage(min(mwh / 7, 1e5), mwh, initial_level_mwh=0, min_final_level_mwh=mwh)


def _of_cost(cost: float) -> Iterator[Offer]:
    for mw in (0.001, 100):
        unit = Thermal("X", (Step(mw, 20),), min_mw=mw / 2)
        yield replace(unit, start_costs=(StartCost(cost),))
        yield replace(unit, start_costs=(StartCost(cost),), must_run=True)
        yield replace(unit, no_load_cost_per_h=cost)
        yield replace(unit, no_load_cost_per_h=-cost)
        yield replace(unit, no_load_cost_per_h=cost, min_up_h=1000, initial=replace(ON, output_mw=mw))


def _of_efficiency(share: float) -> Iterator[Offer]:
    yield _storage(30, 100, charge_efficiency=share)
    yield _storage(30, 100, discharge_efficiency=share)
    yield _storage(30, 100, charge_efficiency=share, initial_level_mwh=0, min_final_level_mwh=100 * share)
    yield _storage(30, 100, loss_per_period=1 - share)


SWEEPS: dict[str, tuple[Callable[[float], Iterator[Offer]], range]] = {
    "large MW": (_of_size, range(4, 10)),
    "small MW": (_of_size, range(-3, -10, -1)),
    "large MWh": (_of_level, range(5, 10)),
    "small MWh": (_of_level, range(-3, -10, -1)),
    "cost": (_of_cost, range(7, 13)),
    "efficiency": (_of_efficiency, range(-1, -10, -1)),
}


def days_with(offer: Offer) -> Iterator[Case]:
    """On one bus and on three, with enough to sell and with too little."""
    fleet = read_offers(EXAMPLES / "offers.csv", MarketSettings(name="trial"), periods=None, owners={})
    lines = [Line(a + b, a, b, 0.1, 200.0) for a, b in ("12", "23", "13")]
    for scale, has_grid in itertools.product((3, 4), (False, True)):
        load = Load([scale * demand_mw(hour) + 50 for hour in range(0, 24, 3)], bus="3")
        offers = [replace(each, bus=str(1 + n % 3)) for n, each in enumerate((*fleet, offer))]
        schedule = ScheduleSettings(gap=0.0005, time_limit_s=5)
        yield Case(8, offers, [load], reserve_mw=20, lines=lines * has_grid, schedule=schedule)


def fails(case: Case) -> str | None:
    try:
        result = clear(case)
        day_ahead_posting(case, result, "lost_opportunity", "operator")
    except (MarketError, ArithmeticError, ValueError) as error:
        return f"{type(error).__name__}: {error}"
    return None


def sizes(kind: str, folder: Path, most_powers: int) -> str:
    """It calls the engine directly, so it also tries what a market would refuse."""
    lines = []
    for name, (offers_of, powers) in SWEEPS.items():
        counts = []
        for power in powers[:most_powers]:
            cases = [case for offer in offers_of(10.0**power) for case in days_with(offer)]
            counts.append(f"1e{power}: {sum(bool(fails(case)) for case in cases)} of {len(cases)}")
        lines.append(f"{name}, days that failed: {'; '.join(counts)}")
    return "\n".join(["", *lines])
