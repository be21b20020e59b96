"""Meter readings, imbalance, adjustments, charge lines and invoices."""

import json
import math
from collections import defaultdict
from contextlib import suppress

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views, make_append_only

revision = "0003"
down_revision = "0002"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")

VIEWS = (
    *("day_summary", "ledger", "participant_days", "posted_lines", "charge_lines"),
    *("invoices", "meter_readings", "imbalance_prices"),
)
APPEND_ONLY = {
    "postings": ("id", "day_id number", "day_id reverses"),
    "posting_entries": ("posting_id position",),
    "posting_lines": ("posting_id position",),
    "posting_imbalances": ("posting_id position",),
    "posting_prices": ("posting_id bus",),
    "invoice_runs": ("id",),
    "invoiced_postings": ("posting_id",),
    "issued_invoices": ("market_id number", "run_id participant"),
}


def upgrade() -> None:
    _create_meters()
    lines = _create_postings()
    _create_invoices()
    _post_earlier_versions(lines)
    for table, keys in APPEND_ONLY.items():
        make_append_only(op.get_bind(), table, *keys)
    define_views(op.get_bind(), revision, VIEWS)


def _create_meters() -> None:
    _create_daily_series(
        "meter_series",
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("is_buyer", sa.Boolean, nullable=False),
    )
    _create_daily_series("imbalance_price_series", sa.Column("bus", sa.Text))
    op.create_table(
        "metered_days",
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), primary_key=True),
        sa.Column("day", sa.Date, primary_key=True),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("reason", sa.Text),
        sqlite_with_rowid=False,
    )


def _create_daily_series(name: str, *subject: sa.Column) -> None:
    op.create_table(
        name,
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("replaced_by_event_id", ROW_ID, sa.ForeignKey("events.id")),
        *subject,
        sa.Column("starts_at", INSTANT, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("series", sa.Text, nullable=False),
        sa.Index(f"{name}_by_day", "market_id", "day"),
        sa.CheckConstraint("replaced_by_event_id > event_id", name=f"{name}_is_replaced_later"),
    )


def _create_postings() -> sa.Table:
    op.create_table(
        "postings",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("day_id", ROW_ID, sa.ForeignKey("market_days.id"), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id")),
        sa.Column("reverses", sa.Integer),
        sa.Column("readings_event_id", ROW_ID, sa.ForeignKey("events.id")),
        sa.Column("posted_at", INSTANT, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("digest", sa.Text),
        sa.UniqueConstraint("day_id", "number", name="one_posting_of_a_number"),
        sa.UniqueConstraint("day_id", "reverses", name="posting_is_reversed_once"),
        sa.CheckConstraint("kind IN ('day_ahead', 'imbalance', 'adjustment')", name="posting_kind_is_known"),
        sa.CheckConstraint("number >= 1 AND reverses < number", name="posting_reverses_an_earlier"),
        sa.CheckConstraint("kind <> 'adjustment' OR reason IS NOT NULL", name="adjustment_says_why"),
    )
    _create_by_account(
        "posting_entries",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("amount_cents", sa.BigInteger, nullable=False),
        sa.Column("reverses_version", sa.Integer),
        sa.Column("reverses_posting", sa.Integer),
        sa.CheckConstraint(
            "kind IN ('imbalance', 'imbalance_charge', 'uplift', 'uplift_charge', 'rounding', 'adjustment')",
            name="posted_kind_is_known",
        ),
        sa.CheckConstraint(
            "participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)", name="posted_is_whole_cents"
        ),
    )
    _create_by_account(
        "posting_imbalances",
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("mwh", sa.Text, nullable=False),
        with_rowid=True,
    )
    op.create_table(
        "posting_prices",
        sa.Column("posting_id", ROW_ID, sa.ForeignKey("postings.id"), primary_key=True),
        sa.Column("bus", sa.Text, primary_key=True),
        sa.Column("price_per_mwh", sa.Text, nullable=False),
    )
    return _create_by_account(
        "posting_lines",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.Column("amount", sa.Double, nullable=False),
        sa.Column("period", sa.Integer),
        sa.Column("bus", sa.Text),
        sa.Column("mwh", sa.Double),
        sa.Column("price_per_mwh", sa.Double),
    )


def _create_by_account(name: str, *items: sa.schema.SchemaItem, with_rowid: bool = False) -> sa.Table:
    return op.create_table(
        name,
        sa.Column("posting_id", ROW_ID, sa.ForeignKey("postings.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        *items,
        sqlite_with_rowid=with_rowid,
    )


def _create_invoices() -> None:
    op.create_table(
        "invoice_runs",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("through_day", sa.Date, nullable=False),
        sa.Column("issued_at", INSTANT, nullable=False),
        sa.Column("issue_day", sa.Date, nullable=False),
        sa.Column("due_day", sa.Date, nullable=False),
        sa.Column("currency", sa.Text, nullable=False),
    )
    op.create_table(
        "invoiced_postings",
        sa.Column("posting_id", ROW_ID, sa.ForeignKey("postings.id"), primary_key=True, autoincrement=False),
        sa.Column("run_id", ROW_ID, sa.ForeignKey("invoice_runs.id"), nullable=False, index=True),
    )
    op.create_table(
        "issued_invoices",
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("run_id", ROW_ID, sa.ForeignKey("invoice_runs.id"), nullable=False),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("amount_cents", sa.BigInteger, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.UniqueConstraint("run_id", "participant", name="one_invoice_in_a_run"),
        sa.CheckConstraint("number >= 1", name="invoices_count_from_one"),
        sqlite_with_rowid=False,
    )


def _post_earlier_versions(lines: sa.Table) -> None:
    """Each stored version gets its posting, and the charge lines that no view can derive."""
    connection = op.get_bind()
    connection.exec_driver_sql(
        "INSERT INTO postings (day_id, number, kind, version_id, reverses, posted_at, reason)"
        " SELECT day_id, version, 'day_ahead', id, nullif(version - 1, 0), settled_at, reason"
        " FROM day_versions ORDER BY id"
    )
    for posting_id, version_id in connection.exec_driver_sql("SELECT id, version_id FROM postings").all():
        rows = []
        # A damaged day must not stop the upgrade. `verify` reports it, before and after.
        with suppress(ArithmeticError, LookupError, TypeError, ValueError):
            rows = [
                dict(zip(lines.columns.keys(), (posting_id, position, *line), strict=True))
                for position, line in enumerate(EarlierVersion(connection, version_id).lines())
            ]
        if rows:
            connection.execute(lines.insert(), rows)


class EarlierVersion:
    """A version's charge lines, by the rules under which formats 0001 and 0002 were settled."""

    def __init__(self, connection: sa.Connection, version_id: int) -> None:
        def rows(columns: str, table: str, order: str = "1") -> list[sa.Row]:
            query = f"SELECT {columns} FROM {table} WHERE version_id = {int(version_id)} ORDER BY {order}"
            return list(connection.exec_driver_sql(query).all())

        terms = json.loads(rows("terms", "version_cases")[0].terms)
        self.periods, self.hours = terms["periods"], terms["period_minutes"] / 60
        self.prices = defaultdict(list)
        for bus, price in rows("bus, price_per_mwh", "round_prices", "bus, period"):
            self.prices[bus].append(price)
        self.imbalances = rows("kind, period, place, mw", "round_imbalances", "position")
        entries = rows("participant, unit, kind, amount_cents, reverses_version", "settlements", "position")
        self.cents = {tuple(entry[:3]): entry[3] for entry in entries if entry.reverses_version is None}
        self.units = rows("participant, unit, kind, bus", "unit_results", "position")
        # By entry: the amounts of its lines, stored or derived.
        self.amounts = defaultdict(list)
        # Each is an account, its bus, whether it is load, and the MW that it took.
        self.buyers = []
        for load in terms["loads"]:
            demand = load["demand_mw"]
            demand_mw = demand if isinstance(demand, list) else [demand] * self.periods
            self._trade((load["participant"], None), load["bus"], "load", [-mw for mw in demand_mw])
        reserve_prices = [price for (price,) in rows("reserve_price_per_mwh", "hourly_rounds", "period")]
        schedules = rows("output_mw, reserve_mw", "schedules", "position, period")
        for position, (participant, unit, kind, bus) in enumerate(self.units):
            own = schedules[position * self.periods : (position + 1) * self.periods]
            output_mw, reserve_mw = zip(*own, strict=True)
            self._trade((participant, unit), bus, kind, output_mw)
            self.amounts[participant, unit, "reserve"].append(self._value(reserve_mw, reserve_prices))

    def lines(self) -> list[tuple]:
        """Participant, unit, kind, detail, amount, period, bus, MWh and price."""
        lines = [*self._shortages(), *self._surpluses(), *self._shares(), *self._lump_sums()]
        for line in lines:
            self.amounts[line[:3]].append(line[4])
        for entry in {**self.cents, **self.amounts}:
            if rounding := round(self.cents.get(entry, 0) / 100 - math.fsum(self.amounts[entry]), 8):
                lines.append((*entry, "rounding", rounding, None, None, None, None))
        return lines

    def _trade(self, account, bus, kind, output_mw):
        self.amounts[*account, "energy"].append(self._value(output_mw, self.prices[self._priced_at(bus)]))
        if kind in ("load", "responsive", "demand"):
            self.buyers.append((account, bus, kind != "demand", [-mw for mw in output_mw]))

    def _value(self, series_mw, prices):
        return math.fsum(mw * price for mw, price in zip(series_mw, prices, strict=True)) * self.hours

    def _priced_at(self, bus):
        return bus if bus in self.prices else "system"

    def _shortages(self):
        loads_at = defaultdict(list)
        for account, bus, is_load, taken_mw in self.buyers:
            loads_at[self._priced_at(bus)] += [(account, bus, taken_mw)] * is_load
        for _, period, place, short_mw in (each for each in self.imbalances if each.kind == "shortage"):
            t, place = period - 1, self._priced_at(place)
            loads = [load for load in loads_at[place] if load[2][t] > 0]
            demand_mw, price = math.fsum(load[2][t] for load in loads), self.prices[place][t]
            for account, bus, taken_mw in loads:
                served_mw = taken_mw[t] * max(0.0, 1 - short_mw / demand_mw)
                mwh, taken_mw[t] = (taken_mw[t] - served_mw) * self.hours, served_mw
                yield *account, "energy", "shortage", mwh * price, period, bus, mwh, price

    def _surpluses(self):
        by_period = defaultdict(list)
        for each in self.imbalances:
            if each.kind == "surplus" and each.mw:
                by_period[each.period].append(each)
        for period, found in by_period.items():
            t, surplus_mw = period - 1, math.fsum(each.mw for each in found)
            price = math.fsum(e.mw * self.prices[self._priced_at(e.place)][t] for e in found) / surplus_mw
            bus = found[0].place if len(found) == 1 else None
            load_mw = _positive((account, mw[t]) for account, _, is_load, mw in self.buyers if is_load)
            weights = load_mw or self._bought_mwh() or {("operator", None): 1.0}
            total = math.fsum(weights.values())
            for account, weight in weights.items():
                mwh = -weight / total * surplus_mw * self.hours
                yield *account, "energy", "surplus", mwh * price, period, bus, mwh, price

    def _shares(self):
        bought_mwh = self._bought_mwh()
        total_mwh = math.fsum(bought_mwh.values())
        for paid, charged in (("reserve", "reserve"), ("uplift", "uplift_charge")):
            cost = sum(cents for (_, unit, kind), cents in self.cents.items() if unit and kind == paid) / 100
            if cost and not bought_mwh:
                yield "operator", None, charged, "share", -cost, None, None, None, None
            for account, mwh in bought_mwh.items() if cost else ():
                yield *account, charged, "share", -cost * mwh / total_mwh, None, None, -mwh, cost / total_mwh

    def _lump_sums(self):
        buses = {unit.unit: unit.bus for unit in self.units}
        for (participant, unit, kind), cents in self.cents.items():
            if kind in ("uplift", "congestion_rent"):
                yield participant, unit, kind, "day", cents / 100, None, buses.get(unit), None, None

    def _bought_mwh(self):
        return _positive(((who[0], None), mw * self.hours) for who, *_, day in self.buyers for mw in day)


def _positive(amounts):
    parts = defaultdict(list)
    for account, amount in amounts:
        if amount > 1e-9:
            parts[account].append(amount)
    return {account: math.fsum(own) for account, own in parts.items()}
