"""Parsing a case's or a certificate's JSON. Duplicate keys are reported."""

import json
import re
from collections import Counter
from typing import Any

from market_engine.intake.files import decoded, is_workbook
from market_engine.intake.limits import MOST_NESTING, nests_too_deep
from market_engine.intake.problems import Problems
from market_engine.market.values import shown

_STRING = r'"(?:[^"\\]|\\.)*+"?'


def parse_document(data: bytes, problems: Problems, what: str = "a case") -> dict[str, Any]:
    if is_workbook(data):
        problems.refuse(f"is a workbook, but {what} is a JSON file")
    text = decoded(data, problems)
    # Brackets inside names count in the quick first look, so only the second decides.
    if nests_too_deep(text) and nests_too_deep(re.sub(_STRING, "", text)):
        problems.refuse(f"nests deeper than the limit of {MOST_NESTING} levels")
    document = _parsed(text, problems)
    if not isinstance(document, dict):
        problems.refuse(f"must hold one JSON object, not {shown(document)}")
    return document


def _parsed(text: str, problems: Problems) -> Any:
    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entry = dict(pairs)
        if len(entry) < len(pairs):
            for key, count in Counter(key for key, _ in pairs).items():
                if count > 1:
                    problems.add(f"the key {shown(key)} appears {count} times in one object")
        return entry

    try:
        # Whole numbers are read as floats, so that none is too long to convert.
        decoder = json.JSONDecoder(object_pairs_hook=without_twins, parse_int=float)
        document, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
        # Some published files close their last brace twice.
        if text[end:].strip("} \t\r\n"):
            raise json.JSONDecodeError("Extra data", text, end)
        return document
    except json.JSONDecodeError as error:
        near = " ".join(text[max(error.pos - 20, 0) : error.pos + 20].split())
        problems.refuse(
            f"is not valid JSON: {error.msg}, at {shown(near)}", f"line {error.lineno}, column {error.colno}"
        )
    except RecursionError:
        problems.refuse(f"nests deeper than the limit of {MOST_NESTING} levels")
