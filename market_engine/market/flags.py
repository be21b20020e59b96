"""What is called out about a day that has cleared."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from market_engine.market.case import Case

SET_ASIDE = "offer_set_aside"
ORDER_CUT = "order_cut"

_MOST_NAMED = 8


class Flag(NamedTuple):
    """`flag` names its kind. `unit` is the one unit that it is about, if there is one."""

    flag: str
    unit: str | None
    message: str


def set_aside_flags(causes: Mapping[str, str]) -> list[Flag]:
    return [
        Flag(SET_ASIDE, unit, f"the offer of {unit} was set aside: {why}") for unit, why in causes.items()
    ]


def cut_flags(case: Case) -> list[Flag]:
    return [
        Flag(
            ORDER_CUT,
            name,
            f"the order {name} was cut to {sum(mw) * case.period_h:,.6g} MWh, the most that could be served",
        )
        for name, mw in case.servable_mw.items()
    ]


def by_kind(flags: Sequence[Flag]) -> dict[str, list[Flag]]:
    kinds: dict[str, list[Flag]] = {}
    for flag in flags:
        kinds.setdefault(flag.flag, []).append(flag)
    return kinds


def flag_text(flags: Sequence[Flag]) -> str:
    """Flags of one kind, in one line."""
    first, *others = flags
    named = ", ".join(str(each.unit) for each in others[:_MOST_NAMED])
    more = f" and {len(others) - _MOST_NAMED:,} more" if len(others) > _MOST_NAMED else ""
    return f"{first.message}. The same flag is on {named}{more}" if others else first.message


def flag_warnings(day: date, flags: Sequence[Flag]) -> list[str]:
    return [f"{day} is flagged: {flag_text(same)}" for same in by_kind(flags).values()]
