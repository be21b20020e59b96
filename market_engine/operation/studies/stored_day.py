"""Reading one day of a backtest back, under one rule."""

from datetime import date

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest
from market_engine.market.errors import InputError
from market_engine.market.remedies import Action, Option
from market_engine.market.variants import rule_of
from market_engine.store.studies.backtest_days import ReplayedDay, list_failures, load_replayed


def replayed_day(connection: Connection, backtest: Backtest, day: date, rule: str | None) -> ReplayedDay:
    """By default under its first rule. `ip` stands for `ip:make_whole`, if that is its only `ip`."""
    terms, name = backtest.terms, backtest.name
    alike = [label for label in terms.rules if rule_of(label) == rule]
    label = terms.rules[0] if rule is None else alike[0] if len(alike) == 1 else rule
    if label not in terms.runs:
        raise InputError(f"The backtest {name} has no rule {rule!r}. It has {', '.join(terms.runs)}.")
    if not terms.first <= day <= terms.last:
        raise InputError(
            f"{day} is not in the backtest {name}, which runs from {terms.first} to {terms.last}."
        )
    if found := load_replayed(connection, backtest, day, label):
        return found
    for failure in list_failures(connection, backtest):
        if failure.day == day and label in failure.rules:
            raise InputError(f"{day} failed under {label} in the backtest {name}: {failure.reason}")
    raise InputError(
        f"The backtest {name} does not hold {day} in full: it was interrupted, or run by an earlier release."
        f" Give {Action('backtest')} just its {Option('name')} to clear that day again."
    )
