"""The rows of one unit in an offers file: sorting them into periods and steps, and building its offer."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from market_engine.intake.offers.columns import OF_EVERY_KIND, STEP_COLUMNS, columns_of
from market_engine.intake.offers.products import product_columns
from market_engine.intake.problems import Problems, listed
from market_engine.intake.tables.form import Form, Record, place
from market_engine.market.kinds import Offer, PrivateOffer, Step
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.remedies import Option
from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import by_period, collapsed
from market_engine.market.values import figure, shown

_OF_THE_ROW = {"unit", "period", *STEP_COLUMNS}


class UnitRows:
    """`by_period` holds each period's steps, or just one list of steps for the whole day."""

    def __init__(
        self, records: list[Record], problems: Problems, form: Form, products: Sequence[str]
    ) -> None:
        self.records, self.problems, self._form = records, problems, form
        self.first: dict[str, Any] = records[0].values
        self.kind: str = self.first.get("kind", "thermal")
        self.by_period: list[list[Record]] = []
        self._columns = columns_of(self.kind)
        self._products = products if self._columns.sells_reserve else ()
        self._product_columns = {column for name in self._products for column in product_columns(name)}

    def report(self, cause: str, record: Record | None = None) -> None:
        self.problems.add(cause, place(record or self.records[0], self._form))

    def arrange(self, periods: int | None) -> bool:
        """Sort the rows and report what does not fit. Says whether an offer can be built from them."""
        if any({"kind", "period"}.intersection(record.faulty) for record in self.records):
            return False
        if not self._sort_into_periods(periods):
            return False
        for steps in self.by_period:
            for record in steps:
                for cause in self._misplaced(record, steps[0]):
                    self.report(cause, record)
            self._check_steps(steps)
        return not any(set(STEP_COLUMNS).intersection(record.faulty) for record in self.records)

    def offer(self) -> Offer | None:
        """The offer that arranged rows state, or `None` if a field is missing."""
        first, columns = self.first, self._columns
        fields = {"participant": first.get("participant", ""), "bus": first.get("bus", SYSTEM_BUS)}
        for column, field in (columns.by_period | columns.by_day).items():
            if other := column not in first and field.attribute.falls_back_on:
                others = by_period(fields[columns.by_period[other].name], len(self.by_period))
                own = [
                    row.values.get(column, value)
                    for (row, *_), value in zip(self.by_period, others, strict=True)
                ]
                fields[field.name] = collapsed(own) if field.may_vary else own[0]
            elif column not in first and field.is_required:
                if column not in self.records[0].faulty:
                    self.report(f"{column} is empty, but {self.kind} needs it")
                return None
            elif field.may_vary:
                fields[field.name] = self.series(column, field.default)
            elif column in first:
                fields[field.name] = first[column]
        if reserves := tuple(self._reserves()):
            fields["reserves"] = reserves
        if columns.has_steps:
            fields["steps"] = self._steps()
        for compound in columns.compounds:
            fields |= compound.read(self, fields)
        return columns.kind(first["unit"], **fields)

    def series(self, column: str, default: Any) -> Any:
        """A period's value is on its first row; without one there, the unit's first row holds."""
        usual = self.first.get(column, default)
        return collapsed([steps[0].values.get(column, usual) for steps in self.by_period])

    def _steps(self) -> tuple[Step, ...]:
        """A period with fewer steps than others repeats its last, which then has no width."""
        most = max(map(len, self.by_period))
        padded = (steps + steps[-1:] * (most - len(steps)) for steps in self.by_period)
        return tuple(
            Step(*(collapsed([record.values[column] for record in step]) for column in STEP_COLUMNS))
            for step in zip(*padded, strict=True)
        )

    def _reserves(self) -> Iterator[ReserveOffer]:
        """A product of which it offers 0 MW all day is not offered."""
        for product in self._products:
            cap, price = product_columns(product)
            priced = [record for record in self.records if record.values.get(price)]
            if any(by_period(max_mw := self.series(cap, 0.0), 1)):
                yield ReserveOffer(product, max_mw, self.series(price, 0.0))
            elif priced and not any(cap in (*record.values, *record.faulty) for record in self.records):
                self.report(f"{price} is given, but {cap} is empty", priced[0])

    def _sort_into_periods(self, periods: int | None) -> bool:
        groups: dict[float | None, list[Record]] = {}
        for record in self.records:
            groups.setdefault(record.values.get("period"), []).append(record)
        if None in groups and len(groups) == 1:
            self.by_period = [self.records]
        elif None in groups:
            self.report("has no period, but other rows of the unit do; give all or none one", groups[None][0])
        elif periods is None:
            self.report(
                f"has rows for single periods, so it is for one day; name the day with {Option('day')}"
            )
        elif strays := [period for period in groups if period not in range(1, periods + 1)]:
            for period in strays:
                self.report(
                    f"period is {figure(period or 0)}, but the day has 1 to {periods}", groups[period][0]
                )
        elif missing := [period for period in range(1, periods + 1) if period not in groups]:
            self.report(f"must cover all {periods} periods of the day, but has no row for {listed(missing)}")
        else:
            self.by_period = [groups[period] for period in range(1, periods + 1)]
        return bool(self.by_period)

    def _misplaced(self, record: Record, first_of_period: Record) -> Iterator[str]:
        for column, value in record.values.items():
            if (column, self.kind) == ("price_per_mwh", PrivateOffer.kind):
                yield "price_per_mwh is given, but a private offer has no price; leave it empty"
            elif not any(
                column in own for own in (OF_EVERY_KIND, self._columns.attributes, self._product_columns)
            ):
                if value:
                    yield f"{column} does not apply to an offer of kind {self.kind!r}; leave it empty"
            elif column not in _OF_THE_ROW:
                varies = self._columns.may_vary(column) or column in self._product_columns
                leader = first_of_period if varies else self.records[0]
                stated = leader.values.get(
                    column, self.first.get(column, self.kind if column == "kind" else None)
                )
                if value != stated and (value or stated is not None) and column not in leader.faulty:
                    there = "empty" if stated is None else _text(stated)
                    yield f"{column} is {_text(value)} here, but {there} in its first row, {leader.row}"

    def _check_steps(self, steps: list[Record]) -> None:
        for before, record in pairwise(steps):
            if not self._columns.has_steps:
                self.report(f"repeats row {before.row}: a {self.kind} offer has one step a period", record)
            elif (max_mw := record.values.get("max_mw")) is not None and max_mw == before.values.get(
                "max_mw"
            ):
                self.report(
                    f"max_mw is {figure(max_mw)}, as in row {before.row}; max_mw counts from 0 MW, "
                    "and must be above that of the step before",
                    record,
                )


def _text(value: Any) -> str:
    return figure(value) if isinstance(value, float) else shown(value)
