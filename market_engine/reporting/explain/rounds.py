"""How a day's price rounds went."""

from market_engine.market.result import Result
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    Part,
)


def rounds_sections(result: Result) -> list[ExplanationSection]:
    """One section if the day had private units, with the faults of those that the result shows."""
    if not result.rounds:
        return []
    parts: list[Part] = [
        f"Private units were asked in {result.rounds} {'round' if result.rounds == 1 else 'rounds'}."
        " Their schedules and costs come from their answers alone."
    ]
    if faults := result.answer_faults:
        columns = (
            ExplanationColumn("unit", "Unit", [fault.unit for fault in faults]),
            ExplanationColumn("fault", "Was", [fault.kind for fault in faults]),
            ExplanationColumn("round", "First in\nround", [fault.round for fault in faults]),
            ExplanationColumn("cause", "Because", [fault.cause or None for fault in faults]),
        )
        parts += (
            ExplanationTable("faults", columns),
            "An answer that is late or refused counts as the best of the unit's earlier ones."
            " An absent unit gave none that could be used, and is out of the day.",
        )
    return [ExplanationSection("Price rounds", parts, {"rounds": result.rounds})]
