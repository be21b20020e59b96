"""Each unit pays a budget's price for what it uses of it, and the operator takes that rent."""

import math
from collections.abc import Iterator, Mapping

from market_engine.market.case import Case
from market_engine.market.dispatched_day import by_interval
from market_engine.market.ledger import Account
from market_engine.market.names import OPERATOR
from market_engine.market.reserve_results import value_of
from market_engine.market.result import Result
from market_engine.market.series import Series, by_period
from market_engine.settlement.money import Charge, lump_sum


def budget_charges(
    case: Case, result: Result, kind: str, output_mwh: Mapping[str, Series]
) -> Iterator[Charge]:
    """The charges for these MWh by unit and period or interval, in entries of `kind`. They sum to zero."""
    offers = {offer.name: offer for offer in case.offers} if case.budgets else {}
    for budget in case.budgets:
        price, detail, rents = result.budgets[budget.name].price, f"budget {budget.name}", []
        for offer in (offers[name] for name in budget.weights if name in output_mwh):
            mwh, weights = output_mwh[offer.name], by_period(budget.weight_of(offer), case.periods)
            used = value_of(mwh, by_interval(weights, len(mwh)))
            rents.append(price * used)
            yield lump_sum(Account(offer.participant, offer.name), kind, detail, -rents[-1])
        yield lump_sum(Account(OPERATOR), kind, detail, math.fsum(rents))
