"""What a message tells its reader to do, as data that each front end puts in its own words.

A message stays a plain string. Formatting an `Option` or an `Action` into it leaves the remedy's fields
between invisible marks, so it survives being joined, pickled and stored, and is still legible in SQL.
A front end passes what it shows through `worded`.
"""

import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

# Unicode's invisible operators. No name may hold `MARK`, so none is taken for a remedy.
MARK, _ACTION, _ARGUMENT = "\u2063", "\u2062", "\u2064"
_OPTION = rf"{MARK}(\w+)=([^{MARK}]*){MARK}"
_REMEDY = rf"{_OPTION}|{MARK}`([^{_ACTION}]*)`{_ACTION}"


class Option:
    """An option to give, by its name in snake case, and the value to give it if the message suggests one."""

    def __init__(self, name: str, value: object = "") -> None:
        self.name, self.value = name, str(value)

    def __str__(self) -> str:
        return f"{MARK}{self.name}={self.value}{MARK}"


class Action:
    """An operation to carry out, such as "db upgrade", with its arguments and options."""

    def __init__(self, name: str, *arguments: object) -> None:
        self.name, self.arguments = name, arguments

    def __str__(self) -> str:
        return f"{MARK}`{f'{_ARGUMENT} '.join(map(str, (self.name, *self.arguments)))}`{_ACTION}"


Remedy: TypeAlias = Option | Action


def worded(message: str, words: Callable[[Remedy], str]) -> str:
    """The message with each remedy replaced by its `words`."""
    return re.sub(_REMEDY, lambda found: words(_remedy(found)), message) if MARK in message else message


def _remedy(found: re.Match[str]) -> Remedy:
    if found[1]:
        return Option(found[1], found[2])
    name, *arguments = (part.strip() for part in found[3].split(_ARGUMENT))
    return Action(name, *(_remedy(option) if (option := re.match(_OPTION, a)) else a for a in arguments))


class Vocabulary:
    """The words of a front end that has only some options and actions. The rest are the operator's.

    `options` and `actions` give the words for each by name. An option's may hold `{value}`, which is
    filled in by `value_form` if the message suggests a value.
    """

    def __init__(self, options: Mapping[str, str], actions: Mapping[str, str], value_form: str) -> None:
        self.options, self.actions, self._value_form = options, actions, value_form

    def __call__(self, message: str) -> str:
        return worded(message, self._words)

    def _words(self, remedy: Remedy) -> str:
        if isinstance(remedy, Option):
            if remedy.name not in self.options:
                return f"the operator's option `{remedy.name}`"
            value = remedy.value and self._value_form.format(remedy.value)
            return self.options[remedy.name].format(value=value)
        needed = {each.name for each in remedy.arguments if isinstance(each, Option)}
        if remedy.name in self.actions and needed <= self.options.keys():
            return self.actions[remedy.name]
        return f"the operator's command `{remedy.name}`"
