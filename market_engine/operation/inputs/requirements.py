"""Reserve requirements whose MW vary by period: storing them, and putting them into a day's case."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean, listed
from market_engine.market.calendar import DayCalendar
from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.remedies import Action
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.series import by_period
from market_engine.market.settings import Market
from market_engine.market.values import shown
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.availability import forecasts_of
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.inputs.forecasts import UnitForecast, forecast_edits, plan_edits
from market_engine.operation.inputs.gates import Gates
from market_engine.store.inputs.availability import REQUIREMENT, forecast_names


def plan_requirements(
    view: Change,
    series: Mapping[str, Iterable[DemandRecord]],
    amend: str | None = None,
    places: Mapping[str, str] | None = None,
) -> CheckedChange:
    """Each requirement's MW, in order of time, take the place of its `mw` in the periods that they cover.

    Closed days are treated as for units' forecasts. `places` says where each is in a file, for errors.
    """
    known = [each.name for each in view.market.settings.requirements]
    forecasts = [UnitForecast(name, own, (places or {}).get(name, "")) for name, own in series.items()]
    how = f"; give it a [[requirement]] section, and run {Action('market update')}"
    if problems := [
        f"{place}there is no requirement {shown(name)}{did_you_mean(name, known) or how}"
        for name, _, place in forecasts
        if name not in known
    ]:
        raise InputError(*problems)
    if not (by_day := forecast_edits(view, forecasts, REQUIREMENT)):
        return CheckedChange(Receipt("Nothing changed: these requirements are already stored"))
    return plan_edits(view, by_day, Gates(view, amend), REQUIREMENT)


def requirements_of(
    connection: Connection, market: Market, calendar: DayCalendar, periods: int | None = None
) -> tuple[tuple[ReserveRequirement, ...], list[str]]:
    """The market's requirements with the day's imported MW, and a warning if its first `periods` lack any."""
    stated = market.settings.requirements
    if not stated:
        return stated, []
    imported = forecasts_of(connection, market.id, calendar, REQUIREMENT)
    found = tuple(_with_mw(each, imported[each.name]) if each.name in imported else each for each in stated)
    lacking = [each.name for each in stated if None in imported.get(each.name, [None])[:periods]]
    if lacking:
        varying = forecast_names(connection, market.id, REQUIREMENT)
        lacking = [name for name in lacking if name in varying]
    warning = (
        f"{calendar.day} lacks imported MW for requirement {listed(lacking)}, so the settings hold there"
    )
    return found, [warning] if lacking else []


def _with_mw(requirement: ReserveRequirement, imported_mw: Sequence[float | None]) -> ReserveRequirement:
    pairs = zip(imported_mw, by_period(requirement.mw, len(imported_mw)), strict=True)
    return replace(requirement, mw=tuple(stated_mw if mw is None else mw for mw, stated_mw in pairs))
