"""The interface between a kind of evidence and the localiser."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from comrie.constraints.margins import PAST_BOUND
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import CONSTRAINTS, Axis, Check
from comrie.model.evidence import Equations, Expectation, Notice, RowFault, Violations, WrongRun
from comrie.model.finding import BrokenSum
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL

# How far past a bound a value may be, in units of its last digit, as one standard deviation.
BOUND_SPREAD = 0.1


class Constraint(ABC):
    """One check, applied to a table's current values. A subclass with a `Spec` registers itself."""

    Spec: ClassVar[type[Check]]
    # Its name in `checked_by`, which is that of its Spec, and the code of its findings.
    kind: ClassVar[str] = ""
    code: ClassVar[str]
    # Discovered checks are declared in this order.
    rank: ClassVar[int] = 9

    def __init_subclass__(cls) -> None:
        if "Spec" in vars(cls):
            cls.kind = cls.Spec.model_fields["kind"].default
            CONSTRAINTS.add(cls.kind, cls)

    def __init__(self, values: Values, fields: Iterable[str], basis: str) -> None:
        self.values = values
        self.fields = tuple(filter(values.is_printed, dict.fromkeys(fields)))
        self.basis = basis

    @classmethod
    def discover(cls, sample: SampledTable) -> Iterable[Check]:
        """The checks of this kind that a table with no recipe bears out."""
        return ()

    @classmethod
    def discover_placed(cls, values: Values) -> TableRecipe:
        """The recipe with the checks and roles that show only once every cell is placed."""
        return values.table.recipe

    @classmethod
    def implied(cls, recipe: TableRecipe) -> Iterable[Check]:
        """The checks of this kind that follow from the recipe's other keys."""
        return ()

    @classmethod
    def bind(cls, values: Values, spec: Any) -> list[Constraint]:
        """The constraints that one check stands for."""
        return [cls(values, spec)]  # type: ignore[call-arg]

    @abstractmethod
    def violations(self) -> Violations: ...

    def expect(self, cells: Ints) -> Iterator[Expectation]:
        """What those of these cells that it covers should hold, each judged by the others."""
        rows = self.values.table.array("row")[cells]
        for name in self.fields:
            if len(own := rows[self.values.cells(name)[rows] == cells]):
                yield from self.expect_rows(name, own)

    def expect_rows(self, name: str, rows: Ints) -> Iterable[Expectation]:
        """`expect` within one field. The spread is NaN where the constraint cannot say."""
        return ()

    def estimate_rows(self, name: str, rows: Ints) -> Iterable[Expectation]:
        """`expect_rows` for placing text: it may be coarser, and must do with few values."""
        return self.expect_rows(name, rows)

    def margins(self, final: Values) -> Iterable[tuple[Ints, Floats]]:
        """Cells, and for each the largest change in it alone that might raise no finding; NaN for none.

        `final` has no number for a cell that is withheld or doubtful.
        """
        return ()

    def fitted(self) -> Iterable[tuple[Ints, Floats, Floats]]:
        """Cells, with the value and spread that its margins rest on. Plots draw sound cells against these."""
        return ()

    def shared_errors(self) -> Iterable[tuple[Ints, Floats]]:
        """Cells that are wrong alike, and so hide one another, with the values to start from instead."""
        return ()

    def runs(self) -> Iterable[WrongRun]:
        """Cells that are wrong together, and cannot be weighed one by one."""
        return ()

    def notices(self, final: Values) -> Iterable[Notice]:
        return ()

    def is_vague(self) -> bool:
        """Whether much of some field is too rough to predict, as it is where many errors agree."""
        return False

    def has_run_on(self, name: str) -> bool:
        """Whether the field had values enough for the check to mean anything."""
        return bool(np.isfinite(self.values.column(name)).any())

    def _cells_in(self, rows: Mapping[str, Any]) -> Ints:
        """The cells in these rows of each field."""
        cells = np.concatenate([np.empty(0, np.int64), *(self.values.cells(n)[r] for n, r in rows.items())])
        return cells[cells != NO_CELL]

    def _prediction(self, name: str, rows: Ints, mean: Floats, spread: Floats, **trust: Any) -> Expectation:
        return Expectation(self.code, self.basis, self.values.cells(name)[rows], mean, mean, spread, **trust)

    def _bounds(self, name: str, rows: Ints, low: Floats, high: Floats) -> Expectation:
        low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
        usable = (np.isfinite(low) | np.isfinite(high)) & (low <= high)
        spread = np.where(usable, BOUND_SPREAD * self.values.units(name)[rows], np.nan)
        return Expectation(
            self.code, self.basis, self.values.cells(name)[rows], low, high, spread, is_bound=True
        )


class Bounds(Constraint):
    """A constraint that bounds a cell without predicting it."""

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        for found in self.expect(np.flatnonzero(np.isfinite(final.numbers))):
            value, unit = final.numbers[found.cells], final.resolution[found.cells]
            room = np.maximum(value - found.low, found.high - value) + PAST_BOUND * unit
            yield found.cells, np.where((found.low <= value) & (value <= found.high), room, np.nan)


class Exact(Constraint):
    """A constraint made of linear equations, which the localiser solves jointly with all others."""

    @abstractmethod
    def on(self, values: Values) -> Exact:
        """The same constraint on other values."""

    @abstractmethod
    def equations(self) -> Equations: ...

    @abstractmethod
    def describe(self, equation: int, numbers: Mapping[int, float]) -> tuple[str, str, BrokenSum]:
        """What a cell calls the equation ("its row"), and how these numbers break it: words, and data."""

    def row_faults(self, broken: Mask) -> Iterable[RowFault]:
        """Faults of whole rows that would account for the broken equations."""
        return ()


class SeriesCheck(Check):
    """A check on each of `fields` as a series along a key (else in row order), one series for each `by`."""

    fields: tuple[str, ...] = Field(min_length=1)
    along: str | None = None
    by: tuple[str, ...] = ()

    def names(self) -> tuple[str, ...]:
        return (*self.fields, *([self.along] if self.along else []), *self.by)

    def axes(self) -> tuple[Axis, ...]:
        return tuple(Axis(name, self.along, self.by) for name in self.fields)

    def direction_in(self, values: Values) -> str:
        return f"along {values.heading(self.along)}" if self.along else "down the column"


def bind(values: Values, checks: Sequence[Check]) -> list[Constraint]:
    bound = (each for check in checks for each in CONSTRAINTS[check.kind].bind(values, check))
    return [constraint for constraint in bound if constraint.fields]


def checks_of(recipe: TableRecipe) -> list[Check]:
    """Those that a recipe implies, then those that it declares."""
    return [*(check for kind in CONSTRAINTS.values() for check in kind.implied(recipe)), *recipe.checks]


def discover(sample: SampledTable) -> tuple[Check, ...]:
    kinds = sorted(CONSTRAINTS.values(), key=lambda kind: kind.rank)
    return tuple(check for kind in kinds for check in kind.discover(sample))
