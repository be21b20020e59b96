"""Answers as JSON, as CSV and as files to download."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response

from market_engine.reporting.format.data_formats import csv_lines, plain

JSON, CSV = "application/json", "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def wants_csv(request: Request, chosen: str | None) -> bool:
    """JSON, unless CSV is chosen, or `Accept` ranks it higher."""
    if chosen:
        return chosen == "csv"
    weights = {}
    for item in ",".join(request.headers.getlist("accept")).lower().split(","):
        weight = re.search(r";\s*q=(\d(?:\.\d*)?)", item)
        weights[item.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0

    def rank(media_type: str) -> tuple[float, int]:
        """The most specific range gives the weight, and breaks a tie. An unnamed type beats a refused one."""
        ranges = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        found = ((weights[each], -k) for k, each in enumerate(ranges) if each in weights)
        weight, specificity = next(found, (0.0, 1))
        return weight, specificity if weight or specificity > 0 else 0

    return rank(CSV) > rank(JSON)


def json_response(
    document: Any, status: int = 200, headers: Mapping[str, str] | None = None, media_type: str = JSON
) -> Response:
    text = json.dumps(document, separators=(",", ":"), allow_nan=False, default=plain)
    return Response(text + "\n", status, headers, media_type)


def table_response(
    request: Request, chosen: str | None, name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Response:
    """As JSON, a list with an object for each row."""
    if wants_csv(request, chosen):
        return csv_response(name, columns, rows)
    return json_response([dict(zip(columns, row, strict=True)) for row in rows])


def csv_response(name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Response:
    return download(f"{name}.csv", "".join(csv_lines(columns, rows)).encode(), f"{CSV}; charset=utf-8")


def download(name: str, content: bytes, media_type: str) -> Response:
    """An attachment. `name` may hold users' text, so its unsafe characters are replaced."""
    name = re.sub(r"[^\w.-]+", "_", name).lstrip(".-")[-120:]
    in_ascii = re.sub(r"[^ -~]", "_", name)
    disposition = f"attachment; filename=\"{in_ascii}\"; filename*=UTF-8''{quote(name)}"
    return Response(content, headers={"Content-Disposition": disposition}, media_type=media_type)
