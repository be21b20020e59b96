"""Prices for a pglib-uc day with four reserve products in three zones, against the day as published.

No case file can state priced products, so each run is this module as a process:
`python -m scripts.benchmark.reserves CASE.json [--products]`.
"""

import json
import math
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from random import Random

from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Offer, ThermalUnit
from market_engine.market.network import Line
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.series import by_period
from scripts.benchmark.pglib_uc import cases_folder
from scripts.benchmark.processes import Run, timed

CASES = ("ferc/2015-01-01_hw", "ferc/2015-04-01_lw", "ferc/2015-07-01_hw", "ferc/2015-10-01_lw")
LOAD_SHARES = {"east": 0.45, "centre": 0.35, "west": 0.2}
PRODUCTS = (
    ReserveProduct("regulation", response_minutes=5),
    ReserveProduct("regulation_down", direction="down", response_minutes=5),
    ReserveProduct("spin", response_minutes=10),
    ReserveProduct("non_spin", offline=True, response_minutes=30),
)
# The share of units that offer each product, the share of a unit's maximum, and the range of prices.
_OFFERED = {
    "regulation": (0.7, 0.1, (4, 12)),
    "regulation_down": (0.7, 0.1, (2, 8)),
    "spin": (0.8, 0.3, (1, 5)),
    "non_spin": (0.3, 1.0, (0.2, 2)),
}
_SPINNING, _CURVE = ("regulation", "spin"), ((100, 100), (math.inf, 850))
REQUIREMENTS = (
    ReserveRequirement("regulation", ("regulation",), share=0.007, shortage=_CURVE),
    ReserveRequirement("regulation down", ("regulation_down",), share=0.007, shortage=_CURVE),
    ReserveRequirement("spinning", _SPINNING, share=0.03, shortage=_CURVE),
    ReserveRequirement("operating", (*_SPINNING, "non_spin"), share=0.05, shortage=_CURVE),
    *(
        ReserveRequirement(zone, _SPINNING, share=0.025, buses=(zone,), shortage=_CURVE)
        for zone in LOAD_SHARES
    ),
)


def with_products(case: Case) -> Case:
    """Units are dealt to the zones in turn, and lines with no limit join them. Offers are drawn by a seed."""
    chance, zones = Random(0), list(LOAD_SHARES)

    def placed(number: int, offer: Offer) -> Offer:
        offer = replace(offer, bus=zones[number % len(zones)])
        if not isinstance(offer, ThermalUnit):
            return offer
        max_mw = max(by_period(offer.steps[-1].max_mw, 1))
        reserves = tuple(
            ReserveOffer(product, size * max_mw, round(chance.uniform(*prices), 2))
            for product, (units, size, prices) in _OFFERED.items()
            if chance.random() < units
        )
        return replace(offer, reserves=reserves)

    return replace(
        case,
        offers=tuple(placed(*each) for each in enumerate(case.offers)),
        loads=tuple(
            Load(tuple(share * mw for mw in by_period(load.demand_mw, case.periods)), bus=zone)
            for load in case.loads
            for zone, share in LOAD_SHARES.items()
        ),
        lines=tuple(Line(f"{a}-{b}", a, b, 0.1) for a, b in pairwise(zones)),
        reserve_mw=0.0,
        products=PRODUCTS,
        requirements=REQUIREMENTS,
    )


def products_beside_plain(data: Path | None) -> Iterator[list[str]]:
    yield ["case", "as published", "four products", "ratio", "ratio of `clear` alone", "price gap"]
    for name in CASES:
        plain, priced = (
            _median(cases_folder(data) / f"{name}.json", *flags) for flags in ((), ("--products",))
        )
        assert plain.result and priced.result
        yield [
            name,
            *(f"{run.seconds:.2f} s, {run.peak_mb:,.0f} MB" for run in (plain, priced)),
            f"{priced.seconds / plain.seconds:.1f}×",
            f"{priced.result['processor_s'] / plain.result['processor_s']:.1f}×",
            f"{priced.result['price_gap']:.0e}",
        ]


def _median(path: Path, *flags: str) -> Run:
    command = [sys.executable, "-m", "scripts.benchmark.reserves", str(path), *flags]
    return sorted((timed(command, 3600) for _ in range(3)), key=lambda run: run.seconds)[1]


def _price(path: str, *flags: str) -> None:
    from market_engine import clear, read_case

    case = with_products(read_case(path)) if "--products" in flags else read_case(path)
    began_s = time.process_time()
    result = clear(case, prices_only=True)
    figures = {"dual_value": result.dual_value, "price_gap": result.price_gap}
    spent = {"iterations": len(result.iterations), "processor_s": time.process_time() - began_s}
    print(json.dumps(figures | spent))


if __name__ == "__main__":
    _price(*sys.argv[1:])
