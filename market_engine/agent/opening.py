"""The state in which an agent's thermal units open a day, from their published awards."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

from market_engine.agent.client import ApiClient, RefusedRequest
from market_engine.market.calendar import ONE_DAY
from market_engine.market.kinds import Offer, ThermalUnit, UnitState
from market_engine.market.kinds.thermal_runs import LONG_AGO_H

_MOST_DAYS_BACK = 31


def opened(client: ApiClient, offers: Sequence[Offer], day: date) -> list[Offer]:
    """The offers as the settled days before `day` left them. With none, each opens as its file says.

    It reads back until each unit's time on or off is known, or is too long to matter.
    """
    pending = {offer.name: offer for offer in offers if isinstance(offer, ThermalUnit)}
    states: dict[str, UnitState] = {}
    for back in range(1, _MOST_DAYS_BACK + 1):
        if not (pending and (awards := _awards(client, day - back * ONE_DAY))):
            break
        periods, period_h = awards["periods"], awards["period_minutes"] / 60
        for name, unit in list(pending.items()):
            own = awards["units"].get(name) or {"on": [0] * periods, "output_mw": [0.0]}
            state = states.get(name) or UnitState(bool(own["on"][-1]), 0.0, own["output_mw"][-1])
            alike = next((t for t, on in enumerate(reversed(own["on"])) if bool(on) != state.on), periods)
            states[name] = UnitState(state.on, state.hours + alike * period_h, state.output_mw)
            if alike < periods or states[name].hours >= _longest_memory_h(unit):
                del pending[name]
    for name, unit in pending.items():
        if (known := states.get(name)) and known.on == unit.initial.on:
            hours = min(known.hours + unit.initial.hours, LONG_AGO_H)
            states[name] = UnitState(known.on, hours, known.output_mw)
    return [offer.opening_from(states.get(offer.name)) for offer in offers]


def _longest_memory_h(unit: ThermalUnit) -> float:
    return max(unit.min_up_h, unit.min_down_h, *(tier.after_h for tier in unit.start_costs))


def _awards(client: ApiClient, day: date) -> dict[str, Any] | None:
    try:
        return json.loads(client.call(f"/days/{day}/awards"))
    except RefusedRequest as refusal:
        if refusal.status == 404:
            return None
        raise
