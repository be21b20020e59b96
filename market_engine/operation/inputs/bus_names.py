"""Finding buses that a grid lacks, and new ones that are likely to be typing errors."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import islice

from market_engine.intake.problems import did_you_mean
from market_engine.market.kinds import Offer
from market_engine.market.lossy_links import converter_names
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.network import Line
from market_engine.market.remedies import Action
from market_engine.market.validation.reserves import reserve_off_carrier
from market_engine.market.values import shown
from market_engine.store.inputs.networks import Network

_MOST_NAMED = 10
_SHORTEST_WORD = 3


def stray_buses(
    grids: Iterable[Network], buses: Collection[str], zones: Set[str] = frozenset()
) -> dict[str, str]:
    """By bus, why nothing may be at it: one of these grids lacks it. With no grid, `zones` are the buses."""
    causes: dict[str, str] = {}
    for grid in grids:
        known, where = (grid.buses, "the grid") if grid.buses else (zones, "the flow-based domain")
        for bus in (bus for bus in buses if known and bus not in known and bus not in causes):
            hint = _nearest(bus, known) if len(causes) < _MOST_NAMED else ""
            hint = hint or f"; the operator can add it with {Action('network import')}"
            causes[bus] = (
                "names no bus, but the market has a network"
                if bus == SYSTEM_BUS
                else f"bus {shown(bus)} is not in {where}{hint}"
            )
    return causes


class GridRules:
    """What a grid asks of an offer, besides having its buses."""

    def __init__(
        self, lines: Sequence[Line], carriers: Mapping[str, str], has_interfaces: bool, has_reserve: bool
    ) -> None:
        self._has_reserve = has_reserve
        self._is_nodal, self._carriers = bool(lines or carriers or has_interfaces), carriers
        self._taken_names = {name for line in lines if line.is_lossy for name in converter_names(line)}

    def problems(self, offer: Offer) -> Iterator[str]:
        if offer.other_buses and not self._is_nodal:
            yield f"is a converter, but all the market's buses are one; {Action('network import')} parts them"
        if offer.name in self._taken_names:
            yield "has the name under which a link with losses is settled; choose another"
        yield from reserve_off_carrier(offer, self._carriers, self._has_reserve)


def unreached(places: Mapping[str, str], buses: Set[str]) -> list[str]:
    """What is wrong with each bus that is not among `buses`. `places` holds the start of each message."""
    strays = [bus for bus in places if bus not in buses]
    warnings = [
        f"{places[bus]}no line reaches bus {bus}: the market has a network, so name one of its buses"
        if bus == SYSTEM_BUS
        else f"{places[bus]}no line reaches bus {bus}{_nearest(bus, buses)}"
        for bus in strays[:_MOST_NAMED]
    ]
    if len(strays) > len(warnings):
        warnings.append(f"nor {len(strays) - len(warnings):,} more buses")
    return warnings


def lookalike_buses(lines: Sequence[Line], known: Collection[str]) -> list[str]:
    """Warnings of each new bus that is spelt much like one that is known, or that more lines end at."""
    return list(islice(_lookalikes(lines, known), _MOST_NAMED))


def _lookalikes(lines: Sequence[Line], known: Collection[str]) -> Iterator[str]:
    ends = [(bus, line.name) for line in lines for bus in (line.from_bus, line.to_bus)]
    degree, a_line_at = Counter(bus for bus, _ in ends), dict(reversed(ends))
    if not (new := [bus for bus in degree if bus not in known]):
        return
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for bus in {*degree, *known}:
        for key in _keys(bus):
            groups[key].append(bus)

    def standing(bus: str) -> tuple[bool, int, str]:
        return bus in known, degree[bus], bus

    for bus in new:
        spelling = _spelling(bus)
        alike = [other for other in groups[spelling] if _spelling(other) == spelling]
        # One letter tells real buses apart too, so that counts only for a new dead end, and a lone likeness.
        if len(alike) == 1 and degree[bus] == 1:
            near = {other for key in _keys(bus) for other in groups[key]} - {bus}
            if len(near) == 1 and standing(other := near.pop())[:2] > standing(bus)[:2]:
                alike += [other] if _is_a_slip(spelling, _spelling(other)) else []
        if (meant := max(alike, key=standing)) != bus:
            line = shown(a_line_at[bus])
            yield f"line {line} ends at a new bus, {shown(bus)}; did you mean {shown(meant)}?"


def _spelling(name: str) -> str:
    """Without case, accents, spaces, punctuation or leading zeros. Numbers stay apart."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if not unicodedata.combining(c))
    words = re.findall(r"\d+|[^\W\d_]", re.sub(r"(?<=\d)\.0+$", "", plain))
    return "".join(f"{word.lstrip('0')}." if word.isdigit() else word for word in words) or name


def _keys(name: str) -> set[str]:
    """Its spelling, and that less any one letter. Two names a slip apart share a key."""
    spelling = _spelling(name)
    letters = [i for i, character in enumerate(spelling) if character.isalpha()]
    return {spelling, *(spelling[:i] + spelling[i + 1 :] for i in letters if len(letters) >= _SHORTEST_WORD)}


def _is_a_slip(one: str, other: str) -> bool:
    """Whether a letter was dropped, added, changed, or swapped with the next."""
    if len(one) != len(other):
        return True
    apart = [i for i, (a, b) in enumerate(zip(one, other, strict=True)) if a != b]
    return len(apart) == 1 or (len(apart) == 2 and apart[1] == apart[0] + 1)


def _nearest(bus: str, buses: Set[str]) -> str:
    spelling = _spelling(bus)
    return did_you_mean(bus, buses) or next(
        (f"; did you mean {other!r}?" for other in sorted(buses) if _spelling(other) == spelling), ""
    )
