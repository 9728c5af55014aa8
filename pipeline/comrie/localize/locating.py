"""Finding the cell that an exported decision is about.

A cell is known by its file, line, start and text. The names of its table and column only break ties,
because they change when a file that was checked alone is given a recipe.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np

from comrie.files.decisions import read_export, table_name
from comrie.localize.decisions import refusal
from comrie.model.column import Column
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.table import Table
from comrie.notations import notation_for, text_notation_for

_PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class CellIndex:
    """The cells of some tables that stand on the lines of some decisions."""

    def __init__(self, tables: Iterable[Table], decisions: Iterable[Decision]) -> None:
        lines = {decision.line for decision in decisions}
        self._cells: dict[tuple[int, int, str], dict[tuple[str, str], Table]] = {}
        for table in tables if lines else ():
            near = table.cells.loc[table.cells["line"].isin(lines), ["line", "start", "raw", "field"]]
            for line, start, raw, field in near.itertuples(index=False):
                self._cells.setdefault((line, start, raw), {})[table.name, field] = table

    def locate(self, decision: Decision) -> tuple[Table, Decision]:
        """The decision's table, and the decision in that table's names, with its value as a plain number."""
        cells = self._cells.get((decision.line, decision.start, decision.raw), {})
        place = f"{decision.raw!r} at line {decision.line}, character {decision.start}"
        if not cells:
            raise refusal(decision, f"stale decision: no cell reads {place}", "Decide the cell again.")
        found = [cell for cell in cells if cell[1] == decision.field] or list(cells)
        found = [cell for cell in found if table_name(cell[0]) == table_name(decision.table)] or found
        if len(found) > 1:
            named = " and ".join(f"{field} of {table}" for table, field in found)
            raise refusal(decision, f"{place} is both {named}", "Decide it in the workspace's own report.")
        table, field = cells[found[0]], found[0][1]
        try:
            value = decision.value and _plain_value(table.recipe.column(field), decision.value)
        except ValueError as error:
            raise refusal(decision, str(error), "Give the value again.") from None
        return table, replace(decision, table=table_name(table.name), field=field, value=value)


def decisions_by_file(path: Path, sources: Sequence[str]) -> dict[str, list[Decision]]:
    """The decisions in an export for each of some files, though these may since have moved."""
    exported = list(read_export(path))
    made_on = {source for source, _ in exported}
    by_file: dict[str, list[Decision]] = {source: [] for source in sources}
    unnamed = [source for source in by_file if source not in made_on]
    for source, decision in exported:
        moved = [other for other in unnamed if not source or PurePath(other).name == PurePath(source).name]
        files = [source] if source in by_file else moved
        if len(files) > 1:
            cause = f"the decision may be about {files[0]} or {files[1]}"
            raise refusal(decision, cause, "Name the file in a column `source`, or check one at a time.")
        if files:
            by_file[files[0]].append(decision)
    if exported and not any(by_file.values()):
        cause = f"its decisions are about {', '.join(sorted(made_on))}, and none about the files to check"
        raise InputError(path, cause, "Give the file that was exported from their report.")
    return by_file


def bind(decisions: Sequence[Decision], tables: Sequence[Table]) -> list[Decision]:
    """One file's decisions in the names that its tables now have."""
    index = CellIndex(tables, decisions)
    return [index.locate(decision)[1] for decision in decisions]


def _plain_value(column: Column, typed: str) -> str:
    """A value given as a plain number or as the column prints it, as `decisions.csv` holds it."""
    typed = typed.strip()
    if column.is_text:
        return _plain_text(column, typed)
    plain = _PLAIN_NUMBER.fullmatch(typed)
    value = float(typed) if plain else notation_for(column).literal(typed)
    if value is None or not math.isfinite(value):
        raise ValueError(f"{typed!r} is neither a plain number nor in the notation of {column.name}")
    if column.range and not column.range[0] <= value <= column.range[1]:
        raise ValueError(f"{typed} is outside the range of {column.name}, {list(column.range)}")
    return np.format_float_positional(value + 0.0, trim="-")


def _plain_text(column: Column, typed: str) -> str:
    if not typed:
        raise ValueError("the value is empty")
    return text_notation_for(column).typed(typed)
