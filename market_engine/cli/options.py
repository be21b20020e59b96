"""Arguments and options that several commands share."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import reduce
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from market_engine.market.settings import METHODS, RULES

Command = TypeVar("Command", bound=Callable[..., Any])

DAYS_FROM_TODAY = {"today": 0, "tomorrow": 1}


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several options as one decorator. The help lists them in this order."""
    return lambda command: reduce(lambda decorated, each: each(decorated), reversed(decorators), command)


def examples(*commands: str) -> str:
    """The `epilog` of a command's help."""
    title = "Examples:" if len(commands) > 1 else "Example:"
    return "\n".join(["\b", title, *(f"  {command}" for command in commands)])


def database_address() -> str:
    """The path or URL that `--db` stands for."""
    return click.get_current_context().find_root().params["db"]


def is_database_given() -> bool:
    """Whether `--db` was typed, rather than taken from the environment or the default."""
    source = click.get_current_context().find_root().get_parameter_source("db")
    return source is click.core.ParameterSource.COMMANDLINE


@dataclass(frozen=True)
class DayArgument:
    """A day as it was typed. Which date "today" is depends on the market's time zone."""

    text: str

    def resolve(self, timezone: str, now: datetime | None = None) -> date:
        if self.text not in DAYS_FROM_TODAY:
            return date.fromisoformat(self.text)
        from market_engine.market.calendar import time_zone

        today = (now or datetime.now(UTC)).astimezone(time_zone(timezone)).date()
        return today + timedelta(days=DAYS_FROM_TODAY[self.text])


class DayType(click.ParamType):
    name = "day"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> DayArgument:
        if isinstance(value, DayArgument):
            return value
        text = value.strip().lower()
        if text in DAYS_FROM_TODAY:
            return DayArgument(text)
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", text, re.ASCII):
            self.fail(f"{value!r} is not a day. Write one like 2012-08-30, or today or tomorrow.", param, ctx)
        try:
            year = date.fromisoformat(text).year
        except ValueError as error:
            self.fail(f"{value!r} is not a day: {error}.", param, ctx)
        if not 1900 <= year <= 2999:
            self.fail(f"{value!r} is not between the years 1900 and 2999.", param, ctx)
        return DayArgument(text)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(word) for word in DAYS_FROM_TODAY if word.startswith(incomplete)]


class FiniteRange(click.FloatRange):
    """Click's own range lets "nan" through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number.", param, ctx)
        return number


DAY = DayType()

market_option = click.option(
    "--market", "market_name", metavar="NAME", help="The market. Needed only when there are several."
)

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    default="table",
    help="A table to read (the default), or complete data for a program.",
)

all_option = click.option("--all", "everything", is_flag=True, help="Leave no row out of the table.")

solver_options = together(
    click.option("--method", type=click.Choice(METHODS, case_sensitive=False), help="How prices are found."),
    click.option(
        "--gap",
        type=FiniteRange(0, 1),
        metavar="X",
        help="Search until the schedule is proved within this share of the least cost; 0.001 is 0.1%.",
    ),
    click.option(
        "--time-limit",
        "time_limit_s",
        type=FiniteRange(0, min_open=True),
        metavar="S",
        help="Stop the search for a schedule after this many seconds.",
    ),
)
clearing_options = together(
    click.option("--rule", type=click.Choice(RULES, case_sensitive=False), help="The pricing rule."),
    solver_options,
)
"""Adds `rule`, `method`, `gap` and `time_limit_s`, each `None` unless given."""


def overridden(
    subject: Any, *, rule: str | None, method: str | None, gap: float | None, time_limit_s: float | None
) -> Any:
    """A case, or a market's settings, with what `clearing_options` gave in place of its own."""
    pricing = _with_given(subject.pricing, rule=rule, method=method)
    schedule = _with_given(subject.schedule, gap=gap, time_limit_s=time_limit_s)
    return replace(subject, pricing=pricing, schedule=schedule)


def _with_given(settings: Any, **values: Any) -> Any:
    return replace(settings, **{name: value for name, value in values.items() if value is not None})


log_format_option = click.option(
    "--log-format",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    help="How each line of the log on stderr is written.",
)
