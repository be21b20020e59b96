"""Remedies as the keywords of the function that was called."""

from collections.abc import Iterator
from contextlib import contextmanager

from market_engine.market.errors import InputError, MarketError
from market_engine.market.remedies import Vocabulary


@contextmanager
def keywords(*same: str, **renamed: str) -> Iterator[Vocabulary]:
    """Words the errors raised inside. Give the options that have a keyword, by the `same` name or another."""
    names = {name: name for name in same} | renamed
    options = {option: f"`{keyword}=`" for option, keyword in names.items()}
    words = Vocabulary(options, {"sql": "`sql`"}, value_form="")
    try:
        yield words
    except MarketError as error:
        error.args = tuple(words(each) if isinstance(each, str) else each for each in error.args)
        if isinstance(error, InputError):
            error.problems = tuple(map(words, error.problems))
        raise
