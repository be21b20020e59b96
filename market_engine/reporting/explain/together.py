"""Prices that no one offer gives: the offers that set them together."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from market_engine.market.result import Plan
from market_engine.reporting.explain.cleared_day import CRUMB_MW, ClearedDay, ExplainedUnit, same_price
from market_engine.reporting.explain.setter import Setter
from market_engine.reporting.explain.words import mw_text, mwh_text, periods_text, price_text, sentences
from market_engine.reporting.format.text import fixed, listed

if TYPE_CHECKING:
    from market_engine.clearing.responses import Responses

MOST_TOLD = 3


class _Choice(NamedTuple):
    """A unit changes its answer once the period's price has moved so far: on a step, or between plans."""

    unit: ExplainedUnit
    change_per_mwh: float
    plans: tuple[Plan, ...] = ()

    @property
    def periods(self) -> list[int]:
        outputs_mw = zip(*(plan.output_mw for plan in self.plans), strict=True)
        return [t for t, (one, other) in enumerate(outputs_mw) if abs(one - other) > CRUMB_MW]


class JointSetters:
    """`plain` gives the setters of a period that involve no other."""

    def __init__(self, day: ClearedDay, plain: Callable[[int], Sequence[Setter]]) -> None:
        self._day, self._plain = day, plain

    def of_energy(self, t: int) -> Setter | None:
        if marginal := list(self._mixed(t)):
            return self._indifferent(t, marginal)
        below, above = self._bounds(t, -1), self._bounds(t, 1)
        price = self._day.mean_price(t)
        at_price = [each for each in (*below, *above) if same_price(price + each.change_per_mwh, price, 1e-5)]
        if at_price:
            return self._indifferent(t, list({each.unit: each for each in at_price}.values()))
        return self._between(t, below, above) if below or above else None

    def _mixed(self, t: int) -> Iterator[_Choice]:
        """The units that the certificate shows to be indifferent."""
        for unit in self._day.units.values():
            plans = unit.mixed_plans
            other = next((p for p in plans if abs(p.output_mw[t] - plans[0].output_mw[t]) > CRUMB_MW), None)
            if other:
                yield _Choice(unit, 0.0, (plans[0], other))

    def _bounds(self, t: int, sign: int) -> list[_Choice]:
        """Those that change their answer first as the price moves that way, while the others stay."""
        day, price = self._day, self._day.mean_price(t)
        room = day.case.highest_price - price if sign > 0 else price - day.case.lowest_price
        found = [bound for unit in day.units.values() for bound in _step_bounds(unit, t, sign)]
        if self._responses:
            turns = self._responses.first_turns([sign * (s == t) for s in range(day.case.periods)], room)
            found += [_Choice(day.units[name], sign * change, (was, now)) for name, change, was, now in turns]
        nearest = min((abs(each.change_per_mwh) for each in found), default=0.0)
        return [each for each in found if same_price(abs(each.change_per_mwh), nearest, 1e-5)]

    @cached_property
    def _responses(self) -> "Responses | None":
        from market_engine.clearing.responses import Responses

        day = self._day
        offers = [unit.offer for unit in day.units.values() if unit.kind in ("thermal", "storage")]
        return Responses(day.case, day.result, offers, day.result.rule) if offers else None

    def _indifferent(self, t: int, marginal: Sequence[_Choice]) -> Setter:
        alike: dict[str, list[_Choice]] = {}
        for choice in sorted(marginal, key=lambda each: len(each.periods)):
            alike.setdefault(_tie_text(choice, t), []).append(choice)
        others = sorted({s for choice in marginal for s in choice.periods} - {t})
        known = [s for s in others if any(setter.units for setter in self._plain(s))]
        fixing = list(
            dict.fromkeys(name for s in known for setter in self._plain(s) for name in setter.units)
        )
        names = tuple(dict.fromkeys([*(each.unit.name for own in alike.values() for each in own), *fixing]))
        text = sentences(
            f"{self._listed(names)} {'set it together' if names[1:] else 'sets it, over linked periods'}.",
            *(
                f"{'Each of ' * bool(own[1:])}{self._listed([each.unit.name for each in own])} {tie}"
                for tie, own in list(alike.items())[:MOST_TOLD]
            ),
            f"The price in {periods_text(known)} is set by {self._listed(fixing)}." if known else "",
            "Each such tie is one equation in its periods' prices, and they hold together." * bool(others),
        )
        return Setter(names, "several offers" if names[1:] else "linked periods", text)

    def _between(self, t: int, below: list[_Choice], above: list[_Choice]) -> Setter:
        clauses = []
        for side, verb, own in (("below", "less", below), ("above", "more", above)):
            if own:
                edge = own[0].unit.prices[t] + own[0].change_per_mwh
                names = self._listed([each.unit.name for each in own])
                clauses.append(f"{side} {price_text(edge)}, {names} would supply {verb}")
        bounding = tuple(dict.fromkeys(each.unit.name for each in (*below, *above)))
        text = (
            f"No offer changes at this very price, but {self._listed(bounding)}"
            f" bound{'s' * (len(bounding) == 1)} it."
            f" With other prices as they are: {'; '.join(clauses)}. Supply meets demand anywhere between."
        )
        return Setter(bounding, "several offers", text)

    def _listed(self, names: Sequence[str]) -> str:
        return listed([self._day.named(self._day.units[name]) for name in names], most=5)


def _step_bounds(unit: ExplainedUnit, t: int, sign: int) -> Iterator[_Choice]:
    """Of an offer or bid that nothing links to other periods."""
    if unit.kind not in ("thermal", "storage") and unit.is_running(unit.result.best, t):
        changes = (band.price_per_mwh - unit.prices[t] for band in unit.bands[t])
        yield from (_Choice(unit, change) for change in changes if sign * change >= 0)


def _tie_text(choice: _Choice, t: int) -> str:
    """With the sum that gives the price, where the two plans break even closely enough to bear it out."""
    unit, rest = choice.unit, set(choice.periods) - {t}
    if not choice.plans:
        return "has a step at this price."
    less, more = sorted(choice.plans, key=lambda plan: plan.output_mw[t])
    extra_mw = more.output_mw[t] - less.output_mw[t]
    text = f"earns the same whether or not it gives {mw_text(extra_mw)} more here"
    text += ", being partly on" * any(0 < share < 1 for plan in choice.plans for share in plan.on_share or ())
    text += f", with changes in {periods_text(rest)}." if rest else "."
    extra, mwh = unit.earnings(more).less(unit.earnings(less)), extra_mw * unit.case.period_h
    cost, elsewhere = (
        more.cost - less.cost,
        extra.energy_revenue + extra.reserve_revenue - mwh * unit.prices[t],
    )
    if abs((cost - elsewhere) / mwh - unit.prices[t]) > 0.005:
        return text
    return (
        f"{text} That changes its cost by {fixed(cost)} and its other earnings by {fixed(elsewhere)},"
        f" which leaves {fixed(cost - elsewhere)} for {mwh_text(mwh)}:"
        f" {price_text((cost - elsewhere) / mwh)} per MWh."
    )
