"""Changes that the operator makes with a token: each is previewed, and then stored just as it was shown."""

import hashlib
from dataclasses import replace

from market_engine.market.errors import InputError
from market_engine.market.settings import Market
from market_engine.operation.access.callers import Audience, Caller, require_unrevoked
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.changes import CheckedChange, Planner, carry_out


class OutdatedPreview(InputError):
    """The market has changed since the preview, and the change would now do what `preview` says."""

    def __init__(self, preview: Receipt) -> None:
        super().__init__("This would no longer do what you were shown, so nothing was stored.")
        self.preview = preview


def digest_of(preview: Receipt) -> str:
    return hashlib.sha256(ascii((preview.message, preview.details, preview.changes)).encode()).hexdigest()


def apply_as_previewed(
    exchange: Exchange, market: Market, caller: Caller, planner: Planner, digest: str
) -> Receipt:
    """Store a change if its preview still has that digest. So a form that is sent twice acts once."""
    caller.require(Audience.OPERATOR)
    token = caller.require_token()

    def store(plan: CheckedChange, change: Change) -> Receipt:
        require_unrevoked(change.connection, token)
        if digest_of(plan.receipt) != digest:
            raise OutdatedPreview(plan.receipt)
        return plan.store(change)

    return carry_out(replace(exchange, actor=token.actor), market.id, planner, store)
