"""A correction that keeps the schedule: corrected offers are priced, and the past's dispatch stands."""

from dataclasses import replace

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.errors import InputError
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.remedies import Action, Option
from market_engine.market.reserve_shorthand import awards_mw
from market_engine.market.result import UnitResult
from market_engine.market.settings import Market
from market_engine.operation.rounds.private_days import private_units
from market_engine.store.day.publishing import DayInputs
from market_engine.store.day.versions import load_case, load_day, load_result, load_unit_links

_INSTEAD = f"Undo that change, or clear without {Option('keep_schedule')}."


def with_published_schedule(connection: Connection, market: Market, inputs: DayInputs) -> DayInputs:
    """The day's present inputs, with the schedule to keep. Changes that it cannot fit are refused."""
    stored, case = load_day(connection, market, inputs.calendar.day), inputs.case
    cleared, published = load_case(connection, stored), load_result(connection, stored, light=True)
    if (set(cleared.loads), set(cleared.consumers)) != (set(case.loads), set(case.consumers)):
        raise InputError(
            "its demand has changed, so the published schedule no longer meets it. What was really taken"
            f" belongs in {Action('meters import')}. {_INSTEAD}"
        )
    offered = {
        each.name for group in (with_links_as_converters(case).offers, case.consumers) for each in group
    }
    scheduled = [unit.name for unit in published.units.values() if _has_awards(unit)]
    if gone := [name for name in scheduled if name not in offered]:
        raise InputError(f"its schedule has {listed(gone)}, with no offer left for the day. {_INSTEAD}")
    offered_products = {o.name: {each.product for each in o.reserve_offers} for o in case.offers}
    offered_products |= {o.name: {product.name for product in case.products} for o in private_units(case)}
    for unit in published.units.values():
        products = offered_products.get(unit.name, ())
        if gone := [name for name, mw in unit.products_mw.items() if any(mw) and name not in products]:
            raise InputError(
                f"its schedule awards {listed(gone)} to {unit.name}, which no longer offers it. {_INSTEAD}"
            )
    if "opening_changed" in stored.flags:  # the schedule began from where the day before then ended
        opening = load_unit_links(connection, stored).opening
        case = replace(
            case, offers=tuple(offer.with_opening_state(opening.get(offer.name)) for offer in case.offers)
        )
    return replace(inputs, case=case, schedule=published)


def _has_awards(unit: UnitResult) -> bool:
    return any(map(any, (unit.output_mw, *awards_mw(unit.schedule).values())))
