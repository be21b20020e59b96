"""Why an order was or was not accepted, and what it is paid."""

import math
from collections.abc import Sequence
from typing import cast

from market_engine.market.kinds.explainers.order import OrderExplainer
from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW
from market_engine.market.kinds.order import offered_mw
from market_engine.market.order_results import forgone_surpluses, order_result
from market_engine.market.words import counted, fixed, money, mwh_text, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.section import ExplanationColumn, ExplanationSection, ExplanationTable
from market_engine.reporting.explain.uplift import NO_UPLIFT, schedule_gap_text

MOST_ORDERS = 10


def explain_order(day: ClearedDay, it: OrderExplainer) -> ExplanationSection:
    outcome = order_result(it.offer, day.result, forgone_surpluses(day.result).get(it.name))
    facts = {"unit": it.name, **outcome._asdict(), **day.unit_facts(it.name)}
    verdict = f"It is {outcome.status}."
    if (mwh := it.mwh(it.result.schedule)) > TOLERANCE_MW:
        surplus = money(it.result.profit, day.context.currency)
        verdict = f"It is {outcome.status}: it {it.offer.side}s {mwh_text(mwh)}, for a surplus of {surplus}."
    if (servable_mw := day.case.servable_mw.get(it.name)) is not None:
        facts["servable_mw"] = list(servable_mw)
        verdict += (
            f" It was cut to {mwh_text(math.fsum(servable_mw) * day.case.period_h)}, since the market could"
            f" not have {'taken' if it.sells else 'supplied'} more. The rest sets no price and earns nothing."
        )
    parts = (
        f"{day.introduced(it)} {it.terms_text()}",
        sentences(verdict, it.acceptance_text()),
        _table(day, it),
        _uplift_text(day, it),
        schedule_gap_text(day.result, "it"),
    )
    return ExplanationSection(f"The order {it.name}", parts, facts)


def paradox_section(day: ClearedDay, everything: bool) -> ExplanationSection:
    """The rejected orders that would have gained. For the operator, since it names everyone's."""
    forgone = forgone_surpluses(day.result)
    orders = [cast(OrderExplainer, day.units[name]) for name in forgone]
    columns = (
        ExplanationColumn("order", "Order", list(forgone)),
        ExplanationColumn("type", "Type", [it.offer.type for it in orders]),
        ExplanationColumn("side", "Side", [it.offer.side for it in orders]),
        ExplanationColumn("mwh", "MWh", [it.mwh(it.result.best) for it in orders], lambda mwh: fixed(mwh, 1)),
        ExplanationColumn(
            "forgone_surplus", f"Forgone\n{day.context.currency}", list(forgone.values()), fixed
        ),
    )
    shown = range(len(orders) if everything else min(len(orders), MOST_ORDERS))
    parts = (
        sentences(
            "No accepted order loses money.",
            f"{counted(len(orders), 'rejected order')} would have gained at these prices."
            if orders
            else "No rejected order would have gained at these prices.",
            NO_UPLIFT,
        ),
        ExplanationTable("orders", columns, shown),
        f"Those are the largest {len(shown)}; --all lists every one." if len(shown) < len(orders) else "",
        "--unit NAME says why any one order was or was not accepted.",
    )
    return ExplanationSection(
        "Paradoxically rejected orders", parts, {"uplift": day.result.uplift, "paid_cents": 0}
    )


def _table(day: ClearedDay, it: OrderExplainer) -> ExplanationTable:
    periods, context, sign = it.periods, day.context, 1 if it.sells else -1

    def in_mw(key: str, header: str | None, series: Sequence[float], sign: int = 1) -> ExplanationColumn:
        return ExplanationColumn(
            key, header, [sign * series[t] + 0.0 for t in periods], lambda mw: fixed(mw, 1)
        )

    inside, at, _ = it.mw_by_margin()
    by_row, differs = it.offer.type != "block", it.result.best.output_mw != it.result.output_mw
    columns = (
        ExplanationColumn("period", "Period", [t + 1 for t in periods]),
        ExplanationColumn("time", "Time", list(map(context.clock_time, periods))),
        ExplanationColumn(
            "price_per_mwh", f"Price\n{context.price_unit}", [it.prices[t] for t in periods], fixed
        ),
        in_mw("offered_mw", "Offered\nMW", offered_mw(it.offer)),
        in_mw("in_the_money_mw", "In the\nmoney" if by_row else None, inside),
        in_mw("at_the_money_mw", "At the\nmoney" if by_row and any(at) else None, at),
        in_mw("accepted_mw", "Accepted\nMW", it.result.output_mw, sign),
        in_mw("best_mw", "Its choice\nMW" if differs else None, it.result.best.output_mw, sign),
    )
    return ExplanationTable("periods", columns)


def _uplift_text(day: ClearedDay, it: OrderExplainer) -> str:
    first, whose = it.family[0].result, "Its"
    if not day.result.pays_uplift:
        return "" if it.result.best == it.result.schedule else NO_UPLIFT
    if first.lost_opportunity < HALF_CENT:
        return "At these prices it could do no better, so it is owed no uplift."
    if it.family[1:]:
        whose = (
            f"Its family of {len(it.family)} blocks is paid as a whole, through {first.name}. The family's"
        )
    return (
        f"{whose} lost opportunity is {fixed(first.lost_opportunity)}, and its make-whole"
        f" {fixed(first.make_whole)}. Under the {day.uplift_policy} policy that earns uplift of"
        f" {day.money_text(day.paid_cents(first.name))}."
    )
