"""`read_offers`: an offers file as Python objects."""

from collections.abc import Mapping, Sequence
from os import fspath

from market_engine.intake.offers.standalone import read_standalone_offers
from market_engine.intake.problems import FilePath, InputFile
from market_engine.library.remedies import keywords
from market_engine.market.kinds import Offer


@keywords("encoding", "sheet", map_column="map_columns", skip_column="skip_columns")
def read_offers(
    path: FilePath,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    map_columns: Mapping[str, str] | None = None,
    skip_columns: Sequence[str] = (),
) -> tuple[Offer, ...]:
    """The offers or orders of any file that `bids submit` takes. Raises `InputError` with every bad row.

    The file's own columns give its reserve products and its number of periods. Whether they suit a case,
    and its cap and floor, is checked when that is cleared. The options are the command's; `map_columns`
    gives, by a column's label in the file, the name to read it by.
    """
    pairs = [f"{label}={name}" for label, name in (map_columns or {}).items()]
    path = InputFile(
        fspath(path), encoding=encoding, sheet=sheet, map_columns=pairs, skip_columns=skip_columns
    )
    return read_standalone_offers(path)
