"""Which side of a conflict is wrong: each side's cell is weighed with the other's value as evidence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comrie.constraints.base import bind, checks_of
from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import DECIDED
from comrie.localize.evidence import EvidenceFinder
from comrie.localize.parsed import parse_cells
from comrie.localize.policy import POLICY
from comrie.localize.weighing import weigh
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.model.evidence import Expectation
from comrie.model.finding import Status
from comrie.model.result import Verdict, as_date
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import USUAL


@dataclass(frozen=True)
class PairSide:
    """One side of one pair: a row of an operand, and the table that holds its cell."""

    operand: Any
    table: Table | None

    @property
    def has_cell(self) -> bool:
        return self.table is not None and self.operand.cell != NO_CELL

    @cached_property
    def cell(self) -> pd.Series:
        assert self.table is not None
        return self.table.cells.iloc[self.operand.cell]

    @property
    def column(self) -> Column:
        assert self.table is not None
        return self.table.recipe.column(self.cell["field"])

    def is_misread(self, rival: float) -> bool:
        """For a withheld cell: whether one misread glyph turns the expected value into its text."""
        if self.cell["status"] != Status.SUSPECT or self.column.is_text:
            return False
        notation, text, proposal = notation_for(self.column), self.cell["shown"], self.cell["proposal"]
        if pd.isna(proposal) and not self.operand.direct:
            return False
        damage = notation.misread_cost(self.operand.value, text) if self.operand.direct else 0.0
        # Swapped digits cost more, and are as likely a misprint.
        cost = notation.misread_cost(rival if pd.isna(proposal) else proposal, text) - damage
        return round(cost, 6) <= COSTS.other_digit


class Conflict(NamedTuple):
    row: int
    left: PairSide
    right: PairSide
    cause: str
    culprit: str


def sides_of(comparison: Comparison, rows: pd.Index) -> list[list[PairSide]]:
    """The left sides of these pairs, and the right ones."""
    if rows.empty:
        return [[], []]
    return [
        [PairSide(each, comparison.tables.get(each.table)) for each in operand.loc[rows].itertuples()]
        for operand in (comparison.paired.left, comparison.paired.right)
    ]


def conflicts(comparison: Comparison) -> list[Conflict]:
    """The conflicts that single cells can explain. A flagged key already has its own finding."""
    left, right = comparison.paired.left, comparison.paired.right
    rows = comparison.pairs.index[comparison.pairs["outcome"] == Verdict.CONFLICTS]
    if comparison.fails_wholesale or rows.empty:
        return []
    rows = rows[(~(left["bad_key"] | right["bad_key"]) | left["withheld"] | right["withheld"]).loc[rows]]
    lefts, rights = sides_of(comparison, rows)
    odds = [
        _odds_misread(sides, other["value"].loc[rows].to_numpy(float))
        for sides, other in ((lefts, right), (rights, left))
    ]
    return [
        Conflict(row, first, second, *_cause_and_culprit(first, second, first_odds, second_odds))
        for row, first, second, first_odds, second_odds in zip(rows, lefts, rights, *odds, strict=True)
    ]


def _odds_misread(sides: Sequence[PairSide], rivals: Floats) -> Floats:
    """For sides in one table, the log of the odds that the OCR misread the rival value; 0 if unknown."""
    odds, weighed = np.zeros(len(sides)), {}
    for at, side in enumerate(sides):
        if not side.has_cell or (
            side.cell["status"] in DECIDED if side.operand.direct else side.operand.supported
        ):
            odds[at] = -math.inf
        elif (
            side.operand.supported and abs(rivals[at] - side.operand.value) < 1.001 * side.cell["resolution"]
        ):
            # A curve cannot tell one unit of misreading from its own roughness.
            odds[at] = -math.inf
        elif side.operand.direct and side.column.is_text:
            odds[at] = COSTS.originals_differ - USUAL.cost(as_date(rivals[at]), as_date(side.operand.value))
        elif side.operand.direct and not side.operand.withheld:
            weighed[int(side.operand.cell)] = at
    if weighed and (table := sides[0].table):
        places, parsed = list(weighed.values()), parse_cells(table)
        wrapped = table.cells["field"].isin([c.name for c in table.recipe.columns if c.wraps]).to_numpy()
        unwrapping, cells = parsed.inherited * wrapped, np.array(list(weighed))
        numbers = table.cells["value"].fillna(table.cells["proposal"]).to_numpy() + unwrapping
        rival = rivals[places] + unwrapping[cells]
        spread = parsed.resolution[cells] / 4
        other = Expectation("", "", cells, rival, rival, spread, COSTS.originals_differ, is_inexact=True)
        constraints = bind(parsed.values(numbers), checks_of(table.recipe))
        for cell, evidence in EvidenceFinder(parsed, [other]).gather(
            table.cells.index.isin(cells), constraints
        ):
            found = weigh(evidence, USUAL).candidates
            held = sum(c.probability for c in found if c.value == numbers[cell])
            misread = sum(c.probability for c in found if c.value != numbers[cell] and not c.is_estimate)
            # A cell that its own curve has passed is not accused on slight evidence.
            benefit = POLICY.rival * sides[weighed[cell]].operand.supported
            odds[weighed[cell]] = math.log(max(misread, 1e-300) / max(held, 1e-300)) - benefit
    return odds


def _cause_and_culprit(
    left: PairSide, right: PairSide, left_odds: float, right_odds: float
) -> tuple[str, str]:
    if left.operand.withheld or right.operand.withheld:
        rivals = ((left, right.operand.value), (right, left.operand.value))
        misread = all(side.is_misread(rival) for side, rival in rivals if side.operand.withheld)
        return "ocr" if misread else "unknown", _which(left.operand.withheld, right.operand.withheld)
    if max(left_odds, right_odds) < 0:
        return "original", _which(not left.operand.supported, not right.operand.supported)
    return "unknown", _which(left_odds > right_odds - POLICY.rival, right_odds > left_odds - POLICY.rival)


def _which(left: bool, right: bool) -> str:
    return "both" if left == right else "left" if left else "right"
