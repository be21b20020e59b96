"""On a large grid a day stores only some lines' flows. The others are recomputed from its schedule."""

from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.result import LineResult, Result

MOST_LINES_STORED_WHOLE = 1_000
"""Up to here every flow costs a day under 2 MB. At 9,000 lines they were two fifths of the database."""


def lines_to_store(case: Case, result: Result) -> set[str]:
    """Every line of a small grid. Of a large one, the links, and lines with a price or an overload."""
    if len(case.lines) <= MOST_LINES_STORED_WHOLE:
        return set(result.lines)
    return {
        *(line.name for line in case.lines if line.kind == "link"),
        *(one.line for one in result.constraints),
        *(item.place for item in result.imbalances if item.kind == "overload"),
    }


def with_every_flow(case: Case, result: Result) -> Result:
    """A stored result, with the lines that `lines_to_store` left out."""
    if len(case.lines) <= max(MOST_LINES_STORED_WHOLE, len(result.lines)):
        return result
    from market_engine.checker.network import line_flows_mw
    from market_engine.checker.subject import Subject

    subject = Subject(with_links_as_converters(case), result, lambda: None)
    lines, flows_mw = line_flows_mw(subject, subject.schedule)
    unpriced = (0.0,) * case.periods
    every = {
        line.name: LineResult(tuple(flow_mw), unpriced)
        for line, flow_mw in zip(lines, (flows_mw.round(9) + 0.0).tolist(), strict=True)
    }
    return replace(result, lines=dict(sorted((every | dict(result.lines)).items())))
