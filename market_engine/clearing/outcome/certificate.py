"""The certificate of a rule's prices."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import as_series, spans
from market_engine.clearing.outcome.awards import consumer_plans, divisible_plans, link_flows
from market_engine.clearing.outcome.imbalances import imbalances
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.plans import IS_ON
from market_engine.market.result import Certificate, Plan, WeightedPlan


def certificate_of(pricing: Pricing, fixed: Mapping[str, Plan], relaxed: bool) -> Certificate:
    """Build the certificate. `fixed` plans are those the rule took as given; `relaxed` allows fractions."""
    lagrangian, mix, day = pricing.lagrangian, pricing.mix, pricing.lagrangian.day
    single = dict(fixed) | (consumer_plans(day, mix.curve_mw) if len(mix.curve_mw) else {})
    single |= divisible_plans(day, mix.step_mw)
    weighted: dict[str, list[WeightedPlan]] = {
        name: [WeightedPlan(1.0, plan)] for name, plan in single.items()
    }
    for group, (member, weight, plans) in zip(lagrangian.groups, mix.plans, strict=True):
        # Identical members share one mix.
        count = np.bincount(member)
        whose, which = spans((np.cumsum(count) - count)[group.position], count[group.position])
        for k, named in zip(which.tolist(), group.resource.published(plans[which], whose), strict=True):
            for name, plan in named.items():
                if relaxed and plans[k, IS_ON].any():
                    plan = replace(plan, on_share=as_series(plans[k, IS_ON]))
                weighted.setdefault(name, []).append(WeightedPlan(round(float(weight[k]), 14), plan))
    period_h, constant = day.case.period_h, sum(plan.cost for plan in fixed.values())
    return Certificate(
        lower_bound=round(pricing.lower_bound * period_h + constant, 9) + 0.0,
        upper_bound=round(pricing.bound * period_h + constant, 9) + 0.0,
        mix={name: tuple(weighted[name]) for name in sorted(weighted)},
        link_flows_mw=link_flows(day, mix.net_mw[day.commodities.links]),
        imbalances=imbalances(day, mix.step_mw, mix.slack_mw, mix.net_mw, least_mw=1e-9),
    )
