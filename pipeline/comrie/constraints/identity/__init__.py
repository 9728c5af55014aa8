"""Identities: one column follows from others in its row, in the next, or in a total."""

import re
from typing import Literal

import numpy as np
from pydantic import Field

from comrie.constraints.identity.discovery import find_identities
from comrie.constraints.identity.equation import RowCheck, RowEquation, Term
from comrie.constraints.identity.ratios import find_ratios
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Ints
from comrie.model.checks import Check
from comrie.model.errors import InputError
from comrie.model.expression import Expression, terms
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL


class IdentityCheck(RowCheck):
    """`field` equals an expression, within the rounding of its terms or within `tolerance`."""

    kind: Literal["identity"] = "identity"
    equals: Expression

    def names(self) -> tuple[str, ...]:
        return (self.field, *(name for name, _ in terms(self.equals)))


class Identity(RowEquation):
    Spec = IdentityCheck

    def _formula(self) -> tuple[str, str]:
        spec, names = self._spec, set(self._spec.names())
        spelt = re.sub(r"\w+", lambda w: _term(self.values, w[0]) if w[0] in names else w[0], spec.equals)
        return spec.equals, f"the identity {self.values.heading(spec.field)} = {spelt}"

    @classmethod
    def discover_placed(cls, values: Values) -> TableRecipe:
        recipe, numbers = values.table.recipe, values.table.row_numbers
        # A tabulated function needs none, and has its own search.
        if any(axis.predicts and not axis.is_key for axis in recipe.axes()):
            return recipe
        names = [name for name in values.table.ids if values.is_printed(name) and name not in recipe.key]
        related = [set(check.names()) for check in recipe.checks if isinstance(check, IdentityCheck)]
        checks: list[RowCheck] = []
        for ratio in find_ratios(values, names, related):
            skip = tuple(dict.fromkeys(numbers[ratio.skip].tolist()))
            if ratio.total is None:
                checks.append(IdentityCheck(field=ratio.field, equals=ratio.equals, skip=skip))
            else:
                checks.append(
                    ShareCheck(field=ratio.field, of=ratio.equals, total=numbers[ratio.total], skip=skip)
                )
            checks[-1]._vouches = ratio.is_firm
        shares = [set(check.names()) for check in checks if isinstance(check, ShareCheck)]
        kept = [c for c in recipe.checks if not (isinstance(c, IdentityCheck) and set(c.names()) in shares)]
        return recipe.model_copy(update={"checks": (*kept, *checks)}) if checks else recipe

    @classmethod
    def discover(cls, sample: SampledTable) -> list[Check]:
        columns = {name: each for name, each in sample.columns.items() if np.isfinite(each.values).any()}
        return [
            IdentityCheck(field=field, equals=equals)
            for field, equals in find_identities(columns, sample.key, observed=sample.x is None)
        ]


class ShareCheck(RowCheck):
    """`field` is the per cent that `of` is of its value in the printed row `total`."""

    kind: Literal["share"] = "share"
    of: str
    total: int = Field(ge=1)

    def names(self) -> tuple[str, ...]:
        return (self.field, self.of)


class Share(RowEquation):
    """The identity of a column with the next row's value, where every row's next is the total."""

    Spec = ShareCheck

    def _formula(self) -> tuple[str, str]:
        of = self._spec.of
        return f"100 * {of} / next({of})", f"the share of {self.values.heading(of)} in its total"

    def _rows_of(self, term: Term) -> Ints:
        table = self.values.table
        if not len(total := np.flatnonzero(table.row_numbers == self._spec.total)):
            cause = f"a share of {table.name} uses row {self._spec.total}, which is not a row of the table"
            raise InputError(table.source, cause, "Count rows as the layout's `rows` does.")
        rows = np.arange(len(table.grid))
        return np.where(rows == total[0], NO_CELL, total[0] if term[1] else rows)


def _term(values: Values, name: str) -> str:
    heading = values.heading(name)
    return f"({heading})" if re.search(r"[-+*/]", heading) else heading
