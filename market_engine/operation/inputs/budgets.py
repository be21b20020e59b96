"""Holding a market's budgets against its units."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.budgets import Budget
from market_engine.market.kinds import Offer
from market_engine.market.values import shown
from market_engine.operation.access.permission import owners_of_units


def unknown_units(
    connection: Connection, market_id: int, budgets: Sequence[Budget], offers: Sequence[Offer] = ()
) -> Iterator[str]:
    """Warnings of weights for names that the market has never had: a slip would exempt the unit meant."""
    unknown = {unit for budget in budgets for unit in budget.weights}.difference(o.name for o in offers)
    unknown -= owners_of_units(connection, market_id).keys() if unknown else set()
    for budget in budgets:
        if names := [shown(unit) for unit in budget.weights if unit in unknown]:
            yield f"budget {shown(budget.name)} has a weight for {listed(names)}, which is no unit yet"
