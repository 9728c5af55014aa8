"""The steps that give every cell of a placed table its status."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from comrie.constraints.values import Values
from comrie.localize import explain
from comrie.localize.dashes import blank_misread_dashes
from comrie.localize.decisions import decided_number, match_decisions
from comrie.localize.numbers import doubt_rivals, join_unplaced, judge_number, judge_run
from comrie.localize.parsed import Readout, read_out
from comrie.localize.policy import POLICY
from comrie.localize.rounds import Inquiry
from comrie.localize.texts import judge_texts
from comrie.localize.verdicts import Verdicts
from comrie.model.decision import Decision
from comrie.model.evidence import Expectation, Notice
from comrie.model.finding import Severity, Status
from comrie.model.position import PositionCheck
from comrie.model.table import NO_CELL, Table

_UNSETTLED = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)


def localize(table: Table, decisions: Sequence[Decision] = (), outside: Sequence[Expectation] = ()) -> Table:
    """`outside` is what other tables expect of this one. In a scan, flagged cells are read a second time."""
    checked = _localize(table, decisions, outside)
    flagged = checked.cells.index[checked.cells["status"].isin(_UNSETTLED)]
    if table.scan is None or flagged.empty:
        return checked
    from comrie.readers.crops import read_again  # the imaging libraries are slow to import

    second = read_again(table, flagged)
    cells = table.cells.assign(reread=[second.get(cell, "") for cell in table.cells.index])
    return _localize(replace(table, cells=cells), decisions, outside)


def _localize(table: Table, decisions: Sequence[Decision], outside: Sequence[Expectation]) -> Table:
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
    for run in inquiry.runs:
        judge_run(verdicts, run)
    for column in recipe.columns:
        if column.is_text and column.name in table.grid:
            judge_texts(verdicts, column, decided)
    for cell, value in pinned.items():
        verdicts.decide(cell, decided[cell], value)
    _close_findings(verdicts, inquiry, decided)

    final = readout.values(inquiry.values)
    notices = [notice for constraint in inquiry.constraints for notice in constraint.notices(final)]
    notices += _repeated_keys(readout.values(verdicts.value))
    findings = [*table.findings, *verdicts.findings.values(), *map(verdicts.warning, notices)]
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
    against = [clue for clue in case.clues if clue.miss(value, case.resolution) > POLICY.disputed]
    if not against or any(clue.is_prediction and clue not in against for clue in case.clues):
        return ""
    decided = explain.shown(case.notation, value, case.resolution)
    return f"corrected to {decided}, but {explain.expectations(case, against)}."


def _checks_run(inquiry: Inquiry, outside: Sequence[Expectation]) -> dict[str, tuple[str, ...]]:
    ran, fields = {}, inquiry.readout.table.cells["field"].array
    for name in inquiry.readout.table.grid:
        own = [
            check.basis for check in inquiry.constraints if name in check.fields and check.has_run_on(name)
        ]
        copies = [found.basis for found in outside if name in fields[found.cells[np.isfinite(found.spread)]]]
        ran[name] = tuple(dict.fromkeys([*own, *copies]))
    return ran


def _repeated_keys(values: Values) -> Iterator[Notice]:
    key, grid = list(values.table.recipe.key), values.table.grid
    if not key:
        return
    keys = values.frame.loc[values.table.rows["role"] == "data", key].dropna()
    for row in keys.index[keys.duplicated()]:
        cells = [int(grid[name].iat[row]) for name in (*key, *grid) if name in grid]
        named = ", ".join(f"{values.heading(n)} = {str(keys.at[row, n]).removesuffix('.0')}" for n in key)
        if (cell := next((cell for cell in cells if cell != NO_CELL), None)) is not None:
            yield Notice(code="repeated-key", evidence=f"An earlier row also has {named}.", cell=cell)
