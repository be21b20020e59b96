"""The API's routes for price rounds."""

from functools import partial
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, HTTPException, Path, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from market_engine.intake.round_messages import RoundDocument
from market_engine.operation.rounds import answering
from market_engine.web.api import IN_MARKET
from market_engine.web.bodies import sent_bytes
from market_engine.web.responses import JSON, json_response
from market_engine.web.schemas import answers
from market_engine.web.visits import ParticipantCall, Visit

LONGEST_WAIT_S = 60
WAITS_EACH = 32
"""How many of one participant's requests may wait for a round at once."""

POLL_S = 0.04
_LARGEST_ID = 10**15

router = APIRouter(tags=["Price rounds"], generate_unique_id_function=lambda route: route.name)


class AnswersReceipt(BaseModel):
    stored: list[str] = Field(description="The units whose answers this request stored.")
    repeated: list[str] = Field(description="Those that had sent the same answers before.")


@router.get(
    IN_MARKET + "/rounds/next",
    responses=answers(RoundDocument, 401, with_csv=False) | {204: {"description": "There is none."}},
)
async def get_next_round(
    visit: ParticipantCall,
    wait: Annotated[float, Query(ge=0, le=LONGEST_WAIT_S, description="Seconds to wait for one.")] = 0,
    after: Annotated[int, Query(ge=0, le=_LARGEST_ID, description="Only a round with a higher id.")] = 0,
) -> Response:
    """The open round's questions for those of the caller's units that have yet to answer."""
    waiting, name = visit.site.waiting, (visit.market.id, visit.caller.name)
    if waiting[name] >= WAITS_EACH:
        detail = f"{WAITS_EACH} of your requests are waiting for a round already."
        raise HTTPException(429, detail, {"Retry-After": "1"})
    waiting[name] += 1
    try:
        return await _next_round(visit, after, anyio.current_time() + wait)
    finally:
        waiting[name] -= 1


async def _next_round(visit: Visit, after: int, ends_s: float) -> Response:
    """A waiting request holds no thread and no connection. All of a market's share one poll."""
    seen = None
    while True:
        if (newest := await _newest_round(visit)) != seen:
            seen = newest
            if found := await run_in_threadpool(visit.read, answering.next_round, visit.caller, after):
                return await run_in_threadpool(json_response, found)
        if anyio.current_time() >= ends_s or visit.site.is_stopping or await visit.request.is_disconnected():
            return Response(status_code=204)
        await anyio.sleep(POLL_S)


async def _newest_round(visit: Visit) -> int:
    known, market_id = visit.site.newest_rounds, visit.market.id
    read_at_s, newest = known.get(market_id, (-POLL_S, 0))
    if (now_s := anyio.current_time()) - read_at_s >= POLL_S:
        known[market_id] = now_s, newest  # others go by the last reading meanwhile
        known[market_id] = now_s, (newest := await run_in_threadpool(visit.read, answering.newest_open_round))
    return newest


_RESPONSES: dict[int | str, Any] = answers(AnswersReceipt, 401, 403, 409, 413, with_csv=False)
_RESPONSES[409] |= {"description": "The round has closed, or a unit has answered otherwise already."}
_BODY = {"required": True, "content": {JSON: {"schema": {"$ref": "#/components/schemas/AnswersDocument"}}}}


@router.post(IN_MARKET + "/rounds/{id}/answers", responses=_RESPONSES, openapi_extra={"requestBody": _BODY})
async def submit_answers(
    visit: ParticipantCall, round_id: Annotated[int, Path(alias="id", ge=1, le=_LARGEST_ID)]
) -> Response:
    """Answers for some or all of the caller's units. It is safe to send again."""
    async with sent_bytes(visit) as body:
        work = partial(
            answering.take_answers, visit.site.exchange, visit.market, visit.caller, round_id, body
        )
        return json_response((await visit.site.write(visit.caller, work))._asdict())
