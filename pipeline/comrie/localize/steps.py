"""The steps that give every cell of a placed table its status."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from comrie.constraints.values import Values
from comrie.localize import explain
from comrie.localize.assumptions import assumptions
from comrie.localize.dashes import blank_misread_dashes
from comrie.localize.decisions import decided_number, match_decisions
from comrie.localize.equations import settle_equations
from comrie.localize.margins import VOUCHABLE, Vouching
from comrie.localize.numbers import doubt_noticed, doubt_rivals, join_lost, settle_number, settle_run
from comrie.localize.parsed import ParsedCells, parse_cells
from comrie.localize.policy import POLICY
from comrie.localize.results import Results
from comrie.localize.rounds import Rounds
from comrie.localize.texts import settle_texts
from comrie.localize.witnesses import settle_disagreements
from comrie.model.decision import Decision
from comrie.model.evidence import Expectation, Notice
from comrie.model.finding import Severity, Status
from comrie.model.table import NO_CELL, Table

_UNSETTLED = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)
_OUTCOMES = {"confirm": "confirmed", "blank": "made blank"}


def localize(
    table: Table,
    decisions: Sequence[Decision] = (),
    outside: Sequence[Expectation] = (),
    references: Mapping[str, Table] | None = None,
) -> Table:
    """`outside` is what other tables expect of this one, and `references` are those that its checks name.

    In a scan, flagged cells are read a second time.
    """
    checked = _localize(table, decisions, outside, references or {})
    if table.scan is None:
        return checked
    flagged = checked.cells.index[checked.cells["status"].isin(_UNSETTLED)]
    if flagged.empty:
        return checked
    from comrie.readers.crops import read_again  # the imaging libraries are slow to import

    second = read_again(table, flagged)
    cells = table.cells.assign(reread=[second.get(cell, "") for cell in table.cells.index])
    return _localize(replace(table, cells=cells), decisions, outside, references or {})


def _localize(
    table: Table,
    decisions: Sequence[Decision],
    outside: Sequence[Expectation],
    references: Mapping[str, Table],
) -> Table:
    recipe = table.recipe
    decided = match_decisions(table, decisions)
    parsed = parse_cells(table)
    pinned = _pinned_values(parsed, decided)
    # To confirm a damaged coordinate is to uphold the reading that the evidence chooses.
    upheld = [
        c
        for c in pinned
        if decided[c].action == "confirm"
        and parsed.damaged[c]
        and recipe.column(decided[c].field).traits.is_half
    ]
    rounds = Rounds(parsed, {c: v for c, v in pinned.items() if c not in upheld}, outside, references).run()
    pinned |= {cell: best.value for cell in upheld for best in rounds.posteriors[cell].readings[:1]}

    results = Results(parsed)
    for cell in rounds.posteriors:
        settle_number(results, rounds, cell)
    doubt_rivals(results, decided)
    final = parsed.values(rounds.values)
    notices = [notice for constraint in rounds.constraints for notice in constraint.notices(final)]
    for notice in notices:
        if notice.rivals is not None and notice.cell not in decided:
            doubt_noticed(results, notice)
    blank_misread_dashes(results, rounds)
    join_lost(results)
    for run in rounds.runs:
        settle_run(results, run)
    row_faults = settle_equations(results, rounds, decided)
    for column in recipe.columns:
        if column.is_text and column.name in table.grid:
            settle_texts(results, column, decided)
    for cell, value in pinned.items():
        results.decide(cell, decided[cell], value)
    vouchings = _vouchings(results, rounds)
    _record_fits(results, rounds)
    if recipe.witnesses:
        settle_disagreements(results, vouchings, decided)
    _close_findings(results, rounds, decided)

    notices = [notice for notice in notices if notice.rivals is None] + row_faults
    notices += _repeated_keys(parsed.values(results.value))
    findings = [
        *table.findings,
        *assumptions(table),
        *results.findings.values(),
        *map(results.warning, notices),
    ]
    findings.sort(key=lambda finding: (finding.line or 0, finding.start or 0, finding.field, finding.code))
    checks_run = _checks_run(rounds, outside)
    return replace(
        table,
        cells=results.frame(vouchings),
        findings=tuple(findings),
        checks_run=checks_run,
        decisions=tuple(decided.values()),
    )


def _vouchings(results: Results, rounds: Rounds) -> list[Vouching]:
    final = results.parsed.values(np.where(results.has_status(*VOUCHABLE), results.value, np.nan))
    # Junk that was taken for a dash adds as nothing.
    dashes = results.has_status(Status.BLANK) & results.parsed.damaged
    final = replace(final, texts=final.kinds._replace(nil=final.kinds.nil | dashes))
    # A change to the text of a decided cell makes its decision stale, which stops the build.
    decided = np.flatnonzero(results.has_status(Status.CONFIRMED, Status.CORRECTED) & ~results.estimate)
    found = [(each.kind, *margins) for each in rounds.constraints for margins in each.margins(final)]
    return [*found, ("decision", decided, np.zeros(len(decided)))]


def _record_fits(results: Results, rounds: Rounds) -> None:
    """Give each cell that was not weighed the tightest prediction that there is of it."""
    is_free = np.isnan(results.expected)
    for cells, mean, spread in (each for constraint in rounds.constraints for each in constraint.fitted()):
        tighter = is_free[cells] & np.isfinite(mean + spread) & ~(results.spread[cells] <= spread)
        results.expected[cells[tighter]], results.spread[cells[tighter]] = mean[tighter], spread[tighter]


def _pinned_values(parsed: ParsedCells, decided: Mapping[int, Decision]) -> dict[int, float]:
    pinned, readings = {}, parsed.plain_values()
    for cell, decision in decided.items():
        column = parsed.table.recipe.column(decision.field)
        if not column.is_text:
            pinned[cell] = decided_number(decision, float(readings[cell]))
            if column.wraps and decision.action == "correct":
                pinned[cell] += parsed.inherited[cell]
    return pinned


def _close_findings(results: Results, rounds: Rounds, decided: Mapping[int, Decision]) -> None:
    """Mark findings whose cells are decided, unless the checks object to the decided value too."""
    marked = {cell for finding in results.findings.values() for cell in finding.cells}
    for cell, decision in decided.items():
        if sentence := _dispute(rounds, cell, decision):
            results.report(cell, Severity.WARNING, "disputed-decision", sentence)
        elif cell not in marked:
            outcome = _OUTCOMES.get(decision.action, f"corrected to {decision.value}")
            results.report(cell, Severity.NOTE, "decided", f"this cell was {outcome}.")
    for cell in decided.keys() & results.findings.keys():
        finding = results.findings[cell]
        waiting = any(results.status(other) in _UNSETTLED for other in finding.cells)
        results.findings[cell] = replace(finding, decided=not waiting and finding.code != "disputed-decision")


def _dispute(rounds: Rounds, cell: int, decision: Decision) -> str:
    value, posterior = float(rounds.values[cell]), rounds.posteriors.get(cell)
    if decision.action != "correct" or posterior is None or posterior.evidence.joint or math.isnan(value):
        return ""
    evidence = posterior.evidence
    against = [
        each for each in evidence.expectations if each.miss(value, evidence.resolution) > POLICY.disputed
    ]
    if not against or any(each.is_prediction and each not in against for each in evidence.expectations):
        return ""
    decided = explain.shown(evidence.notation, value, evidence.resolution)
    return f"corrected to {decided}, but {explain.quoted(evidence, against)}."


def _checks_run(rounds: Rounds, outside: Sequence[Expectation]) -> dict[str, tuple[str, ...]]:
    ran, fields = {}, rounds.parsed.table.cells["field"].array
    for name in rounds.parsed.table.ids:
        own = [check.basis for check in rounds.constraints if name in check.fields and check.has_run_on(name)]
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
