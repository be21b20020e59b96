"""Explanations of cases that are cleared on the spot."""

from market_engine import clear
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.explain.cleared_day import ClearedDay


def cleared_day(case, result=None, policy="lost_opportunity"):
    return ClearedDay(case, result or clear(case), DayContext("test", "EUR"), policy)


def text_of(section):
    return " ".join(section.to_dict()["text"])
