from market_engine.operation.billing.approvals import approve_day
from tests.support.stored import DAY


def approve(exchange, market, day=DAY):
    with exchange.changing(market.id) as change:
        return approve_day(change, day, "looked into")
