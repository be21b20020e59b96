"""What `explain` needs to know of a responsive consumer."""

from collections.abc import Iterator

from market_engine.market.kinds.explainers.base import Explainer, Reason
from market_engine.market.result import Plan


class ConsumerExplainer(Explainer):
    needs_solver = False
    names_every_limit = True
    noun = "a responsive consumer"

    def terms_text(self) -> str:
        return "It spends a set sum each hour, and so takes less as the price rises."

    def unpaid_loss_text(self) -> str:
        return ""

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        return iter(())
