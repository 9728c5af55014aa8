"""From a table to a checked table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from comrie.localize import explain, rows
from comrie.localize.dashes import blank_misread_dashes
from comrie.localize.decisions import decided_number, match_decisions
from comrie.localize.numbers import doubt_rivals, join_unplaced, judge_drift, judge_number
from comrie.localize.parsed import Readout, read_out
from comrie.localize.rounds import Inquiry
from comrie.localize.texts import judge_texts
from comrie.localize.verdicts import Verdicts
from comrie.model.decision import Decision
from comrie.model.evidence import Expectation
from comrie.model.finding import Severity, Status
from comrie.model.position import PositionCheck
from comrie.model.table import Table

# A corrected value this many standard deviations from every prediction is probably a slip of the curator's.
_DISPUTED = 8.0
_UNSETTLED = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)


def judge(table: Table, decisions: Sequence[Decision] = (), outside: Sequence[Expectation] = ()) -> Table:
    """Give every cell its verdict. `outside` is what other tables expect of this one."""
    recipe = table.recipe
    decided = match_decisions(table, decisions)
    readout = read_out(table)
    pinned = _pinned_values(readout, decided)
    # The two halves of a position are read together, by `settle_positions`.
    halves = [n for c in recipe.checks if isinstance(c, PositionCheck) for n in (c.latitude, c.longitude)]
    inquiry = Inquiry(readout, pinned, table.cells["field"].isin(halves).to_numpy(), outside).run()

    verdicts = Verdicts(readout)
    for cell in inquiry.weighings:
        judge_number(verdicts, inquiry, cell)
    doubt_rivals(verdicts, decided)
    join_unplaced(verdicts)
    blank_misread_dashes(verdicts, inquiry)
    for drift in inquiry.drifts:
        judge_drift(verdicts, drift)
    for column in recipe.columns:
        if column.is_text and column.name in table.grid:
            judge_texts(verdicts, column, decided)
    for cell, value in pinned.items():
        verdicts.decide(cell, decided[cell], value)
    _close_findings(verdicts, inquiry, decided)

    findings = [
        *table.findings,
        *verdicts.findings.values(),
        *rows.missing_rows(table, readout.sheet(inquiry.values)),
        *rows.repeated_keys(table, readout.sheet(verdicts.value)),
        *rows.jumps(table, inquiry.checks),
    ]
    findings.sort(key=lambda finding: (finding.line or 0, finding.start or 0, finding.field, finding.code))
    checks_run = _checks_run(inquiry, outside)
    return replace(
        table,
        cells=verdicts.frame(),
        findings=tuple(findings),
        checks_run=checks_run,
        decisions=tuple(decided.values()),
    )


def _pinned_values(readout: Readout, decided: Mapping[int, Decision]) -> dict[int, float]:
    pinned, readings = {}, readout.plain_values()
    for cell, decision in decided.items():
        column = readout.table.recipe.column(decision.field)
        if not column.is_text:
            pinned[cell] = decided_number(decision, float(readings[cell]))
            if column.wraps and decision.action == "correct":
                pinned[cell] += readout.inherited[cell]
    return pinned


def _close_findings(verdicts: Verdicts, inquiry: Inquiry, decided: Mapping[int, Decision]) -> None:
    """Mark findings whose cells are decided, unless the checks object to the decided value too."""
    marked = {cell for finding in verdicts.findings.values() for cell in finding.cells}
    for cell, decision in decided.items():
        if evidence := _dispute(inquiry, cell, decision):
            verdicts.report(cell, Severity.WARNING, "disputed-decision", evidence)
        elif cell not in marked:
            outcome = {
                "correct": f"corrected to {decision.value}",
                "confirm": "confirmed",
                "blank": "made blank",
            }
            verdicts.report(cell, Severity.NOTE, "decided", f"this cell was {outcome[decision.action]}.")
    for cell in decided.keys() & verdicts.findings.keys():
        finding = verdicts.findings[cell]
        waiting = any(verdicts.status(other) in _UNSETTLED for other in finding.cells)
        verdicts.findings[cell] = replace(
            finding, decided=not waiting and finding.code != "disputed-decision"
        )


def _dispute(inquiry: Inquiry, cell: int, decision: Decision) -> str:
    value, weighing = float(inquiry.values[cell]), inquiry.weighings.get(cell)
    if decision.action != "correct" or weighing is None or math.isnan(value):
        return ""
    case = weighing.case
    against = [clue for clue in case.clues if clue.miss(value, case.resolution) > _DISPUTED]
    if not against or any(clue.is_prediction and clue not in against for clue in case.clues):
        return ""
    decided = explain.shown(case.notation, value, case.resolution)
    return f"corrected to {decided}, but {explain.expectations(case, against)}."


def _checks_run(inquiry: Inquiry, outside: Sequence[Expectation]) -> dict[str, tuple[str, ...]]:
    ran = {}
    for name in inquiry.readout.table.grid:
        own = [check.basis for check in inquiry.checks if name in check.fields and check.has_run_on(name)]
        copies = [found.basis for found in outside if found.field == name and np.isfinite(found.spread).any()]
        ran[name] = tuple(dict.fromkeys([*own, *copies]))
    return ran
