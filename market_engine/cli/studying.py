"""What the commands that study rules have in common."""

from typing import Any

import click

from market_engine.market.settings import RULES


class RulesType(click.ParamType):
    name = "rules"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, ...]:
        rules = tuple(dict.fromkeys(value.lower().replace(",", " ").split()))
        for rule in rules or [value]:
            if rule not in RULES:
                self.fail(f"{rule!r} is no rule. Choose from {', '.join(RULES)}.", param, ctx)
        return rules


RULE_LIST = RulesType()
