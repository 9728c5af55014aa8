"""What all checks are given, and what they give back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats, Ints
from comrie.model.evidence import Expectation
from comrie.model.recipe import TableRecipe

# How far past a bound a value may be, in units of its last digit, as one standard deviation.
BOUND_SPREAD = 0.1


class Place(NamedTuple):
    field: str
    row: int


@dataclass(frozen=True)
class Sheet:
    """A table as currently believed.

    For each printed field of numbers, `resolution` and `cells` give every row's last digit and cell.
    """

    recipe: TableRecipe
    values: pd.DataFrame
    resolution: Mapping[str, Floats]
    cells: Mapping[str, Ints]

    def numbers(self, name: str) -> Floats:
        return self.values[name].to_numpy(dtype=float)

    def heading(self, name: str) -> str:
        return self.recipe.column(name).heading

    def series(self, along: str | None, by: Sequence[str]) -> tuple[Ints, Floats, Ints]:
        """Rows in order of series and then of x, with their x and the number of their series."""
        x = self.numbers(along) if along else np.arange(len(self.values), dtype=float)
        group = self.values.groupby(list(by), sort=False).ngroup().to_numpy() if by else np.zeros(len(x))
        rows = np.flatnonzero(np.isfinite(x) & (group >= 0))
        rows = rows[np.lexsort((x[rows], group[rows]))]
        return rows, x[rows], group[rows].astype(np.int64)


@dataclass
class Objections:
    """The rows of each field that a check questions, and the sets of cells that cannot all be right."""

    rows: dict[str, Ints] = field(default_factory=dict)
    conflicts: list[tuple[Place, ...]] = field(default_factory=list)

    def add(self, name: str, rows: Ints) -> None:
        self.rows[name] = np.union1d(self.rows.get(name, rows), rows)


class Check(ABC):
    """One declared check, applied to one state of the sheet."""

    kind: str

    def __init__(self, sheet: Sheet, fields: Sequence[str], basis: str) -> None:
        self.sheet = sheet
        self.fields = tuple(name for name in dict.fromkeys(fields) if name in sheet.resolution)
        self.basis = basis

    @abstractmethod
    def objections(self) -> Objections: ...

    @abstractmethod
    def expect(self, name: str, rows: Ints) -> Expectation:
        """What these cells should hold, judging by the others. NaN where the check cannot say."""

    def has_run_on(self, name: str) -> bool:
        """Whether the field had values enough for the check to mean anything."""
        return bool(np.isfinite(self.sheet.numbers(name)).any())

    def _point(self, name: str, rows: Ints, mean: Floats, spread: Floats) -> Expectation:
        return Expectation(self.kind, self.basis, name, rows, mean, mean, spread)

    def _bounds(self, name: str, rows: Ints, low: Floats, high: Floats) -> Expectation:
        low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
        usable = (np.isfinite(low) | np.isfinite(high)) & (low <= high)
        spread = np.where(usable, BOUND_SPREAD * self.sheet.resolution[name][rows], np.nan)
        return Expectation(self.kind, self.basis, name, rows, low, high, spread)
