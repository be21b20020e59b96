"""Checks of a whole day, made before every clearing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from market_engine.market.answers import stages_of_rounds
from market_engine.market.budgets import Budget
from market_engine.market.case import Case
from market_engine.market.demand import LOWEST_RESPONSIVE_PRICE, Load, ResponsiveConsumer
from market_engine.market.errors import InputError
from market_engine.market.interfaces import Interface
from market_engine.market.kinds import Converter, Offer, Order, PrivateOffer, StorageUnit, ThermalUnit
from market_engine.market.limits import (
    MOST_BUDGETS,
    MOST_INTERFACES,
    MOST_LINEAR_PERIODS,
    MOST_LINES,
    MOST_ORDERS,
    MOST_PERIODS,
    MOST_PRODUCTS,
    MOST_REQUIREMENTS,
    MOST_UNITS,
)
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.names import SYSTEM_BUS, reserved_name_problems
from market_engine.market.network import Line
from market_engine.market.orders import family_problems
from market_engine.market.reserves import ReserveProduct, ReserveRequirement
from market_engine.market.series import by_period
from market_engine.market.settings import RULES, PricingSettings, ScheduleSettings
from market_engine.market.validation.budgets import budget_problems
from market_engine.market.validation.interfaces import InterfaceFault, grid_faults, interface_problems
from market_engine.market.validation.network import contingency_problems, line_problems
from market_engine.market.validation.offers import offer_problems
from market_engine.market.validation.reserves import (
    reserve_design_problems,
    reserve_off_carrier,
    unknown_products,
)
from market_engine.market.validation.settings import (
    choice_problems,
    count_problems,
    price_range_problems,
    solver_problems,
)
from market_engine.market.values import (
    COST,
    LIMIT,
    MONEY,
    SIGNED_SIZE,
    SIZE,
    figure,
    name_problems,
    number_problems,
    series_problem,
    series_problems,
    shown,
    twin_problems,
)

_MEMBERS: dict[str, tuple[Any, str, int]] = {
    "offers": (Offer, "offers", MOST_UNITS),
    "loads": (Load, "Load", 5 * MOST_UNITS),
    "consumers": (ResponsiveConsumer, "ResponsiveConsumer", MOST_UNITS),
    "responders": (object, "responders", MOST_UNITS),
    "lines": (Line, "Line", MOST_LINES),
    "interfaces": (Interface, "Interface", MOST_INTERFACES),
    "budgets": (Budget, "Budget", MOST_BUDGETS),
    "products": (ReserveProduct, "ReserveProduct", MOST_PRODUCTS),
    "requirements": (ReserveRequirement, "ReserveRequirement", MOST_REQUIREMENTS),
}


def validate_case(case: Case, rules: Sequence[str] = ()) -> None:
    """Raise an `InputError` that holds every problem of the case: under `rules`, or else under its own."""
    problems = list(_shape_problems(case))
    if not problems:
        problems += solver_problems(case.pricing, case.schedule)
        problems += _offer_problems(case)
        problems += _demand_problems(case)
        problems += (problem for line in case.lines for problem in line_problems(line, periods=case.periods))
        for each in case.interfaces:
            problems += (
                str(InterfaceFault(each.name, why)) for why in interface_problems(each, case.periods)
            )
        problems += reserve_design_problems(case.products, case.requirements, case.periods)
    if not problems:
        problems += (*_name_clashes(case), *_unplaced(case), *_reserve_problems(case))
        problems += (
            problem for rule in rules or [case.pricing.rule] for problem in rule_problems(case, rule)
        )
        problems += (f"order {shown(name)}: {problem}" for name, problem in family_problems(case.offers))
        problems += (*budget_problems(case), *_horizon_problems(case))
        problems += (*contingency_problems(case.contingencies, case.lines), *_interfaces_off_the_grid(case))
        problems += (*_availability_problems(case), *_look_ahead_problems(case))
    if problems:
        raise InputError(*problems)


def _shape_problems(case: Case) -> Iterator[str]:
    """What the other checks rely on."""
    yield from count_problems(case, "periods", 1, MOST_LINEAR_PERIODS)
    yield from count_problems(case, "period_minutes", 1, 24 * 60)
    yield from price_range_problems(case)
    for field, (kind, kind_name, most) in _MEMBERS.items():
        members = getattr(case, field)
        if not isinstance(members, Sequence) or not all(isinstance(member, kind) for member in members):
            yield f"{field} must be a list of {kind_name}, not {shown(members)}"
        elif (orders := sum(isinstance(member, Order) for member in members)) > MOST_ORDERS:
            yield f"there are {orders:,} orders; the limit is {MOST_ORDERS:,}"
        elif len(members) - orders > most:
            yield f"there are {len(members) - orders:,} {field}; the limit is {most:,}"
    if not isinstance(case.carriers, Mapping) or {*map(type, (*case.carriers, *case.carriers.values()))} - {
        str
    }:
        yield f"carriers must give the name of a carrier for each bus, not {shown(case.carriers)}"
    for field, kind in (("pricing", PricingSettings), ("schedule", ScheduleSettings)):
        if not isinstance(getattr(case, field), kind):
            yield f"{field} must be {kind.__name__}, not {shown(getattr(case, field))}"


def _offer_problems(case: Case) -> Iterator[str]:
    cap, floor = case.offer_price_limits
    for offer in case.offers:
        found = offer_problems(offer, periods=case.periods, price_cap=cap, price_floor=floor, in_a_case=True)
        yield from (f"{offer.noun} {shown(offer.name)}: {problem}" for problem in found)
    for responder in case.responders:
        if not hasattr(responder, "name") or not callable(getattr(responder, "answer", None)):
            yield f"responder {shown(responder)} needs a name and an answer method"
        else:
            for problem in (*name_problems(responder, "name"), *reserved_name_problems(responder.name)):
                yield f"responder {shown(responder.name)}: {problem}"


def _demand_problems(case: Case) -> Iterator[str]:
    penalty = {} if case.reserve_penalty_per_mwh is None else {"reserve_penalty_per_mwh": COST}
    yield from series_problems(case, {"reserve_mw": SIZE} | penalty, case.periods)
    for load in case.loads:
        for problem in (
            *series_problems(load, {"demand_mw": SIGNED_SIZE}, case.periods),
            *name_problems(load, "participant", "bus"),
            *reserved_name_problems(load.participant),
        ):
            yield f"load of {shown(load.participant)} at bus {shown(load.bus)}: {problem}"
    for consumer in case.consumers:
        for problem in (
            *series_problems(consumer, {"spend_per_h": COST}, case.periods),
            *number_problems(consumer, {"constant_per_h": MONEY}),
            *name_problems(consumer, "name", "participant", "bus"),
            *reserved_name_problems(consumer.participant),
        ):
            yield f"consumer {shown(consumer.name)}: {problem}"
    if case.consumers and case.price_cap <= LOWEST_RESPONSIVE_PRICE:
        yield f"a responsive consumer needs a price cap above {figure(LOWEST_RESPONSIVE_PRICE)}"


def _name_clashes(case: Case) -> Iterator[str]:
    converters = with_links_as_converters(replace(case, offers=())).offers
    yield from twin_problems("units", (*case.offers, *case.consumers, *case.responders, *converters))
    yield from twin_problems("lines", case.lines)


def _horizon_problems(case: Case) -> Iterator[str]:
    if case.periods > MOST_PERIODS:
        others: list[Any] = [
            *(offer for offer in case.offers if not offer.is_linear),
            *case.consumers,
            *case.responders,
        ]
        if others:
            yield (
                f"has {case.periods:,} periods, but with the decisions of {shown(others[0].name)}"
                f" one clearing takes up to {MOST_PERIODS:,}"
            )
    for offer in case.offers if case.look_ahead else ():
        if isinstance(offer, StorageUnit) and offer.chooses_opening_level:
            yield f"unit {shown(offer.name)}: is cyclic, so with a look-ahead its opening level must be given"


def _unplaced(case: Case) -> Iterator[str]:
    """On a network, the default bus is an island that nobody meant."""
    if not case.has_network or SYSTEM_BUS in case.network_buses:
        return
    cause = "names no bus, but the market has a network"
    for group in (case.offers, case.consumers):
        yield from (f"unit {shown(unit.name)}: {cause}" for unit in group if unit.bus == SYSTEM_BUS)
    for load in case.loads:
        if load.bus == SYSTEM_BUS:
            yield f"load of {shown(load.participant)}: {cause}"


def _interfaces_off_the_grid(case: Case) -> Iterator[str]:
    if case.interfaces:
        unweighted = replace(case, interfaces=[replace(case.interfaces[0], buses={})])
        yield from map(str, grid_faults(case.interfaces, case.lines, set(unweighted.buses)))
    listed = case.domain_buses or ()
    if (
        isinstance(listed, str)
        or not isinstance(listed, Sequence)
        or any(b not in case.buses for b in listed)
    ):
        yield f"domain_buses must be a list of the case's buses, not {shown(listed)}"


def _reserve_problems(case: Case) -> Iterator[str]:
    if case.products and any(by_period(case.reserve_mw, case.periods)):
        yield "a case has either reserve_mw or reserve products, not both"
    has_reserve = bool(case.products) or any(by_period(case.reserve_mw, case.periods))
    for offer in case.offers:
        whys = (
            *unknown_products(offer, case.products),
            *reserve_off_carrier(offer, case.carriers, has_reserve),
        )
        yield from (f"unit {shown(offer.name)}: {why}" for why in whys)
    buses = set(case.buses) if case.requirements else set()
    for requirement in case.requirements:
        if unknown := [shown(bus) for bus in requirement.buses or () if bus not in buses]:
            where = "the network does not have" if case.is_nodal else "a market with no network does not have"
            yield f"requirement {shown(requirement.name)}: names bus {', '.join(unknown[:5])}, which {where}"


def _availability_problems(case: Case) -> Iterator[str]:
    names = {offer.name for offer in case.offers}
    for name, caps_mw in case.available_mw.items():
        if name not in names:
            yield f"available_mw names {shown(name)}, which has no offer"
        elif problem := series_problem(caps_mw, LIMIT, case.periods):
            yield f"unit {shown(name)}: available_mw {problem}"
    for name, mw in case.servable_mw.items():
        if problem := series_problem(mw, LIMIT, case.periods):
            yield f"order {shown(name)}: servable_mw {problem}"


def _look_ahead_problems(case: Case) -> Iterator[str]:
    longer = case.look_ahead
    if longer is None:
        return
    if not isinstance(longer, Case) or longer.look_ahead is not None:
        yield f"look_ahead must be a Case with no look-ahead of its own, not {shown(longer)}"
        return
    try:
        validate_case(longer)
    except InputError as error:
        yield from (f"in the look-ahead, {problem}" for problem in error.problems)
        return
    if longer.periods < case.periods or longer.period_minutes != case.period_minutes:
        yield "look_ahead must begin with the day's own periods"
    for name in sorted({offer.name for offer in case.offers} - {offer.name for offer in longer.offers}):
        yield f"unit {shown(name)}: is missing from the look-ahead"


def rule_problems(case: Case, rule: str) -> Iterator[str]:
    """Why a pricing rule does not apply to a case that is otherwise sound."""
    yield from (
        f"pricing.{problem}" for problem in choice_problems(PricingSettings(rule=rule), "rule", RULES)
    )
    if case.has_private_units:
        yield from _rounds_problems(case, rule)
    if rule == "european":
        yield from _european_problems(case)
    if rule != "convex":
        return
    present = {
        "a network": case.is_nodal,
        "budgets": bool(case.budgets),
        "private offers": any(isinstance(offer, PrivateOffer) for offer in case.offers),
        "reserve": any(by_period(case.reserve_mw, case.periods)) or bool(case.requirements),
        "storage": any(isinstance(offer, StorageUnit) for offer in case.offers),
        "orders": any(isinstance(offer, Order) for offer in case.offers),
    }
    if found := [part for part, there in present.items() if there]:
        yield f"the convex rule is for one bus with no reserve or storage, not for {' and '.join(found)}"


def _rounds_problems(case: Case, rule: str) -> Iterator[str]:
    if case.pricing.method != "exact":
        if rule == "ip":
            yield "with private units the subgradient method makes no schedule for the ip rule to price"
    elif rule != "chp" and case.pricing.most_rounds < (least := stages_of_rounds(rule)):
        yield f"pricing.most_rounds is {case.pricing.most_rounds}, but the {rule} rule needs {least} or more"


def _european_problems(case: Case) -> Iterator[str]:
    """It pays no uplift, so only an order, which it may reject, can be other than divisible."""
    committed = [
        offer.name
        for offer in case.offers
        if isinstance(offer, ThermalUnit)
        and not offer.idles_for_free
        and not all(by_period(offer.must_run, 1))
    ]
    present = {
        "units with commitment decisions": committed,
        "storage": [offer.name for offer in case.offers if isinstance(offer, StorageUnit)],
        "converters with ramps": [o.name for o in case.offers if isinstance(o, Converter) and o.has_ramps],
        "responsive demand": [consumer.name for consumer in case.consumers],
        "responders": [responder.name for responder in case.responders],
        "private offers": [offer.name for offer in case.offers if isinstance(offer, PrivateOffer)],
    }
    if found := [f"{what} (such as {shown(names[0])})" for what, names in present.items() if names]:
        yield f"the european rule is for orders and divisible offers, not for {' or '.join(found)}"
