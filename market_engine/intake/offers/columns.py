"""The columns of `offers.csv`, and the field of an offer that each fills."""

import re
from dataclasses import dataclass

from market_engine.intake.tables.cells import FLAG, CellError, Choice, Name, Number
from market_engine.intake.tables.form import Column, Form
from market_engine.market.limits import MOST_PERIODS, MOST_UNITS
from market_engine.market.offers import StartCost
from market_engine.market.values import COST, EFFICIENCY, HOURS, LIMIT, MONEY, SHARE, SIZE, Range, shown

KINDS = ("thermal", "profiled", "demand", "storage")
SELL_RESERVE = ("thermal", "profiled", "storage")


@dataclass(frozen=True)
class StartTiers:
    """Start costs beyond the three that have columns, as in `48=9000 96=9500`."""

    def read(self, text: str, mark: str) -> tuple[StartCost, ...]:
        if not all(re.fullmatch(r"[^=]+=[^=]+", pair) for pair in text.split()):
            raise CellError(f"must be pairs of hours and cost, as in '48=9000 96=9500', not {shown(text)}")
        pairs = (pair.split("=") for pair in text.split())
        return tuple(StartCost(_MONEY.read(cost, mark), _HOURS.read(hours, mark)) for hours, cost in pairs)


_MW, _MWH, _HOURS = Number(SIZE, "MW"), Number(SIZE, "MWh"), Number(HOURS, "h")
_MONEY, _PRICE = Number(COST, "money"), Number(MONEY, "price")

COLUMNS: dict[str, Column] = {
    "participant": Name(),
    "unit": Name(),
    "kind": Choice({kind: kind for kind in KINDS}, "thermal, profiled, demand or storage"),
    "bus": Name(),
    "period": Number(Range(1, MOST_PERIODS)),
    "min_mw": _MW,
    "max_mw": _MW,
    "price_per_mwh": _PRICE,
    "no_load_cost_per_h": Number(MONEY, "hourly cost"),
    "quadratic_cost": _MONEY,
    "hot_after_h": _HOURS,
    "start_cost": _MONEY,
    "warm_after_h": _HOURS,
    "warm_start_cost": _MONEY,
    "cold_after_h": _HOURS,
    "cold_start_cost": _MONEY,
    "colder_starts": StartTiers(),
    "min_up_h": _HOURS,
    "min_down_h": _HOURS,
    "ramp_up_mw_per_h": Number(LIMIT, "MW/h"),
    "ramp_down_mw_per_h": Number(LIMIT, "MW/h"),
    "start_limit_mw": Number(LIMIT, "MW"),
    "stop_limit_mw": Number(LIMIT, "MW"),
    "must_run": FLAG,
    "must_stop": FLAG,
    "offers_reserve": FLAG,
    "ramps_total_output": FLAG,
    "strict_limits": FLAG,
    "initial_h": Number(Range(-HOURS.high, HOURS.high), "h"),
    "initial_mw": _MW,
    "initial_mw_known": FLAG,
    "charge_mw": _MW,
    "min_charge_mw": _MW,
    "charge_cost_per_mwh": _PRICE,
    "max_level_mwh": _MWH,
    "min_level_mwh": _MWH,
    "initial_level_mwh": _MWH,
    "final_level_mwh": _MWH,
    "min_final_level_mwh": _MWH,
    "max_final_level_mwh": _MWH,
    "charge_efficiency": Number(EFFICIENCY, "share"),
    "discharge_efficiency": Number(EFFICIENCY, "share"),
    "loss_per_period": Number(SHARE, "share"),
}

FORM = Form(
    COLUMNS,
    required=("participant", "unit", "max_mw", "price_per_mwh"),
    may_be_empty=("participant",),
    subject="unit",
    most_subjects=MOST_UNITS,
    skipped=("from_day", "to_day", "submitted_at"),
    aliases={
        "participant": ("owner", "company", "market participant"),
        "unit": ("generator", "generator name", "unit name", "plant", "resource"),
        "bus": ("node",),
        "max_mw": ("capacity", "capacity mw", "max output", "maximum output", "pmax", "pmax mw"),
        "min_mw": ("min output", "minimum output", "pmin", "pmin mw"),
        "price_per_mwh": ("price", "offer price", "marginal cost", "marginal cost per mwh", "variable cost"),
        "start_cost": ("startup cost",),
        "no_load_cost_per_h": ("no load cost",),
    },
)

STEP_COLUMNS = ("max_mw", "price_per_mwh")
START_TIERS = (
    ("hot_after_h", "start_cost"),
    ("warm_after_h", "warm_start_cost"),
    ("cold_after_h", "cold_start_cost"),
)


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


PERIOD_FIELDS: dict[str, dict[str, str]] = {
    "thermal": _same("min_mw", "no_load_cost_per_h", "must_run", "must_stop"),
    "profiled": _same("min_mw", *STEP_COLUMNS),
    "demand": {},
    "storage": {
        "min_mw": "min_discharge_mw",
        "max_mw": "max_discharge_mw",
        "price_per_mwh": "discharge_cost_per_mwh",
        "charge_mw": "max_charge_mw",
    }
    | _same("min_charge_mw", "charge_cost_per_mwh", "max_level_mwh", "min_level_mwh")
    | _same("charge_efficiency", "discharge_efficiency", "loss_per_period"),
}
"""By kind, the columns that may vary by period, and their fields."""

DAY_FIELDS: dict[str, tuple[str, ...]] = {
    "thermal": (
        *("quadratic_cost", "min_up_h", "min_down_h", "ramp_up_mw_per_h", "ramp_down_mw_per_h"),
        *("start_limit_mw", "stop_limit_mw", "offers_reserve", "ramps_total_output", "strict_limits"),
    ),
    "profiled": (),
    "demand": (),
    "storage": ("initial_level_mwh", "min_final_level_mwh", "max_final_level_mwh"),
}
"""By kind, the columns that hold for the whole day, and fill the field of the same name."""

_OTHERS = {
    "thermal": (
        *(name for tier in START_TIERS for name in tier),
        "colder_starts",
        "initial_h",
        "initial_mw",
        "initial_mw_known",
    ),
    "storage": ("final_level_mwh",),
}
_OF_EVERY_KIND = (*FORM.required, "kind", "bus", "period")
COLUMNS_OF = {
    kind: {*_OF_EVERY_KIND, *PERIOD_FIELDS[kind], *DAY_FIELDS[kind], *_OTHERS.get(kind, ())} for kind in KINDS
}
