"""Which side of a conflict is wrong, and whether the OCR or the original is the cause."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import DAMAGE, DECIDED, smooth_checks
from comrie.constraints.smooth.curve import predict
from comrie.model.column import Column
from comrie.model.finding import Status
from comrie.model.result import Verdict, as_date
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import USUAL

# The highest cost of one edit, and of one that is typical of OCR: swapped digits are as likely a misprint.
_ONE_EDIT = COSTS.digit_added + 0.01
_ONE_MISREADING = COSTS.other_digit + 0.01
# A table's own checks rule a value out when its log-likelihood is this far below the reading's.
_RULED_OUT = 3.0
_NEAR_A_TURN = 0.1


@dataclass(frozen=True)
class PairSide:
    """One side of one pair: a row of an operand, and the table that holds its cell."""

    operand: Any
    table: Table | None

    @property
    def has_cell(self) -> bool:
        return self.table is not None and self.operand.cell != NO_CELL

    @property
    def is_doubtful(self) -> bool:
        return bool(self.operand.damage == DAMAGE[Status.DOUBTFUL])

    @cached_property
    def cell(self) -> pd.Series:
        assert self.table is not None
        return self.table.cells.iloc[self.operand.cell]

    @property
    def column(self) -> Column:
        assert self.table is not None
        return self.table.recipe.column(self.cell["field"])

    def printed(self, value: float) -> str:
        if self.column.traits.is_calendar:
            return as_date(value)
        return notation_for(self.column).format(value)

    def nearest_printable(self, value: float) -> float:
        step = self.cell["resolution"]
        return round(round(value / step) * step, 10) if step > 0 else value

    def edit_cost(self, value: float) -> float:
        """How much less likely the cell's text is from `value` than from what it was read as."""
        if self.column.traits.is_calendar:
            return USUAL.cost(self.printed(value), self.printed(self.operand.value))
        notation, raw, step = notation_for(self.column), self.cell["raw"], self.cell["resolution"]
        # An interpolated or averaged value falls between two that the column can print.
        near = {round(rounded(round(value / step, 6)) * step, 10) for rounded in (math.floor, math.ceil)}
        cost = min(notation.misread_cost(each, raw) for each in near)
        return cost - notation.misread_cost(self.operand.value, raw)

    def is_cleared(self, rival: float) -> bool:
        """Whether the print surely says this side's value, and not the rival one."""
        if not self.has_cell:
            return True
        if not self.operand.direct:
            return bool(self.operand.supported)
        if self.cell["status"] in DECIDED:
            return True
        if self._may_carry_wrongly(rival):
            return False
        # A damaged text may stand for anything, and so may an untested one where dashes read as figures.
        trusted = self.cell["status"] == Status.OK and (self.operand.supported or not self.column.dashes)
        return (trusted and self.edit_cost(rival) > _ONE_EDIT) or self._rules_out(rival)

    def _may_carry_wrongly(self, rival: float) -> bool:
        """Whether the gap is about a whole number of the leading units that this cell takes from above."""
        if not self.column.carry or not notation_for(self.column).is_short(self.cell["raw"]):
            return False
        turns = (rival - self.operand.value) / self.column.carry
        return round(turns) != 0 and abs(turns - round(turns)) <= _NEAR_A_TURN

    def _rules_out(self, rival: float) -> bool:
        evidence = 0.0
        for mean, spread in self._own_predictions() if self.operand.supported else ():
            variance = spread**2 + self.cell["resolution"] ** 2 / 12
            evidence += ((rival - mean) ** 2 - (self.operand.value - mean) ** 2) / (2 * variance)
        return evidence > _RULED_OUT

    def _own_predictions(self) -> Iterator[tuple[float, float]]:
        """The mean and spread that each curve through the cell gives it, from its neighbours."""
        assert self.table is not None
        values, row, field = self.table.values(), self.operand.row, self.column.name
        for check in smooth_checks(self.table):
            x = values[check.along] if check.along else values.index.to_series()
            series = values[
                (values[list(check.by)] == values.loc[row, list(check.by)]).all(axis=1) & x.notna()
            ]
            if field in check.fields and row in series.index:
                xs, ys = x[series.index].to_numpy(float), series[field].to_numpy(float)
                (mean,), (spread,) = predict(
                    xs, ys, self.cell["resolution"], np.flatnonzero(series.index == row)
                )
                if np.isfinite(mean + spread):
                    yield mean, spread

    def looks_misread(self, rival: float) -> bool:
        """For a withheld cell: whether one misread glyph turns the expected value into its text."""
        if self.cell["status"] != Status.SUSPECT:
            return False
        proposal = self.cell["proposal"]
        if self.operand.direct:
            return self.edit_cost(rival if pd.isna(proposal) else proposal) <= _ONE_MISREADING
        return pd.notna(proposal) and (
            notation_for(self.column).misread_cost(proposal, self.cell["raw"]) <= _ONE_MISREADING
        )


class Conflict(NamedTuple):
    row: int
    left: PairSide
    right: PairSide
    cause: str
    culprit: str


def conflicts(comparison: Comparison) -> list[Conflict]:
    """The conflicts that single cells can explain. A flagged key already has its own finding."""
    rows = comparison.pairs.index[comparison.pairs["outcome"] == Verdict.CONFLICTS]
    if comparison.fails_wholesale or rows.empty:
        return []
    lefts, rights = (
        [PairSide(each, comparison.tables.get(each.table)) for each in side.loc[rows].itertuples()]
        for side in (comparison.paired.left, comparison.paired.right)
    )
    return [
        Conflict(row, left, right, *_cause_and_culprit(left, right))
        for row, left, right in zip(rows, lefts, rights, strict=True)
        if not (left.operand.bad_key or right.operand.bad_key)
        or left.operand.withheld
        or right.operand.withheld
    ]


def _cause_and_culprit(left: PairSide, right: PairSide) -> tuple[str, str]:
    left_value, right_value = left.operand.value, right.operand.value
    if left.operand.withheld or right.operand.withheld:
        rivals = ((left, right_value), (right, left_value))
        misread = all(side.looks_misread(rival) for side, rival in rivals if side.operand.withheld)
        return "ocr" if misread else "unknown", _which(left.operand.withheld, right.operand.withheld)
    left_cleared, right_cleared = left.is_cleared(right_value), right.is_cleared(left_value)
    if left_cleared and right_cleared:
        return "original", _which(not left.operand.supported, not right.operand.supported)
    if not left_cleared and not right_cleared:
        return "unknown", _which(left.is_doubtful, right.is_doubtful)
    return "unknown", _which(not left_cleared, not right_cleared)


def _which(left: bool, right: bool) -> str:
    return "both" if left == right else "left" if left else "right"
