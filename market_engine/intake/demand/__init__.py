"""One reader for load files in any operator's layout.

A file goes through: `reshaping` and `layout` (where the table is), `time_columns` and `load_column`
(what its columns mean), `scan` (its rows), `values` and `timeline` (MW between instants), and
`periods` (the market's own periods).
"""

from market_engine.intake.demand.options import DemandImport, DemandOptions
from market_engine.intake.demand.reading import read_demand

__all__ = ["DemandImport", "DemandOptions", "read_demand"]
