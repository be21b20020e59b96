"""A market set up and run through the command line, from files."""

from datetime import UTC, datetime, timedelta
from itertools import count

from tests.support.terminal import Terminal

DAY, NEXT_DAY = "2026-01-05", "2026-01-06"


class Desk(Terminal):
    def __init__(self, db_address, folder):
        super().__init__(db_address)
        self.folder, self._numbers = folder, count()

    def file(self, text, suffix="csv"):
        path = self.folder / f"input{next(self._numbers)}.{suffix}"
        path.write_text(text)
        return path

    def settings(self, text):
        return self.file(f'name = "north"\n{text}', "toml")

    def offers(self, *units):
        """Each is a dict of cells. A unit is its own participant."""
        columns = list(dict.fromkeys(column for unit in units for column in unit))
        rows = [[unit["unit"], *(unit.get(column, "") for column in columns)] for unit in units]
        return self.file(
            "".join(",".join(map(str, row)) + "\n" for row in (["participant", *columns], *rows))
        )

    def demand(self, demand_mw, *options, first=DAY, minutes=60):
        start = datetime.fromisoformat(first).replace(tzinfo=UTC)
        rows = (
            f"{start + timedelta(minutes=minutes * t):%FT%H:%MZ},{mw}\n" for t, mw in enumerate(demand_mw)
        )
        return self.run("demand", "import", self.file("time,demand_mw\n" + "".join(rows)), *options)

    def open(self, settings, units, demand_mw=(), lines=None):
        self.run("market", "create", self.settings(settings))
        if lines:
            self.run("network", "import", self.file("line,from_bus,to_bus,reactance,limit_mw\n" + lines))
        self.run("bids", "submit", self.offers(*units))
        if demand_mw:
            self.demand(demand_mw)

    def rows(self, sql):
        return [tuple(row.values()) for row in self.json("sql", sql)]


def offer(unit, max_mw, price_per_mwh, **cells):
    return {"unit": unit, "max_mw": max_mw, "price_per_mwh": price_per_mwh, **cells}
