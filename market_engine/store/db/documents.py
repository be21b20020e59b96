"""The stored JSON of offers, settings and plans. It is a promised format: add fields, but change none."""

from collections.abc import Sequence
from datetime import date, time

from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.network import Line
from market_engine.market.offers import (
    DemandBid,
    Order,
    OrderRow,
    ProfiledUnit,
    Run,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.orders import OrderRows
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.result import Imbalance, Plan, PriceRange
from market_engine.market.settings import (
    DemandResponse,
    MarketSettings,
    NetworkSettings,
    PricingSettings,
    ScheduleSettings,
)
from market_engine.store.db.codec import (
    FLAG,
    NUMBER,
    SERIES,
    TEXT,
    WHOLE,
    Codec,
    by_name,
    many,
    optional,
    per_period,
    record,
    row,
    without_empty,
)

_PER_PERIOD = per_period(NUMBER)
_STEPS = many(record(Step, max_mw=_PER_PERIOD, price_per_mwh=_PER_PERIOD))
_RUN = without_empty(
    record(
        Run,
        **dict.fromkeys(("min_up_left_h", "stop_after_h", "paid_h", "discount_per_h"), NUMBER),
        **dict.fromkeys(("least_ramp_down_mw_per_h", "least_stop_limit_mw"), NUMBER),
        **dict.fromkeys(("self_committed", "is_needed", "must_run_later"), FLAG),
        terms=optional(Codec(lambda terms: OFFER.encode(terms), lambda data: OFFER.decode(data))),
    )
)
_UNIT_STATE = without_empty(
    record(UnitState, on=FLAG, hours=NUMBER, output_mw=NUMBER, output_known=FLAG, run=optional(_RUN))
)
_NAMED = {"name": TEXT, "participant": TEXT, "bus": TEXT}
_RESERVES = many(record(ReserveOffer, product=TEXT, max_mw=_PER_PERIOD, price_per_mwh=_PER_PERIOD))


def _order_columns(rows: Sequence[OrderRow]) -> list[list[float]]:
    """Periods, MW and prices, and minimum MW if there are any."""
    period, mw, price, min_mw = rows.columns if isinstance(rows, OrderRows) else zip(*rows, strict=True)
    return [list(map(int, period)), *(list(map(float, own)) for own in (mw, price, *[min_mw] * any(min_mw)))]


_ORDER = without_empty(
    record(
        Order,
        **_NAMED,
        side=TEXT,
        type=TEXT,
        rows=Codec(_order_columns, lambda columns: OrderRows(*columns)),
        fixed_cost=NUMBER,
        min_ratio=NUMBER,
        parent=optional(TEXT),
        exclusive_group=optional(TEXT),
    )
)

_OFFER_KINDS = {
    "buy_order": _ORDER,
    "sell_order": _ORDER,
    "thermal": record(
        ThermalUnit,
        **_NAMED,
        steps=_STEPS,
        min_mw=_PER_PERIOD,
        no_load_cost_per_h=_PER_PERIOD,
        quadratic_cost=NUMBER,
        start_costs=many(record(StartCost, cost=NUMBER, after_h=NUMBER)),
        min_up_h=NUMBER,
        min_down_h=NUMBER,
        ramp_up_mw_per_h=NUMBER,
        ramp_down_mw_per_h=NUMBER,
        start_limit_mw=NUMBER,
        stop_limit_mw=NUMBER,
        must_run=per_period(FLAG),
        must_stop=per_period(FLAG),
        offers_reserve=FLAG,
        initial=_UNIT_STATE,
        reserves=_RESERVES,
        ramps_total_output=FLAG,
        strict_limits=FLAG,
        final_on=optional(FLAG),
    ),
    "profiled": record(
        ProfiledUnit,
        **_NAMED,
        max_mw=_PER_PERIOD,
        price_per_mwh=_PER_PERIOD,
        min_mw=_PER_PERIOD,
        reserves=_RESERVES,
    ),
    "demand": record(DemandBid, **_NAMED, steps=_STEPS),
    "storage": record(
        StorageUnit,
        **_NAMED,
        max_charge_mw=_PER_PERIOD,
        max_discharge_mw=_PER_PERIOD,
        max_level_mwh=_PER_PERIOD,
        min_level_mwh=_PER_PERIOD,
        min_charge_mw=_PER_PERIOD,
        min_discharge_mw=_PER_PERIOD,
        charge_efficiency=_PER_PERIOD,
        discharge_efficiency=_PER_PERIOD,
        loss_per_period=_PER_PERIOD,
        charge_cost_per_mwh=_PER_PERIOD,
        discharge_cost_per_mwh=_PER_PERIOD,
        initial_level_mwh=NUMBER,
        min_final_level_mwh=optional(NUMBER),
        max_final_level_mwh=optional(NUMBER),
        reserves=_RESERVES,
    ),
}

OFFER: Codec = Codec(
    lambda offer: {offer.kind: _OFFER_KINDS[offer.kind].encode(offer)},
    lambda data: next(_OFFER_KINDS[kind].decode(fields) for kind, fields in data.items()),
)

# A thermal unit's state, or a storage unit's level.
STATE = Codec(
    lambda state: (_UNIT_STATE if isinstance(state, UnitState) else NUMBER).encode(state),
    lambda data: (_UNIT_STATE if isinstance(data, dict) else NUMBER).decode(data),
)

LINES = many(
    record(
        Line,
        name=TEXT,
        from_bus=TEXT,
        to_bus=TEXT,
        reactance=NUMBER,
        limit_mw=_PER_PERIOD,
        penalty_per_mwh=optional(_PER_PERIOD),
        kind=TEXT,
        reverse_limit_mw=optional(_PER_PERIOD),
        emergency_limit_mw=optional(_PER_PERIOD),
        in_service=per_period(FLAG),
        phase_shift_mw=NUMBER,
    )
)

# "all", or a list of lines.
_CONTINGENCIES = Codec(
    lambda lines: lines if isinstance(lines, str) else list(lines),
    lambda data: data if isinstance(data, str) else tuple(data),
)

_PRODUCTS = many(
    record(
        ReserveProduct,
        name=TEXT,
        direction=TEXT,
        offline=FLAG,
        response_minutes=optional(NUMBER),
        sustain_minutes=NUMBER,
        shares_ramp=FLAG,
    )
)
_REQUIREMENTS = many(
    record(
        ReserveRequirement,
        name=TEXT,
        products=many(TEXT),
        mw=_PER_PERIOD,
        share=NUMBER,
        buses=optional(many(TEXT)),
        shortage=many(row(lambda *step: step, NUMBER, _PER_PERIOD)),
    )
)

_PRICING = record(
    PricingSettings,
    rule=TEXT,
    method=TEXT,
    initial_price=NUMBER,
    step=NUMBER,
    iterations=WHOLE,
    tolerance=NUMBER,
    oracle=TEXT,
    convex_cost=NUMBER,
    curve_error_per_mwh=NUMBER,
)
_SCHEDULE = record(ScheduleSettings, gap=optional(NUMBER), time_limit_s=NUMBER)

SETTINGS = record(
    MarketSettings,
    name=TEXT,
    timezone=TEXT,
    period_minutes=WHOLE,
    currency=TEXT,
    gate_closure=optional(Codec(time.isoformat, time.fromisoformat)),
    first_day=optional(Codec(date.isoformat, date.fromisoformat)),
    price_cap=NUMBER,
    price_floor=NUMBER,
    uplift=TEXT,
    uplift_tolerance=NUMBER,
    congestion_rent=TEXT,
    invoice_due_days=WHOLE,
    reserve_share=NUMBER,
    products=_PRODUCTS,
    requirements=_REQUIREMENTS,
    look_ahead_h=NUMBER,
    pricing=_PRICING,
    schedule=_SCHEDULE,
    network=record(NetworkSettings, contingencies=_CONTINGENCIES),
    demand_response=optional(
        record(
            DemandResponse,
            fixed_share=NUMBER,
            responsive_share=NUMBER,
            utility=NUMBER,
            noise=NUMBER,
            seed=WHOLE,
            constant=NUMBER,
        )
    ),
)

_OWN_TERMS = {
    "reserve_mw": _PER_PERIOD,
    "reserve_penalty_per_mwh": optional(_PER_PERIOD),
    "penalties_are_costs": FLAG,
    "sheds_only_load": FLAG,
    "contingencies": _CONTINGENCIES,
    "products": _PRODUCTS,
    "requirements": _REQUIREMENTS,
}

# These two are written from a case, and read as keyword arguments for one.
# What an imported case sets for its day, and no market setting can say:
IMPORTED_TERMS = record(dict, **_OWN_TERMS)
# All of a case but its offers and lines:
CASE_TERMS = record(
    dict,
    **_OWN_TERMS,
    available_mw=by_name(_PER_PERIOD),
    servable_mw=by_name(SERIES),
    periods=WHOLE,
    period_minutes=WHOLE,
    loads=many(record(Load, demand_mw=_PER_PERIOD, participant=TEXT, bus=TEXT)),
    consumers=many(record(ResponsiveConsumer, **_NAMED, spend_per_h=_PER_PERIOD, constant_per_h=NUMBER)),
    price_cap=NUMBER,
    price_floor=NUMBER,
    pricing=_PRICING,
    schedule=_SCHEDULE,
)

PLAN = without_empty(
    record(
        Plan,
        on=many(WHOLE),
        output_mw=SERIES,
        reserve_mw=SERIES,
        cost=NUMBER,
        products_mw=by_name(SERIES),
        on_share=optional(SERIES),
        net_mw=optional(by_name(SERIES)),
    )
)

# Written from a certificate, and read as keyword arguments for one: all but its mix.
CERTIFICATE = record(
    dict,
    lower_bound=NUMBER,
    upper_bound=NUMBER,
    link_flows_mw=by_name(SERIES),
    imbalances=many(record(Imbalance, kind=TEXT, period=WHOLE, place=TEXT, mw=NUMBER, cause=TEXT)),
)

# On or off, or the lowest and highest level.
ENDINGS = by_name(
    Codec(
        lambda ending: ending if isinstance(ending, bool) else SERIES.encode(ending),
        lambda data: data if isinstance(data, bool) else SERIES.decode(data),
    )
)

PRICE_RANGES = many(row(PriceRange, TEXT, WHOLE, NUMBER, NUMBER))
