"""Refusing a new name that cannot be told from another."""

import re
import unicodedata
from collections.abc import Collection, Iterable

from market_engine.market.names import OPERATOR

# Beside format and control characters: joiners, fillers, variation selectors and the blank Braille cell.
_BLANK = re.compile("[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def twin_names(names: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """By name, why a new one is refused: it differs from another only in spaces or in what does not show."""
    if not (new := [name for name in dict.fromkeys(names) if name not in known]):
        return {}
    seen, causes = {_appearance(name): name for name in known}, {}
    for name in new:
        if not (appearance := _appearance(name)):
            causes[name] = f"{name!a} has no character that shows"
        elif (other := seen.setdefault(appearance, name)) != name:
            causes[name] = (
                f"{name!a} cannot be told from {other!r}; use that name, or one that looks different"
            )
    return causes


def twin_participants(names: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """As `twin_names`. The operator's name is reserved in capitals too."""
    new = dict.fromkeys(name for name in names if name not in known)
    return twin_names(new, known) | {
        name: f"{name!a} cannot be told from {OPERATOR!r}, which is reserved"
        for name in new
        if _appearance(name).casefold() == OPERATOR
    }


def _appearance(name: str) -> str:
    if not (name.isascii() and name.isprintable()):
        plain = _BLANK.sub("", unicodedata.normalize("NFKD", name))
        name = "".join(c for c in plain if c.isspace() or unicodedata.category(c) not in ("Cf", "Cc"))
    return " ".join(name.split())
