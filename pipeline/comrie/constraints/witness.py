"""Witnesses: another transcription of the same pages reads each cell the same."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from comrie.constraints.base import BOUND_SPREAD, Constraint
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.evidence import Expectation, Violations
from comrie.model.recipe import TableRecipe
from comrie.notations import notation_for
from comrie.notations.base import Notation
from comrie.notations.error_model import COSTS

if TYPE_CHECKING:
    import pandas as pd

# A witness may be the one that is misread, so alone it counts for less than any wrong digit costs.
_WEIGHT = 4.0


class WitnessCheck(Check):
    """Every table whose recipe has `witnesses` is checked so."""

    kind: Literal["witness"] = "witness"
    declarable = False


class Testimony(NamedTuple):
    """The arrays have an entry for each row of `copies`. `value` is NaN where the text there says nothing."""

    copies: pd.DataFrame
    cells: Ints
    value: Floats
    agrees: Mask
    differs: Mask


class Witness(Constraint):
    Spec = WitnessCheck
    code = "differs-from-witness"

    def __init__(self, values: Values, spec: WitnessCheck) -> None:
        super().__init__(values, values.table.grid, "a second transcription")

    @classmethod
    def implied(cls, recipe: TableRecipe) -> list[Check]:
        return [WitnessCheck()] if recipe.witnesses else []

    @cached_property
    def _testimony(self) -> Testimony:
        return testimony(self.values)

    def violations(self) -> Violations:
        return Violations(self._testimony.cells[self._testimony.differs])

    def expect(self, cells: Ints) -> Iterator[Expectation]:
        said = self._testimony
        asked = np.isin(said.cells, cells) & np.isfinite(said.value)
        for source, own in said.copies[asked].groupby("source", sort=False):
            ids, value = said.cells[own.index], said.value[own.index]
            spread = BOUND_SPREAD * self.values.resolution[ids]
            yield Expectation(self.code, f"the witness {source}", ids, value, value, spread, _WEIGHT)

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        said = testimony(final)
        yield said.cells[said.agrees], np.zeros(said.agrees.sum())

    def has_run_on(self, name: str) -> bool:
        return bool(np.isin(self._testimony.cells, self.values.cells(name)).any())


def testimony(values: Values) -> Testimony:
    """What the witnesses say of each cell, read as its own column prints numbers."""
    table, copies = values.table, values.table.copies
    assert copies is not None
    cells = copies["cell"].to_numpy(np.int64)
    own, unit, texts = values.numbers[cells], values.resolution[cells], copies["text"].to_numpy(object)
    fields, said = table.cells["field"].to_numpy(object)[cells], np.full(len(cells), np.nan)
    for name in set(fields):
        column, at = table.recipe.column(name), np.flatnonzero(fields == name)
        notation = notation_for(column)
        said[at] = notation.read_all(texts[at].tolist())
        for place in at[np.isnan(said[at])].tolist():
            said[place] = _nearest_reading(notation, texts[place], own[place])
        if period := column.carry or column.wraps:
            # The leading digits that are not printed are the table's own.
            short = at[(said[at] >= 0) & (said[at] < period)]
            said[short] = (said[short] + period * np.round((own[short] - said[short]) / period)).round(10)
    gap = np.abs(said - own)
    return Testimony(copies, cells, said, gap < unit / 100, gap >= unit / 100)


def _nearest_reading(notation: Notation, text: str, own: float) -> float:
    """A damaged text agrees if any plausible reading of it does."""
    found = [value for value, cost in notation.readings(text) if cost <= COSTS.garbled]
    if (literal := notation.literal(text)) is not None:
        found.append(literal)
    return next((value for value in found if abs(value - own) < 1e-9), found[0] if found else np.nan)
