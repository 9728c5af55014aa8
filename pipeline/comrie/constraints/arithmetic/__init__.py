"""The search for the sums of a table that has no recipe. What it finds are ordinary `sum` checks."""

from typing import Literal

from comrie.constraints.base import Constraint
from comrie.constraints.values import Values
from comrie.model.checks import Check
from comrie.model.recipe import TableRecipe


class SumSearchCheck(Check):
    kind: Literal["sum-search"] = "sum-search"
    declarable = False


class SumSearch(Constraint):
    """It registers only to be asked what it discovers, and is never bound to a table."""

    Spec = SumSearchCheck

    @classmethod
    def discover_placed(cls, values: Values) -> TableRecipe:
        from comrie.constraints.arithmetic.discovery import with_sums  # not needed to parse a recipe

        return with_sums(values)
