"""The one table type: layout places its cells, and the localiser adds their statuses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from comrie.model.decision import Decision
from comrie.model.document import Scan
from comrie.model.expression import evaluate
from comrie.model.finding import Finding, Status
from comrie.model.recipe import TableRecipe

# Parsing a recipe imports this, and must start fast.
if TYPE_CHECKING:
    import pandas as pd

NO_CELL = -1

COPY_COLUMNS = ("cell", "source", "line", "text")
SET_ASIDE_COLUMNS = ("line", "start", "text", "reason")


@dataclass(frozen=True)
class Table:
    """Text placed in rows and columns. A cell's id is its position in `cells`.

    `cells` has a row for each printed cell, and a RangeIndex:
      field, row        its column, and the first row of the clean table that uses it
      line, start, raw  `raw` stands at `lines[line - 1][start:]`; "" for an empty cell
      shown             the text to parse: `raw` as it is displayed, without its markup
      unplaced          something was printed here, but nothing says that `raw` is it: the cell is lost
      print_block, print_row, print_column   its place in the printed arrangement, each from 0
    A scan adds the document's SCAN_COLUMNS, and `reread`, the text of a second look at the image.
    Validation adds:
      read, value, proposal, status, margin, checked_by   as in `cells.parquet`
      reading               what confirming the cell would publish
      text                  what a name or date publishes; such a cell has no `value`
      confidence            the probability that `proposal` is what was printed
      expected, spread      what the checks expect, and one standard deviation; null where they do not say
      resolution            one unit of the last printed digit
      uncertainty           how far a published `value` may be from the print; null where it is exact
      mark, plus_minus      the footnote marks and the ± that are printed with the number
      bracketed, estimate   printed in parentheses; decided as an estimate

    `grid` has a row for each row of the clean table, in the order in which the series runs, and a
    column for each printed field. It holds cell ids, or NO_CELL. Rows may share a cell.
    `labels` has the same rows, and the fields that panels label.
    `rows` has the same rows: `number`, the printed row as recipes count it, `role`, a Role,
    `label`, the whole of its label, and `section`, the headings that it stands under.
    `set_aside` lists, with a reason, all the text that is in no cell.
    """

    # `source/table` in a workspace.
    name: str
    source: str
    recipe: TableRecipe
    lines: Sequence[str]
    cells: pd.DataFrame
    grid: pd.DataFrame
    labels: pd.DataFrame
    rows: pd.DataFrame
    set_aside: pd.DataFrame
    findings: tuple[Finding, ...] = ()
    # For each field, the checks that really ran on it, in words.
    checks_run: Mapping[str, tuple[str, ...]] = dataclass_field(default_factory=dict)
    decisions: tuple[Decision, ...] = ()
    scan: Scan | None = None
    # If the recipe has witnesses: in COPY_COLUMNS, the text that each of them has for each cell.
    copies: pd.DataFrame | None = None

    @cached_property
    def ids(self) -> dict[str, Any]:
        """The columns of `grid` as arrays, which checks ask for thousands of times."""
        return dict(zip(self.grid.columns.tolist(), self.grid.to_numpy().T, strict=True))

    def array(self, name: str) -> Any:
        """A column of `cells` as an array. It is kept, since pandas is slow to give one."""
        if name not in self._arrays:
            self._arrays[name] = self.cells[name].to_numpy()
        return self._arrays[name]

    @cached_property
    def _arrays(self) -> dict[str, Any]:
        return {}

    @cached_property
    def number_fields(self) -> frozenset[str]:
        """The fields that are printed in cells, as numbers."""
        return frozenset(c.name for c in self.recipe.columns if c.name in self.ids and not c.is_text)

    @cached_property
    def row_numbers(self) -> Any:
        return self.rows["number"].to_numpy()

    @cached_property
    def roles(self) -> Any:
        return self.rows["role"].to_numpy()

    @cached_property
    def is_data(self) -> Any:
        return self.roles == "data"

    def by_row(self, field: str, per_cell: Any, missing: Any = np.nan) -> Any:
        """Lay an array that has an entry for each cell out along the rows of one field."""
        positions = self.ids[field]
        entries = np.asarray(per_cell) if len(per_cell) else np.array([missing])
        return np.where(positions == NO_CELL, missing, entries[positions])

    def frame(self, numbers: Any, texts: Any = None) -> pd.DataFrame:
        """The table with these cell values, and with its labels and derived columns."""
        import pandas as pd

        return pd.DataFrame(self.columns(numbers, texts))

    def columns(self, numbers: Any, texts: Any = None) -> dict[str, Any]:
        """The columns of `frame`, as arrays."""
        import pandas as pd

        columns: dict[str, Any] = {}
        for column in self.recipe.columns:
            name = column.name
            if name in self.ids and column.is_text:
                known = pd.array([None] * len(self.cells) if texts is None else texts, dtype="str")
                columns[name] = known.take(self.ids[name], allow_fill=True)
            elif name in self.ids:
                columns[name] = self.by_row(name, numbers)
            elif name in self.labels:
                columns[name] = self.labels[name].to_numpy()
        for column in self.recipe.columns:
            if column.derive and column.traits.parts:
                columns[column.name] = self._whole(column.traits.parts, columns)
            elif column.derive:
                derived = np.broadcast_to(evaluate(column.derive, columns), len(self.grid))
                columns[column.name] = derived.round(10 if column.decimals is None else column.decimals)
            elif column.timestamp:
                date, time = column.timestamp
                midnight = pd.to_datetime(columns[date], format="%Y-%m-%d", utc=True, errors="coerce")
                columns[column.name] = (midnight + pd.to_timedelta(columns[time], unit="s")).as_unit("us")
        return {c.name: columns[c.name] for c in self.recipe.columns if c.name in columns}

    def _whole(self, parts: Sequence[tuple[str, int]], columns: Mapping[str, Any]) -> Any:
        """A compound amount in its largest unit. A blank part is nil, and any minus is the whole's."""
        status = self.cells.get("status")
        blank = np.zeros(len(self.cells), bool) if status is None else (status == Status.BLANK).to_numpy(bool)
        is_nil = np.array([self.by_row(name, blank, True) for name, _ in parts])
        amounts = np.where(is_nil, 0, [columns[name] * weight for name, weight in parts])
        size = np.where(is_nil.all(axis=0), np.nan, np.abs(amounts).sum(axis=0) / parts[0][1])
        return np.where((amounts < 0).any(axis=0), -size, size).round(10)

    def values(self) -> pd.DataFrame:
        """What is published, a column a field."""
        return self.frame(self.cells["value"].to_numpy(), self.cells["text"].array)

    def best_values(self) -> pd.DataFrame:
        """What is published, with proposals in the place of what is withheld."""
        best = self.cells["value"].fillna(self.cells["proposal"])
        return self.frame(best.to_numpy(), self.cells["text"].array)

    def statuses(self, field: str) -> pd.Series:
        """The status of a printed field in each row."""
        return (
            self.cells["status"].reindex(self.grid[field]).reset_index(drop=True).fillna(Status.BLANK.value)
        )
