"""Remedies as flags and commands."""

from typing import Any

from market_engine.market.remedies import Option, Remedy, worded

# A newcomer meets these first, so they are spelled with the program's name.
_IN_FULL = ("db upgrade", "demo", "market create", "market update", "skip")


def with_flags(message: str) -> str:
    return worded(
        message, lambda remedy: _typed(remedy) if isinstance(remedy, Option) else f"`{_typed(remedy)}`"
    )


def with_flags_throughout(document: Any) -> Any:
    """The same for every text in a JSON document."""
    if isinstance(document, dict):
        return {key: with_flags_throughout(value) for key, value in document.items()}
    if isinstance(document, list | tuple) and document and not isinstance(document[0], int | float):
        return [with_flags_throughout(item) for item in document]
    return with_flags(document) if isinstance(document, str) else document


def _typed(remedy: Remedy) -> str:
    if isinstance(remedy, Option):
        return f"--{remedy.name.replace('_', '-')} {remedy.value}".rstrip()
    program = ["market-engine"] if remedy.name in _IN_FULL else []
    arguments = [_typed(each) if isinstance(each, Option) else str(each) for each in remedy.arguments]
    return " ".join([*program, remedy.name, *arguments])
