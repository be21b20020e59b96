"""What `explain` needs to know of a private offer, of which only answers are known."""

from collections.abc import Sequence
from functools import cached_property

from market_engine.market.kinds.explainers.base import Explainer, OfferedProduct, Reason
from market_engine.market.result import Plan
from market_engine.market.words import listed, sentences


class PrivateExplainer(Explainer):
    needs_solver = False

    @property
    def noun(self) -> str:
        return "a private buyer" if self.offer.is_buyer else "a private unit"

    def terms_text(self) -> str:
        mixed = [used.question.round for used in self.day.answers.get(self.name, ()) if used.weight]
        rounds = list(map(str, sorted(set(mixed))))
        source = (
            "is an answer that it gave" if len(mixed) == 1 else f"is a mix of {len(mixed)} of its answers"
        )
        where = f"in {'round' if len(rounds) == 1 else 'rounds'} {listed(rounds)}"
        return sentences(super().terms_text(), f"Its schedule {source}, {where}." if mixed else "")

    def tie_reason(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason:
        return Reason("answers", "two of its answers, which earn the same")

    @cached_property
    def products(self) -> dict[str, OfferedProduct]:
        """It may hold any. It states no offer, so their cost is part of each answer's."""
        nothing = self.series(0.0)
        return {
            product.name: OfferedProduct(product, nothing, nothing, self.product_prices[product.name])
            for product in self.case.products
        }
