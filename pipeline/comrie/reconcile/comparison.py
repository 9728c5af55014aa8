"""One relation, evaluated on the tables as they now stand."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from comrie.model.relations import RelationRecipe, TwoTableRelation
from comrie.model.table import Table
from comrie.reconcile.blame import Blame, Party, attribute
from comrie.reconcile.outcomes import CONFLICTS, outcomes
from comrie.reconcile.pairing import Paired, pair_up, unpaired
from comrie.reconcile.shelf import Shelf

# When this many pairs conflict, and most of them, the relation is at fault and not the cells.
_FEWEST_FOR_WHOLESALE = 5


class Conflict(NamedTuple):
    row: int
    left: Party
    right: Party
    blame: Blame


@dataclass(frozen=True)
class Comparison:
    relation: RelationRecipe
    paired: Paired
    tables: dict[str, Table]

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

    @property
    def title(self) -> str:
        return (self.relation.title or self.relation.name).rstrip(".")

    @property
    def unit(self) -> str:
        column = self.paired.column
        return "" if column is None else "days" if column.notation == "date" else column.unit or ""

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs that have both values, with their `difference` and `outcome`."""
        left, right = self.paired.left, self.paired.right
        difference = left["value"].to_numpy(float) - right["value"].to_numpy(float)
        if self.paired.column and self.paired.column.notation == "longitude":
            difference = (difference + 180) % 360 - 180
        rounding = left["rounding"].to_numpy(float) + right["rounding"].to_numpy(float)
        pairs = pd.DataFrame(
            {"difference": difference.round(9) + 0.0, "rounding": rounding}, left.index
        ).dropna()
        return pairs.assign(outcome=outcomes(self.relation, pairs))

    @cached_property
    def _conflicting(self) -> pd.Index:
        return self.pairs.index[self.pairs["outcome"].to_numpy() == CONFLICTS]

    @property
    def fails_wholesale(self) -> bool:
        count = len(self._conflicting)
        return count >= _FEWEST_FOR_WHOLESALE and count > len(self.pairs) / 2

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """The conflicts that can be laid at single cells. A key in question has its own finding already."""
        rows = self._conflicting
        if self.fails_wholesale or rows.empty:
            return []
        lefts, rights = self._parties(self.paired.left.loc[rows]), self._parties(self.paired.right.loc[rows])
        return [
            Conflict(row, left, right, attribute(left, right))
            for row, left, right in zip(rows, lefts, rights, strict=True)
            if not (left.operand.adrift or right.operand.adrift)
            or left.operand.withheld
            or right.operand.withheld
        ]

    def _parties(self, operand: pd.DataFrame) -> list[Party]:
        return [Party(each, self.tables.get(each.table)) for each in operand.itertuples()]
