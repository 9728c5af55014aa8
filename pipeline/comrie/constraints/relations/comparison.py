"""One relation, evaluated on the current tables."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from comrie.constraints.relations.kinds import TwoTableRelation
from comrie.constraints.relations.operands import DAMAGE, Views, outside_values
from comrie.constraints.relations.pairing import Paired, pair_up
from comrie.model.arrays import Floats, Ints
from comrie.model.finding import Status
from comrie.model.relations import Relation
from comrie.model.result import Verdict
from comrie.model.table import Table
from comrie.model.texts import text_column

# When this many pairs conflict, and most of them, the relation is at fault and not the cells.
_FEWEST_FOR_WHOLESALE = 5
_FLOAT_NOISE = 1e-9
# Two roundings reach their sum only at a tie, so copies that differ by one in the last digit do not agree.
_SHORT_OF_A_TIE = 0.999


@dataclass(frozen=True)
class Comparison:
    relation: Relation
    paired: Paired
    tables: dict[str, Table]

    @classmethod
    def of(cls, relation: Relation, view: Views) -> Self:
        tables = [view(reference).table for reference in relation.tables()]
        return cls(relation, pair_up(relation, view), {table.name: table for table in tables})

    @classmethod
    def skipped(cls, relation: Relation, reason: str) -> Self:
        nothing, (first, *others) = outside_values(np.empty(0)), relation.tables()
        paired = Paired(
            nothing, nothing, first, ", ".join(others), None, pd.DataFrame(), f"Skipped: {reason}."
        )
        return cls(relation, paired, {})

    @property
    def title(self) -> str:
        return (self.relation.title or self.relation.name).rstrip(".")

    @property
    def unit(self) -> str:
        column = self.paired.column
        return "" if column is None else "days" if column.traits.is_calendar else column.unit or ""

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs that have both values, with their `difference` and `outcome`."""
        left, right = self.paired.left, self.paired.right
        difference = left["value"].to_numpy(float) - right["value"].to_numpy(float)
        if self.paired.column and (period := self.paired.column.traits.period):
            difference = (difference + period / 2) % period - period / 2
        rounding = left["rounding"].to_numpy(float) + right["rounding"].to_numpy(float)
        known = ~np.isnan(difference) & ~np.isnan(rounding)
        difference, rounding = difference[known].round(9) + 0.0, rounding[known]
        outcome = self._outcomes(difference, rounding)
        corrected = (left["corrected"].to_numpy(bool) | right["corrected"].to_numpy(bool))[known]
        outcome = np.where(corrected & (outcome != Verdict.CONFLICTS), Verdict.DECIDED, outcome)
        columns = {"difference": difference, "rounding": rounding, "outcome": text_column(outcome.tolist())}
        return pd.DataFrame(columns, left.index[known])

    def _outcomes(self, difference: Floats, rounding: Floats) -> np.ndarray:
        """The strictest test that each pair passes."""
        tolerance, expected = self.relation.tolerance, self.relation.expected
        size = np.abs(difference) - _FLOAT_NOISE
        tests = {Verdict.AGREES: size <= (rounding * _SHORT_OF_A_TIE).clip(-np.inf, tolerance)}
        if tolerance is not None:
            tests[Verdict.WITHIN_TOLERANCE] = size <= tolerance
        if expected:
            low, high = expected.between or (-np.inf, np.inf)
            tests[Verdict.EXPECTED] = (low <= difference) & (difference <= high)
        return np.select(list(tests.values()), list(tests), Verdict.CONFLICTS)

    def margins(self) -> Iterator[tuple[str, Ints, Floats]]:
        """A table, cells of it, and how far each could move alone before its pair conflicts.

        A law or an expression may rest on the very cell, and a claim may pass to another, so they give none.
        """
        relation, pairs = self.relation, self.pairs
        if not isinstance(relation, TwoTableRelation) or self.fails_wholesale:
            return
        left, right = self.paired.left.loc[pairs.index], self.paired.right.loc[pairs.index]
        sound = ~pairs["outcome"].isin([Verdict.CONFLICTS, Verdict.DECIDED])
        for operand in (left, right):
            sound &= (
                (operand["damage"] < DAMAGE[Status.DOUBTFUL]) & ~operand["withheld"] & ~operand["bad_key"]
            )
        sound &= (left["table"] != right["table"]) | (left["cell"] != right["cell"])
        low, high = (relation.expected.between or (-np.inf, np.inf)) if relation.expected else (0, 0)
        limit = pairs["rounding"] if relation.tolerance is None else relation.tolerance
        room = np.maximum(
            np.maximum(limit, high) - pairs["difference"], pairs["difference"] - np.minimum(-limit, low)
        )
        for side, operand in zip((relation.left, relation.full_right), (left, right), strict=True):
            if not side.pairs_by_value and (own := sound & operand["direct"]).any():
                yield (
                    operand["table"][own].iloc[0],
                    operand["cell"][own].to_numpy(np.int64),
                    room[own].to_numpy(),
                )

    def count(self, outcome: Verdict) -> int:
        return self._counts[outcome]

    @cached_property
    def _counts(self) -> Counter[str]:
        return Counter(self.pairs["outcome"].tolist())

    @property
    def verdict(self) -> Verdict:
        """The outcome of the worst pair."""
        return next(filter(self.count, Verdict), Verdict.SKIPPED)

    @property
    def fails_wholesale(self) -> bool:
        count = self.count(Verdict.CONFLICTS)
        return count >= _FEWEST_FOR_WHOLESALE and count > len(self.pairs) / 2
