"""The statuses of names and dates, which no numerical check bears on."""

from collections.abc import Mapping

from comrie.localize.decisions import refusal
from comrie.localize.parsed import cells_of
from comrie.localize.results import Results
from comrie.model.column import Column
from comrie.model.decision import Decision
from comrie.model.finding import Repair, Severity, Status
from comrie.notations import text_notation_for
from comrie.notations.base import TextReading

_FINDINGS = {
    Status.SUSPECT: (Severity.ERROR, "malformed"),
    Status.DOUBTFUL: (Severity.WARNING, "malformed"),
    Status.LOST: (Severity.WARNING, "illegible"),
}
_UNPLACED = TextReading(None, Status.LOST, evidence="Something was printed here, but nothing says what.")


def settle_texts(results: Results, column: Column, decisions: Mapping[int, Decision]) -> None:
    table = results.parsed.table
    cells = cells_of(table, column.name)
    readings = text_notation_for(column).read_column(table.cells["shown"].array.take(cells).tolist())
    for cell, reading, unplaced in zip(cells.tolist(), readings, table.array("unplaced")[cells], strict=True):
        reading = _UNPLACED if unplaced else reading
        results.set(cell, reading.status)
        if reading.status in _FINDINGS:
            repairs = tuple(
                Repair(None, text, 0.5 / len(reading.repairs), "a misread glyph") for text in reading.repairs
            )
            sentence = reading.evidence or f"the text {results.raw(cell)!r} cannot be read."
            results.report(cell, *_FINDINGS[reading.status], sentence, repairs)
        text = reading.text
        if decision := decisions.get(cell):
            text = _decided_text(column, decision, reading)
            results.decide(cell, decision, float("nan"))
        if text is not None:
            results.text[cell] = text


def _decided_text(column: Column, decision: Decision, reading: TextReading) -> str | None:
    if decision.action == "blank":
        return None
    text = decision.value if decision.action == "correct" else reading.text or decision.raw
    if column.traits.is_calendar and text_notation_for(column).read_column([text])[0].text != text:
        raise refusal(
            decision, f"{text!r} is not a date", "Correct the cell to a date written as 1949-04-20."
        )
    return text
