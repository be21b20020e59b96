"""Why a thermal unit's loss was not made whole, and which of its limits gave way to its run."""

from market_engine.market.kinds import ThermalUnit
from market_engine.market.kinds.thermal_runs import MOST_PAID_H, as_bound, must_run
from market_engine.market.result import UnitResult
from market_engine.reporting.explain.words import mw_text, sentences
from market_engine.reporting.format.text import fixed, listed, number


def lengthening_text(offer: ThermalUnit) -> str:
    """For the offer as it was made."""
    bound, limits = as_bound(offer), []
    if bound.initial.hours > offer.initial.hours + 1e-6:
        left_h = bound.min_up_h - bound.initial.hours
        limits.append(f"{number(left_h)} h of its minimum up time were left")
    if bound.ramp_down_mw_per_h != offer.ramp_down_mw_per_h:
        limits.append(f"it could ramp down by {mw_text(bound.ramp_down_mw_per_h)} an hour")
    if bound.stop_limit_mw != offer.stop_limit_mw:
        limits.append(f"it could stop from {mw_text(bound.stop_limit_mw)}")
    return f"A new offer cannot lengthen a run in progress, so {listed(limits)}." if limits else ""


def unpaid_loss_text(offer: ThermalUnit, result: UnitResult) -> str:
    """For a unit whose make-whole is less than its loss."""
    if must_run(offer) or not (run := offer.initial.run):
        return "It must run by its own choice, so its loss earns no make-whole."
    if run.terms:
        why = (
            f"A loss that its opening state forces is paid for the {number(run.paid_h)} h left of the"
            " minimum run that the market started, at no more than the costs and limits offered for the last"
            " period of the day of that start."
        )
        if run.discount_per_h:
            why += (
                f" Those count for {fixed(run.discount_per_h)} an hour less, since the run's earlier periods"
                " were cheaper, or since its owner was also buying and no other seller was as dear."
            )
    elif offer.initial.on:
        why = (
            "A loss that its opening state forces is paid only within a minimum run that the market started,"
            f" for at most {number(MOST_PAID_H)} h from the start. That time is over, or the run began by its"
            " own choice, or in a state that its offer or the register stated."
        )
    else:
        why = ""
    return sentences(
        f"Of its loss of {fixed(-result.profit)}, its make-whole is {fixed(result.make_whole)}.",
        why,
        "Its own offer would have kept it on all day, so running was its choice."
        if run.self_committed
        else "",
        "It must run after the day, so it ends the day on by its own choice." if run.must_run_later else "",
    )
