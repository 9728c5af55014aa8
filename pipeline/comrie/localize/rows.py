"""Findings about rows: those that a key skips, those that repeat one, and those where a curve jumps."""

from collections.abc import Iterator, Sequence

import numpy as np

from comrie.constraints.base import Check, Sheet
from comrie.constraints.smooth import Smooth
from comrie.model.checks import StepCheck
from comrie.model.finding import Finding, Severity
from comrie.model.table import NO_CELL, Table


def missing_rows(table: Table, sheet: Sheet) -> Iterator[Finding]:
    for check in table.recipe.checks:
        if isinstance(check, StepCheck) and check.field in sheet.cells:
            yield from _skipped(table, sheet, check)


def jumps(table: Table, checks: Sequence[Check]) -> Iterator[Finding]:
    for check in checks:
        for name, row in check.jumps() if isinstance(check, Smooth) else ():
            evidence = (
                f"{check.sheet.heading(name)} jumps here to {check.sheet.numbers(name)[row]:.10g} and goes "
                "on smoothly. Either the table does, or all the cells on one side are wrong or out of place."
            )
            yield _about_row(table, int(check.sheet.cells[name][row]), Severity.WARNING, "jump", evidence)


def _about_row(table: Table, cell: int, severity: Severity, code: str, evidence: str) -> Finding:
    name, line, start, raw = table.cells.loc[cell, ["field", "line", "start", "raw"]]
    return Finding(
        severity, code, table.name, table.source, evidence, name, int(line), int(start), raw, subject=code
    )


def _skipped(table: Table, sheet: Sheet, check: StepCheck) -> Iterator[Finding]:
    rows, _, series = sheet.series(None, check.by)
    cells = sheet.cells[check.field][rows]
    own = np.sort(np.unique(cells, return_index=True)[1]) if not check.by else np.arange(len(rows))
    cells, keys = cells[own], sheet.numbers(check.field)[rows[own]]
    steps = np.where(np.diff(series[own]) == 0, np.diff(keys), np.nan).round(9)
    before, after = np.append(np.nan, steps)[:-1], np.append(steps, np.nan)[1:]
    usual = (
        np.where(before == after, before, np.nan) if check.step is None else np.full(len(steps), check.step)
    )
    with np.errstate(all="ignore"):
        spanned = (steps / usual).round(6)
    for at in np.flatnonzero(np.isfinite(spanned) & (spanned >= 2) & (spanned == spanned.round())):
        count = int(spanned[at]) - 1
        evidence = (
            f"{sheet.heading(check.field)} goes from {keys[at]:.10g} to {keys[at + 1]:.10g} in steps of "
            f"{usual[at]:.10g}: {count} {'row is' if count == 1 else 'rows are'} missing."
        )
        yield _about_row(table, int(cells[at + 1]), Severity.WARNING, "missing-row", evidence)


def repeated_keys(table: Table, sheet: Sheet) -> Iterator[Finding]:
    key = list(table.recipe.key)
    keys = sheet.values[key].dropna()
    for row in keys.index[keys.duplicated()] if key else ():
        cells = [int(table.grid[name].iat[row]) for name in (*key, *table.grid) if name in table.grid]
        named = ", ".join(
            f"{sheet.heading(name)} = {str(keys.at[row, name]).removesuffix('.0')}" for name in key
        )
        if (cell := next((cell for cell in cells if cell != NO_CELL), None)) is not None:
            yield _about_row(
                table, cell, Severity.WARNING, "repeated-key", f"An earlier row also has {named}."
            )
