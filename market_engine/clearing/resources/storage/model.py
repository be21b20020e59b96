"""A storage unit's mixed-integer model, used in the day's model and to verify the kernel."""

from collections.abc import Sequence

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, LEVEL, MW, ON
from market_engine.clearing.resources.storage import layout as at
from market_engine.clearing.solver.formulation import Part, Quantity, Terms, negated
from market_engine.market.reserves import ReserveProduct


def formulate_storage(
    part: Part,
    day: Floats,
    levels_mwh: Sequence[float] | None,
    status: Ints,
    products: Sequence[ReserveProduct],
    reserves: Floats,
    relaxed: bool,
    inflow_mwh: Sequence[float] = (),
) -> list[Quantity]:
    """Write the model, and give its levels.

    `levels_mwh` are the initial level and the lowest and highest final one, or `None` for a cyclic level.
    Where `status` has both decisions ON, it may charge and discharge at once.
    """
    levels: list[Quantity] = []
    last = (
        None
        if levels_mwh
        else part.variable("opening_level", 0, *day[-1, [at.MAX_LEVEL, at.MIN_LEVEL]].tolist())
    )
    level: Quantity = levels_mwh[0] if levels_mwh else last
    for t, period in enumerate(day.tolist()):
        is_final = levels_mwh is not None and t + 1 == len(day)
        low_mwh, high_mwh = (
            levels_mwh[1:] if levels_mwh and is_final else period[at.MIN_LEVEL : at.MAX_LEVEL + 1]
        )
        before, level = level, part.variable("level", t, high_mwh, low_mwh)
        levels.append(level)
        kept_mwh = [period[at.KEPT] * mwh for mwh in _bounds(before)]
        change: Terms = [(level, -1.0), (before, period[at.KEPT])]
        if inflow_mwh and inflow_mwh[t]:
            change.append((part.variable("inflow_kept", t, inflow_mwh[t]), 1.0))
        modes: Terms = []
        output: Terms = []
        for way, (name, sign) in enumerate((("charge", -1), ("discharge", 1))):
            least_mw, most_mw = period[at.MIN_MW + way], period[at.MAX_MW + way]
            mode = part.decision(f"may_{name}", way, t, int(status[way, t]), relaxed)
            modes.append((mode, 1.0))
            if type(mode) is float and not mode:
                continue
            power = part.variable(name, t, most_mw)
            part.at_most(f"most_{name}", [(power, 1), (mode, -most_mw)])
            if least_mw:
                part.at_most(f"least_{name}", [(power, -1), (mode, least_mw)])
            part.report(COST, t, [(power, period[at.PRICE + way])])
            part.kept_low.append((power, 1))
            change.append((power, period[at.MWH_PER_MW + way]))
            output.append((power, sign))
            if type(mode) is not float and not relaxed and not inflow_mwh:
                # Valid since it goes one way only: either move alone keeps the level within its limits.
                alone = [(before, period[at.KEPT]), change[-1]]
                if way == at.CHARGE:
                    part.at_most("room", alone, max(high_mwh, kept_mwh[1]))
                else:
                    part.at_most("stock", negated(alone), -min(low_mwh, kept_mwh[0]))
        if len(output) == 2 and not any(period[at.MIN_MW : at.MIN_MW + 2]):
            part.rates[t] = output[at.CHARGE][0], output[at.DISCHARGE][0]
        part.report(MW, t, output)
        part.report(LEVEL, t, [(level, 1)])
        if not status[at.CHARGE, t] == status[at.DISCHARGE, t] == ON:
            part.at_most("one_mode", modes, 1)
        part.equal("level", change)
        _add_reserves(part, t, period, output, level, products, reserves[:, :, t].tolist())
    if last is not None:
        part.equal("cyclic", [(level, 1.0), (last, -1.0)])
    return levels


def _bounds(level: Quantity) -> tuple[float, float]:
    return (level, level) if type(level) is float else (level.lowBound, level.upBound)


def _add_reserves(
    part: Part,
    t: int,
    period: list[float],
    output: Terms,
    level: Quantity,
    products: Sequence[ReserveProduct],
    offered: list[list[float]],
) -> None:
    """Add reserve awards, limited by spare power and by what the closing level can sustain."""
    for direction, way in (("up", at.DISCHARGE), ("down", at.CHARGE)):
        awards: Terms = []
        drawn_mwh: Terms = []
        for leg, (product, (cap_mw, price)) in enumerate(zip(products, offered, strict=True), 1):
            if cap_mw > 0 and product.direction == direction:
                award = part.variable(f"reserve_{leg}", t, cap_mw)
                part.report(MW + leg, t, [(award, 1)])
                part.report(COST, t, [(award, price)])
                part.steps.append((award, leg, t, cap_mw, price))
                awards.append((award, 1))
                mwh_per_mw_h = abs(period[at.MWH_PER_MW + way]) / period[at.HOURS]
                drawn_mwh.append((award, mwh_per_mw_h * product.sustain_minutes / 60))
        part.kept_low += awards
        if awards and direction == "up":
            part.at_most("headroom", [*awards, *output], period[at.MAX_MW + way])
            part.at_most("sustain_up", [*drawn_mwh, (level, -1)], -period[at.MIN_LEVEL])
        elif awards:
            part.at_most("footroom", [*awards, *negated(output)], period[at.MAX_MW + way])
            part.at_most("sustain_down", [*drawn_mwh, (level, 1)], period[at.MAX_LEVEL])
