"""A pricing rule as a study runs it, and its label: `chp`, `ip:make_whole` or `chp:truthful`."""

from typing import NamedTuple, Self

from market_engine.market.errors import InputError
from market_engine.market.settings import RULES, UPLIFT_POLICIES

TRUTHFUL = "truthful"


class Variant(NamedTuple):
    """With no `uplift` policy the market's own holds. In a truthful run, units offer their true costs."""

    rule: str
    uplift: str | None = None
    is_truthful: bool = False

    @classmethod
    def of(cls, label: str) -> Self:
        rule, colon, uplift = label.removesuffix(f":{TRUTHFUL}").partition(":")
        if rule not in RULES:
            raise InputError(f"{rule!r} is no rule. Choose from {', '.join(RULES)}.")
        if colon and uplift not in UPLIFT_POLICIES:
            raise InputError(f"{uplift!r} is no uplift policy. Choose from {', '.join(UPLIFT_POLICIES)}.")
        if colon and rule == "european":
            raise InputError("The rule european pays no uplift, so it takes no policy.")
        return cls(rule, uplift or None, label.endswith(f":{TRUTHFUL}"))


def rule_of(label: str) -> str:
    return label.partition(":")[0]


def truthful(label: str) -> str:
    return f"{label}:{TRUTHFUL}"
