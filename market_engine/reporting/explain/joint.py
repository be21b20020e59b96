"""Prices that no single offer explains: name the offers that set or bound them together."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW, same_price
from market_engine.market.result import Plan
from market_engine.market.words import fixed, listed, mw_text, mwh_text, periods_text, price_text, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay, Setter
from market_engine.reporting.explain.earnings import extra_earnings

if TYPE_CHECKING:
    from market_engine.clearing.responses import Responses

MOST_TOLD = 3


class _Breakpoint(NamedTuple):
    """The change in a period's price at which a unit changes its output: between `plans`, or on a step."""

    unit: Explainer
    change_per_mwh: float
    plans: tuple[Plan, ...] = ()

    @property
    def periods(self) -> list[int]:
        outputs_mw = zip(*(plan.output_mw for plan in self.plans), strict=True)
        return [t for t, (one, other) in enumerate(outputs_mw) if abs(one - other) > TOLERANCE_MW]


class JointSetters:
    """`plain` gives a period's setters that involve no other period."""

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

    def _mixed(self, t: int) -> Iterator[_Breakpoint]:
        """The units that the certificate shows to be indifferent."""
        for unit in self._day.units.values():
            plans = unit.mixed_plans
            other = next(
                (p for p in plans if abs(p.output_mw[t] - plans[0].output_mw[t]) > TOLERANCE_MW), None
            )
            if other:
                yield _Breakpoint(unit, 0.0, (plans[0], other))

    def _bounds(self, t: int, sign: int) -> list[_Breakpoint]:
        """The units that respond first as this period's price alone rises (`sign` 1) or falls."""
        day, price = self._day, self._day.mean_price(t)
        room = day.case.highest_price - price if sign > 0 else price - day.case.lowest_price
        found = [bound for unit in day.units.values() for bound in _step_bounds(unit, t, sign)]
        if self._responses:
            turns = self._responses.first_turns([sign * (s == t) for s in range(day.case.periods)], room)
            found += [
                _Breakpoint(day.units[name], sign * change, (was, now)) for name, change, was, now in turns
            ]
        nearest = min((abs(each.change_per_mwh) for each in found), default=0.0)
        return [each for each in found if same_price(abs(each.change_per_mwh), nearest, 1e-5)]

    @cached_property
    def _responses(self) -> "Responses | None":
        from market_engine.clearing.responses import Responses

        day = self._day
        offers = [unit.offer for unit in day.units.values() if unit.needs_solver]
        return Responses(day.case, day.result, offers, day.result.rule) if offers else None

    def _indifferent(self, t: int, marginal: Sequence[_Breakpoint]) -> Setter:
        alike: dict[str, list[_Breakpoint]] = {}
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
                f"{'Each of ' if own[1:] else ''}{self._listed([each.unit.name for each in own])} {tie}"
                for tie, own in list(alike.items())[:MOST_TOLD]
            ),
            f"The price in {periods_text(known)} is set by {self._listed(fixing)}." if known else "",
            "Each such tie is one equation in its periods' prices, and they hold together." if others else "",
        )
        return Setter(names, "several offers" if names[1:] else "linked periods", text)

    def _between(self, t: int, below: list[_Breakpoint], above: list[_Breakpoint]) -> Setter:
        clauses = []
        for side, verb, own in (("below", "less", below), ("above", "more", above)):
            if own:
                edge = own[0].unit.bus_prices[t] + own[0].change_per_mwh
                names = self._listed([each.unit.name for each in own])
                clauses.append(f"{side} {price_text(edge)}, {names} would supply {verb}")
        bounding = tuple(dict.fromkeys(each.unit.name for each in (*below, *above)))
        text = (
            f"No offer changes at this very price, but {self._listed(bounding)}"
            f" {'bound' if bounding[1:] else 'bounds'} it."
            f" With other prices as they are: {'; '.join(clauses)}. Supply meets demand anywhere between."
        )
        return Setter(bounding, "several offers", text)

    def _listed(self, names: Sequence[str]) -> str:
        return listed([self._day.named(self._day.units[name]) for name in names], most=5)


def _step_bounds(unit: Explainer, t: int, sign: int) -> Iterator[_Breakpoint]:
    """The steps above (`sign` 1) or below the price, of a unit that is only steps."""
    if not unit.needs_solver and unit.is_running(unit.result.best, t):
        changes = (band.price_per_mwh - unit.prices[t] for band in unit.bands[t])
        yield from (_Breakpoint(unit, change) for change in changes if sign * change >= 0)


def _tie_text(choice: _Breakpoint, t: int) -> str:
    """How a unit is indifferent, with the sum that gives the price if it comes out to the cent."""
    unit, rest = choice.unit, set(choice.periods) - {t}
    if not choice.plans:
        return "has a step at this price."
    less, more = sorted(choice.plans, key=lambda plan: plan.output_mw[t])
    extra_mw = more.output_mw[t] - less.output_mw[t]
    text = f"earns the same whether or not it gives {mw_text(extra_mw)} more here"
    if any(0 < share < 1 for plan in choice.plans for share in plan.on_share or ()):
        text += ", being partly on"
    text += f", with changes in {periods_text(rest)}." if rest else "."
    extra, mwh = extra_earnings(unit, less, more), extra_mw * unit.case.period_h
    cost, elsewhere = more.cost - less.cost, extra.revenue - mwh * unit.prices[t]
    if abs((cost - elsewhere) / mwh - unit.prices[t]) > HALF_CENT:
        return text
    return (
        f"{text} That changes its cost by {fixed(cost)} and its other earnings by {fixed(elsewhere)},"
        f" which leaves {fixed(cost - elsewhere)} for {mwh_text(mwh)}:"
        f" {price_text((cost - elsewhere) / mwh)} per MWh."
    )
