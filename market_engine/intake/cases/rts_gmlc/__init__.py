"""Folders in the format of the RTS-GMLC test system: tables, and two sets of series that they point to."""

from pathlib import Path

from market_engine.intake.problems import FilePath, Upload

_TABLES = ("gen.csv", "bus.csv", "branch.csv", "timeseries_pointers.csv", "simulation_objects.csv")


def tables_folder(path: FilePath) -> Path | None:
    """Where the tables are, if this is such a folder or one above it. Any one table is sign enough."""
    places = () if isinstance(path, Upload) else ("", "SourceData", "RTS_Data/SourceData")
    folders = (Path(path, place) for place in places)
    return next((folder for folder in folders if any((folder / name).is_file() for name in _TABLES)), None)
