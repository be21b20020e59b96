"""Writing input files, and catching what a reader says of them."""

import io

import pytest
from openpyxl import Workbook

from market_engine.cli.remedies import with_flags
from market_engine.intake.lines import read_grid
from market_engine.intake.offers.reading import read_offer_file
from market_engine.market.errors import InputError


def written(folder, content, name="input.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(**sheets):
    """The bytes of an .xlsx file with these rows on each sheet."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def read_lines(path, periods=None):
    return read_grid(path, periods).lines


def read_offers(path, settings, **terms):
    return read_offer_file(path, settings, **terms).offers


def refusal(read, *arguments, **options):
    """The message with which a reader refuses its input, as the command line words it."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return with_flags(str(caught.value))
