"""One side of a relation as numbers, each with the cell it rests on and how far it can be trusted.

An operand is a frame with these columns:
  value      as the text reads, even if suspect, so that its conflict stays in the report
  rounding   the most by which printing can have moved the value
  table, row, cell, line   where it is from; of several cells, the most damaged, else the one of most weight
  damage     that cell's rank in DAMAGE
  direct     the value is that one cell's own
  withheld   it rests on a cell that is suspect, lost or an estimate
  supported  every cell under it is decided, or lies on its own table's smooth curve
  corrected  a decision replaced a cell under it, or a key that pairs it
  bad_key    a key that pairs it is flagged, so the pair may be the wrong one
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from comrie.constraints.relations.kinds import Side
from comrie.constraints.smooth import SmoothCheck
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.model.expression import evaluate, evaluate_terms, shifted, terms
from comrie.model.finding import Status
from comrie.model.relations import RelationError
from comrie.model.table import NO_CELL, Table

WITHHELD = (Status.SUSPECT, Status.LOST)
DECIDED = (Status.CORRECTED, Status.CONFIRMED)
DAMAGE = {Status.NORMALIZED: 1, Status.DOUBTFUL: 2, Status.SUSPECT: 3, Status.LOST: 3}
_NOTHING: dict[str, float | str] = {
    "value": np.nan,
    "rounding": 0.0,
    "table": "",
    "row": -1,
    "cell": NO_CELL,
    "line": -1,
    "damage": 0,
    "direct": False,
    "withheld": False,
    "supported": True,
    "corrected": False,
    "bad_key": False,
}


class TableView:
    """A checked table, as relations read it. Dates count as days."""

    def __init__(self, table: Table) -> None:
        self.table = table

    @cached_property
    def best(self) -> pd.DataFrame:
        """With proposals for withheld cells: a repaired key pairs better than a misread one."""
        return self.table.best_values()

    @cached_property
    def sound(self) -> pd.DataFrame:
        """What is published, less what is doubtful."""
        cells = self.table.cells
        numbers = cells["value"].mask(cells["status"] == Status.DOUBTFUL)
        return self.table.frame(numbers.to_numpy(), cells["text"].array)

    @cached_property
    def as_read(self) -> pd.DataFrame:
        cells = self.table.cells
        numbers = cells["value"].fillna(cells["read"].where(cells["status"] == Status.SUSPECT))
        frame = self.table.frame(numbers.to_numpy(), cells["text"].array)
        for column in self.table.recipe.columns:
            if column.carry and column.name in frame:
                # A short cell may be read without the leading figures that it takes from above.
                turns = ((self.best[column.name] - frame[column.name]) / column.carry).round().fillna(0)
                frame[column.name] += turns.where(frame[column.name] < column.carry, 0) * column.carry
        return frame

    @cached_property
    def _trust(self) -> dict[str, np.ndarray]:
        """Operand columns for each cell, with one more entry at the end for NO_CELL to find."""
        cells, status = self.table.cells, self.table.cells["status"]
        smooth = cells["field"].isin([name for check in smooth_checks(self.table) for name in check.fields])
        per_cell = {
            "line": cells["line"].astype(np.int64),
            "damage": status.map(DAMAGE).fillna(0).astype(np.int64),
            "corrected": status == Status.CORRECTED,
            "withheld": status.isin(WITHHELD) | cells["estimate"],
            "supported": (smooth & status.isin((Status.OK, Status.NORMALIZED))) | status.isin(DECIDED),
        }
        return {name: np.append(each.to_numpy(), _NOTHING[name]) for name, each in per_cell.items()}

    def is_damaged(self, expressions: Iterable[str], least: Status) -> Mask:
        """For each row, whether a cell under these expressions has this status or a worse one."""
        return self._any("damage", expressions, DAMAGE[least])

    def _any(self, trait: str, expressions: Iterable[str], least: int = 1) -> Mask:
        found = np.zeros(len(self.best), dtype=bool)
        for cells in (cells for each in expressions for cells in self._cells_under(each)):
            found |= self._trust[trait][cells] >= least
        return found

    def column(self, name: str) -> Column:
        if name not in self.best:
            known = ", ".join(self.best.columns)
            raise RelationError(f"{self.table.name} has no column {name!r}", f"Its columns are {known}.")
        return self.table.recipe.column(name)

    def plain_column(self, expression: str | None) -> Column | None:
        """The column, if the expression is no more than its name."""
        name = (expression or "").strip()
        return self.column(name) if name.isidentifier() else None

    def numbers(self, expression: str, frame: pd.DataFrame) -> Floats:
        columns = {name: self._numeric(name, frame) for name, _ in terms(expression)}
        return np.broadcast_to(evaluate(expression, columns), len(frame))

    def rows(self, side: Side) -> Ints:
        keep = np.ones(len(self.best), dtype=bool)
        for name, wanted in side.where.items():
            if isinstance(wanted, str):
                if not self.column(name).is_text:
                    raise RelationError(f"{name!r} of {self.table.name} is not text", "Give where a number.")
                keep &= self.keys([name])[0].eq(wanted.casefold()).to_numpy(bool, na_value=False)
            else:
                low, high = wanted if isinstance(wanted, tuple) else (wanted, wanted)
                values = self._numeric(name, self.best).round(9)
                keep &= (low <= values) & (values <= high)
        return np.flatnonzero(keep)

    def keys(self, names: Iterable[str]) -> pd.DataFrame:
        """Key columns by position, in a form that is safe to compare for equality."""
        columns = [self.best[self.column(name).name] for name in names]
        comparable = [c.round(9).astype(float) if c.dtype.kind in "fi" else c.str.casefold() for c in columns]
        return pd.DataFrame(dict(enumerate(comparable)), index=self.best.index)

    def operand(self, expression: str, rows: Ints, keys: Iterable[str] = ()) -> pd.DataFrame:
        """The expression in these rows, indexed by row. Rows where the print has no value are left out."""
        value = self.numbers(expression, self.as_read)
        used = np.array([*self._cells_under(expression)] or [np.full(len(value), NO_CELL)])
        withheld = np.logical_or.reduce(self._trust["withheld"][used])
        rows = rows[(~np.isnan(value) | withheld)[rows]]
        used = used[:, rows]
        cell = used[self._trust["damage"][used].argmax(axis=0), np.arange(len(rows))]
        column = self.plain_column(expression)
        operand = {
            "value": value[rows],
            "rounding": self._rounding(expression)[rows],
            "table": self.table.name,
            "row": rows,
            "cell": cell,
            "line": self._trust["line"][cell],
            "damage": self._trust["damage"][cell],
            "direct": column is not None and column.name in self.table.grid,
            "withheld": withheld[rows],
            "supported": self._trust["supported"][used].all(axis=0),
            "corrected": self._any("corrected", [expression, *keys])[rows],
            "bad_key": self.is_damaged(keys, Status.DOUBTFUL)[rows],
        }
        return pd.DataFrame(operand, index=rows)

    def _numeric(self, name: str, frame: pd.DataFrame) -> Floats:
        if self.column(name).traits.is_calendar:
            days = pd.to_datetime(frame[name], format="ISO8601", errors="coerce", utc=True)
            return ((days - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(float)
        if frame[name].dtype.kind not in "fi":
            raise RelationError(f"{name!r} of {self.table.name} is text", "Use a numeric column or a date.")
        return frame[name].to_numpy(float)

    def _cells_under(self, expression: str, offset: int = 0) -> Iterator[Ints]:
        for name, shift in terms(expression):
            if derive := self.column(name).derive:
                yield from self._cells_under(derive, offset + shift)
            elif name in self.table.grid:
                moved = shifted(self.table.grid[name], offset + shift)
                yield np.nan_to_num(moved, nan=NO_CELL).astype(np.int64)

    def _rounding(self, expression: str) -> Floats:
        values = {term: shifted(self._numeric(term[0], self.best), term[1]) for term in terms(expression)}
        centre, total = evaluate_terms(expression, values), np.zeros(len(self.best))
        for term in values:
            moved = values[term] + shifted(self._column_rounding(term[0]), term[1])
            total += np.nan_to_num(abs(evaluate_terms(expression, values | {term: moved}) - centre))
        return total

    def _column_rounding(self, name: str) -> Floats:
        column, cells = self.column(name), self.table.cells
        if column.derive:
            return self._rounding(column.derive)
        if column.is_text or name not in self.table.grid:
            return np.zeros(len(self.best))
        per_cell = cells["resolution"].fillna(0) / 2 + cells["uncertainty"].fillna(0)
        return self.table.by_row(name, per_cell.to_numpy(float), 0.0)


# Gives the view of a table, by the name that the recipe uses.
Views = Callable[[str], TableView]


def smooth_checks(table: Table) -> list[SmoothCheck]:
    return [check for check in table.recipe.checks if isinstance(check, SmoothCheck)]


def outside_values(values: Floats) -> pd.DataFrame:
    """An operand that rests on no cell: what a law gives, or what a text states."""
    return pd.DataFrame(_NOTHING | {"value": values})


def for_rows(operand: pd.DataFrame, rows: pd.Index) -> pd.DataFrame:
    """The operand in just these rows, with no value in those that it lacks."""
    places = operand.index.get_indexer(rows)
    columns = {name: np.append(operand[name].to_numpy(), fill)[places] for name, fill in _NOTHING.items()}
    return pd.DataFrame(columns, index=rows)


def combine(parts: pd.DataFrame, pairs: Ints, weights: Floats) -> pd.DataFrame:
    """For each pair number, the weighted sum of its parts. One unknown part leaves the sum unknown."""
    order = np.lexsort((-weights, -parts["damage"].to_numpy(), ~parts["withheld"].to_numpy(bool), pairs))
    numbers, first, sizes = np.unique(pairs[order], return_index=True, return_counts=True)

    def total(per_part: pd.Series) -> Floats:
        return np.add.reduceat(per_part.to_numpy(float)[order], first)

    main = parts.iloc[order[first]].set_axis(numbers)
    return main.assign(
        value=total(parts["value"] * weights),
        rounding=total(parts["rounding"] * weights),
        direct=main["direct"] & (sizes == 1),
        supported=total(parts["supported"]) == sizes,
        corrected=total(parts["corrected"]) > 0,
        bad_key=total(parts["bad_key"]) > 0,
    )
