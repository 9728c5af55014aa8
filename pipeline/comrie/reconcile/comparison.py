"""One relation, evaluated on the tables as they now stand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats
from comrie.model.evidence import Expectation
from comrie.model.finding import Status
from comrie.model.relations import RelationRecipe, TwoTableRelation
from comrie.model.result import PAIR_COLUMNS, Reconciliation
from comrie.model.table import NO_CELL, CheckedTable
from comrie.reconcile.blame import Blame, Party, attribute
from comrie.reconcile.outcomes import AGREES, CONFLICTS, EXPECTED, outcomes, verdict
from comrie.reconcile.pairing import Paired, pair_up, unpaired
from comrie.reconcile.shelf import Shelf

# When this many pairs conflict, and most of them, the relation is at fault and not the cells.
_FEWEST_FOR_WHOLESALE = 5
# A declared tolerance is taken as this many standard deviations.
_SIGMAS_IN_TOLERANCE = 2.0
_UNSETTLED = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)
# Their candidates are weighed by position, not by `judge`.
_POSITIONS = ("latitude", "longitude")


class Conflict(NamedTuple):
    row: int
    left: Party
    right: Party
    blame: Blame


@dataclass(frozen=True)
class Comparison:
    relation: RelationRecipe
    paired: Paired
    tables: dict[str, CheckedTable]

    @classmethod
    def of(cls, relation: RelationRecipe, shelf: Shelf) -> "Comparison":
        if absent := shelf.absent_sources(relation.tables()):
            reason = f"the source {absent[0]} is not in the workspace, or failed to build"
            return cls(relation, unpaired(relation, reason), {})
        tables = {table.name: table for table in map(shelf.__getitem__, relation.tables())}
        return cls(relation, pair_up(relation, shelf), tables)

    @property
    def is_copy(self) -> bool:
        return isinstance(self.relation, TwoTableRelation) and self.relation.second_copy

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs that have both values, with their `difference` and `outcome`."""
        left, right = self.paired.left, self.paired.right
        difference = left["value"] - right["value"]
        if self.paired.column and self.paired.column.notation == "longitude":
            difference = (difference + 180) % 360 - 180
        rounding = left["rounding"] + right["rounding"]
        pairs = pd.DataFrame({"difference": difference.round(9), "rounding": rounding}, dtype=float).dropna()
        return pairs.assign(outcome=outcomes(self.relation, pairs))

    @property
    def fails_wholesale(self) -> bool:
        count = (self.pairs["outcome"] == CONFLICTS).sum()
        return bool(count >= _FEWEST_FOR_WHOLESALE and count > len(self.pairs) / 2)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """The conflicts that can be laid at single cells."""
        if self.fails_wholesale:
            return []
        rows = self.pairs.index[self.pairs["outcome"] == CONFLICTS]
        lefts, rights = self._parties(self.paired.left.loc[rows]), self._parties(self.paired.right.loc[rows])
        return [
            Conflict(row, left, right, attribute(left, right))
            for row, left, right in zip(rows, lefts, rights, strict=True)
        ]

    def _parties(self, operand: pd.DataFrame) -> list[Party]:
        return [Party(each, self.tables.get(each.table)) for each in operand.itertuples()]

    def expectations(self) -> Iterator[tuple[str, Expectation]]:
        """What a second copy expects of the other's cells, with their table's name.

        Only a cell that is unsettled or blamed hears of it. Were both told, one slip would accuse two cells.
        """
        if not self.is_copy or self.fails_wholesale:
            return
        paired = self.paired
        for side, own, other, basis in (
            ("left", paired.left, paired.right, paired.right_name),
            ("right", paired.right, paired.left, paired.left_name),
        ):
            blamed = [c.row for c in self.conflicts if c.blame == Blame("unknown", side)]
            usable = own["direct"] & (own["cell"] != NO_CELL) & other["value"].notna() & ~other["withheld"]
            if not usable.any():
                continue
            unsettled = self._statuses(own).isin(_UNSETTLED) & ~self._statuses(other).isin(_UNSETTLED)
            told = usable & (unsettled | own.index.isin(blamed))
            if not told.any():
                continue
            column = self._parties(own[told][:1])[0].column
            if not column.is_text and column.notation not in _POSITIONS:
                rows, value = own["row"][told].to_numpy(np.int64), other["value"][told].to_numpy(float)
                spread = self._spread(other["rounding"][told].to_numpy(float))
                yield (
                    own["table"].iloc[0],
                    Expectation("copy", basis, column.name, rows, value, value, spread),
                )

    def _spread(self, rounding: Floats) -> Floats:
        # Rounding is uniform over plus or minus its limit.
        return np.hypot(rounding / np.sqrt(3), (self.relation.tolerance or 0) / _SIGMAS_IN_TOLERANCE)

    def _statuses(self, operand: pd.DataFrame) -> pd.Series:
        return self._per_cell(operand, "status", Status.OK.value)

    def _per_cell(self, operand: pd.DataFrame, column: str, missing: object) -> pd.Series:
        found = pd.Series(missing, index=operand.index)
        for name, rows in operand[operand["cell"] != NO_CELL].groupby("table"):
            found[rows.index] = self.tables[name].cells[column].to_numpy()[rows["cell"]]
        return found

    @cached_property
    def labels(self) -> pd.Series:
        labels = pd.Series("", index=self.paired.keys.index, dtype="str")
        for name, key in self.paired.keys.items():
            words = f"{name} " + key.round(6).astype("str").str.removesuffix(".0") if _is_number(key) else key
            labels += (", " + words.astype("str")).fillna("")
        labels = labels.str.removeprefix(", ")
        lines = self._per_cell(self.paired.left, "line", 0)
        return labels.mask(labels == "", ("line " + lines.astype("str")).where(lines > 0, self.relation.name))

    def reconciliation(self) -> Reconciliation:
        paired, relation = self.paired, self.relation
        axes = [key for _, key in paired.keys.items() if _is_number(key) and key.notna().all()]
        # The key with most values is the argument; the others, such as a branch, only group.
        axis = max(axes, key=pd.Series.nunique, default=None)
        pairs = self.pairs.assign(cause="", culprit="")
        pairs.loc[pairs["outcome"] == CONFLICTS, ["cause", "culprit"]] = ["unknown", "both"]
        for conflict in self.conflicts:
            pairs.loc[conflict.row, ["cause", "culprit"]] = list(conflict.blame)
        columns = {"label": self.labels, "x": np.arange(1.0, len(paired.keys) + 1) if axis is None else axis}
        for side, operand in (("left", paired.left), ("right", paired.right)):
            columns[side] = operand["value"].round(9)
            columns[f"{side}_table"] = operand["table"].where(operand["cell"] != NO_CELL, "")
            columns[f"{side}_cell"] = operand["cell"]
            columns[f"{side}_line"] = self._per_cell(operand, "line", -1)
        return Reconciliation(
            name=relation.name,
            title=relation.title or relation.name,
            left=paired.left_name,
            right=paired.right_name,
            unit=self.unit,
            x_label="pair" if axis is None else str(axis.name),
            tolerance=relation.tolerance,
            verdict=verdict(pairs["outcome"]),
            note=self.note(),
            pairs=pairs.join(pd.DataFrame(columns))[list(PAIR_COLUMNS)].reset_index(drop=True),
        )

    @property
    def unit(self) -> str:
        column = self.paired.column
        return "" if column is None else "days" if column.notation == "date" else column.unit or ""

    def note(self) -> str:
        paired, pairs = self.paired, self.pairs
        sentences = [paired.note]
        if self.relation.expected and (pairs["outcome"] == EXPECTED).any():
            sentences.append(self.relation.expected.because.rstrip(".") + ".")
            if agreeing := (pairs["outcome"] == AGREES).sum():
                sentences.append(f"{agreeing} of {len(pairs)} pairs agree.")
            if self.relation.expected.between:
                gaps = pairs.loc[pairs["outcome"] != CONFLICTS, "difference"]
                mean, scatter = f"{gaps.mean():+.2f} {self.unit}", f"{gaps.std(ddof=0):.2f} {self.unit}"
                sentences.append(f"The offset is {mean.strip()}, with a scatter of {scatter.strip()}.")
        if pairs.empty and not paired.note:
            sentences.append("No pair has both of its values.")
        elif 0 < len(pairs) < paired.offered:
            sentences.append(f"{len(pairs)} of {paired.offered} values could be compared.")
        return " ".join(filter(None, sentences))


def _is_number(key: pd.Series) -> bool:
    return key.dtype.kind in "fi"
