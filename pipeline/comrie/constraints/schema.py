"""Pandera schemas, made from a recipe."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pa

from comrie.constraints.base import Check, Objections, Sheet
from comrie.constraints.bounds import Monotonic, Order, Range
from comrie.constraints.identity import Identity
from comrie.constraints.smooth import Smooth
from comrie.constraints.smooth.abscissa import Abscissa
from comrie.constraints.smooth.screen import Scrutiny
from comrie.constraints.step import Step
from comrie.model.arrays import Ints
from comrie.model.checks import CheckRecipe, IdentityCheck, MonotonicCheck, OrderCheck, SmoothCheck, StepCheck
from comrie.model.column import Column
from comrie.model.recipe import TableRecipe


def apply_checks(sheet: Sheet, declared: Sequence[CheckRecipe], scrutiny: Scrutiny) -> list[Check]:
    """The columns' ranges and the declared checks, on the sheet as it stands."""
    checks: list[Check] = [Range(sheet, column) for column in sheet.recipe.columns if column.range]
    for recipe in declared:
        match recipe:
            case StepCheck():
                checks.append(Step(sheet, recipe))
            case SmoothCheck():
                checks.append(smooth := Smooth(sheet, recipe, scrutiny))
                if recipe.along and len(smooth.fields) > 1:
                    checks.append(Abscissa(smooth, recipe.along, recipe.by))
            case MonotonicCheck():
                checks.append(Monotonic(sheet, recipe))
            case OrderCheck():
                checks.append(Order(sheet, recipe))
            case IdentityCheck():
                checks.append(Identity(sheet, recipe))
    return [check for check in checks if check.fields]


def failing_rows(sheet: Sheet, objections: Sequence[Objections]) -> dict[str, Ints]:
    """Validate the sheet against a schema that holds every check, and gather each field's failures.

    The checks sit on columns, since one on the frame would blame every cell of a row.
    """
    by_field = defaultdict(list)
    for found in objections:
        for name, rows in found.rows.items():
            by_field[name].append(rows)
    columns = {
        name: pa.Column(float, pa.Check(partial(_passes, by_field[name]), ignore_na=False), nullable=True)
        for name in sheet.resolution
    }
    try:
        pa.DataFrameSchema(columns).validate(sheet.values, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        return {error.schema.name: np.flatnonzero(~error.check_output) for error in errors.schema_errors}
    return {}


def _passes(failures: list[Ints], column: pd.Series) -> pd.Series:
    passed = np.ones(len(column), bool)
    for rows in failures:
        passed[rows] = False
    return pd.Series(passed, index=column.index)


def published_schema(recipe: TableRecipe) -> pa.DataFrameSchema:
    """The types that `Table.values()` must have.

    Ranges and keys are findings, not failures: a curator may confirm a value that breaks them.
    """
    return pa.DataFrameSchema({column.name: _published(column) for column in recipe.columns}, coerce=False)


def _published(column: Column) -> pa.Column:
    if column.timestamp:
        return pa.Column("datetime64[us, UTC]", nullable=True)
    if column.is_text:
        return pa.Column(str, nullable=True)
    return pa.Column(float, pa.Check(np.isfinite, name="finite"), nullable=True)
