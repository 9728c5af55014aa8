"""Find the ratios of statistical tables: shares, per cent changes, rates, and quantity times price."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.identity.discovery import scaled_gap
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.expression import evaluate_terms, shifted

# Each is of two columns, a and b.
_FORMULAS = (
    *("100 * a / b", "a / b", "1000 * a / b"),
    *("100 * (a - b) / abs(b)", "100 * (a - b) / b"),
    *("a * b", "a * b / 100", "a * b / 1000"),
)
_CHANGE = "100 * (a - previous(a)) / abs(previous(a))"
_MOST_COLUMNS, _ROWS_SCREENED = 24, 24
_FEWEST_ROWS = 3
# The digits that must agree in all, beyond those that so many tries would match by chance.
_DIGITS_BEYOND_CHANCE = 3.5
_LEAST_HOLDING = 0.6
# In a ratio that holds in this many rows, and in this share of all, a broken row is an error.
_FIRM_ROWS, _FIRM_SHARE = 7, 0.8


class Ratio(NamedTuple):
    """`field` equals a formula, or is the per cent that `equals` is of its value in the row `total`."""

    field: str
    equals: str
    names: frozenset[str]
    # Of the forms of one ratio, the one that gives the last column is the one that was worked out.
    rank: tuple[int, int, float]
    # The rows in which it is not taken to apply, and whether any further error would be reported.
    skip: Ints
    is_firm: bool
    total: int | None = None


def find_ratios(values: Values, names: Sequence[str], related: Sequence[set[str]]) -> list[Ratio]:
    """At most one for each column, best first. `related` has the columns of the identities that are known."""
    names = list(names[:_MOST_COLUMNS])
    if len(names) < 2 or len(values.table.grid) < _FEWEST_ROWS:
        return []
    found: list[Ratio] = []
    for ratio in sorted(_RatioSearch(values, names).ratios(), key=lambda ratio: ratio.rank, reverse=True):
        # A share is a multiple of its column too, and says more.
        known = [*(related if ratio.total is None else ()), *(other.names for other in found)]
        if not any(ratio.names <= own for own in known) and all(
            ratio.field != other.field for other in found
        ):
            found.append(ratio)
    return found


class _RatioSearch:
    """Arrays are by column and row."""

    def __init__(self, values: Values, names: list[str]) -> None:
        self.names, self.table = names, values.table
        self.numbers = np.array([values.column(name) for name in names])
        self.units = np.array([values.units(name) for name in names])
        self.damaged = np.array([values.table.by_row(name, values.kinds.damaged, False) for name in names])
        self.needed = _DIGITS_BEYOND_CHANCE + np.log10(len(_FORMULAS) * len(names) ** 3)

    def ratios(self) -> Iterator[Ratio]:
        full = np.argsort(-(np.abs(self.numbers) > 0).sum(axis=0), kind="stable")[:_ROWS_SCREENED]
        numbers, units = self.numbers[:, full], self.units[:, full]
        # A loose first test, so that few are worked out in full.
        slack = np.where(numbers != 0, units + 0.02 * np.abs(numbers), -1)[:, None, None]
        is_known = np.isfinite(numbers).astype(float)
        for formula in _FORMULAS:
            given = evaluate_terms(formula, {("a", 0): numbers[:, None], ("b", 0): numbers[None]})
            gaps = given - numbers[:, None, None]
            near = np.einsum("...i->...", np.abs(gaps, out=gaps) <= slack, dtype=np.int8)
            known = (np.isfinite(given) @ is_known.T).transpose(2, 0, 1)
            for field, a, b in np.argwhere(near >= np.maximum(known / 2, _FEWEST_ROWS)).tolist():
                if len({field, a, b}) == 3:
                    yield from self._tested(
                        field, formula, {("a", 0): (a, self.numbers[a]), ("b", 0): (b, self.numbers[b])}
                    )
        yield from self._of_one_column()

    def _of_one_column(self) -> Iterator[Ratio]:
        """Changes from row to row, and shares of a total."""
        is_total = (self.table.roles == "total") | (self.table.roles == "subtotal")
        before = shifted(self.numbers.T, -1).T
        changes = evaluate_terms(_CHANGE, {("a", 0): self.numbers, ("a", -1): before})
        for field, (own, unit) in enumerate(zip(self.numbers, self.units, strict=True)):
            for a in _near(changes, own, unit, field):
                yield from self._tested(
                    field, _CHANGE, {("a", 0): (a, self.numbers[a]), ("a", -1): (a, before[a])}
                )
            totals = (np.abs(own - 100) <= 2 * unit) | (np.isnan(own) & is_total)
            for total in np.flatnonzero(totals)[-_ROWS_SCREENED:].tolist():
                whole = np.broadcast_to(self.numbers[:, total, None], self.numbers.shape)
                shares = evaluate_terms(_FORMULAS[0], {("a", 0): self.numbers, ("b", 0): whole})
                for a in _near(shares, own, unit, field):
                    terms = {("a", 0): (a, self.numbers[a]), ("b", 0): (a, whole[a])}
                    yield from self._tested(field, _FORMULAS[0], terms, total)

    def _tested(
        self,
        field: int,
        formula: str,
        terms: dict[tuple[str, int], tuple[int, Floats]],
        total: int | None = None,
    ) -> Iterator[Ratio]:
        given = {term: numbers for term, (_, numbers) in terms.items()}
        own, expected = self.numbers[field], evaluate_terms(formula, given)
        rounding = self.units[field] / 2
        for term, (column, numbers) in terms.items():
            moved = evaluate_terms(formula, given | {term: numbers + self.units[column] / 2})
            rounding = rounding + np.abs(moved - expected)
        misses = np.abs(scaled_gap(own - expected, rounding))
        holds, first, second = misses <= 1, *given.values()
        # A row says nothing if a term is nothing, or the formula merely copies one.
        telling = holds & (first != second) & (first != 0) & (own != first) & (own != second) & (own != 0)
        if np.count_nonzero(telling) < _FEWEST_ROWS:
            return
        distinct = np.flatnonzero(telling)[np.unique(own[telling], return_index=True)[1]]
        digits = float(np.log10(np.abs(own[distinct]) / rounding[distinct]).clip(0, 6).sum())
        if len(distinct) < _FEWEST_ROWS or digits < self.needed:
            return
        columns = [field, *(column for column, _ in terms.values())]
        # The other sign is a convention of the print, and shares of a section's total stop with the section.
        outside = ~holds & (np.abs(scaled_gap(own + expected, rounding)) <= 1)
        if total is not None:
            outside |= ~_between(holds)
        broken = (misses > 1) & ~outside & ~self.damaged[columns].any(axis=0)
        if holds.sum() >= _LEAST_HOLDING * (holds | broken).sum():
            is_firm = len(distinct) > _FIRM_ROWS and holds.sum() - 1 >= _FIRM_SHARE * (holds | broken).sum()
            reports = len(distinct) >= _FIRM_ROWS and holds.sum() >= _FIRM_SHARE * (holds | broken).sum()
            skip = np.flatnonzero((outside & np.isfinite(misses)) | (broken & (not reports)))
            a, b = (self.names[column] for column in columns[1:])
            equals = a if total is not None else _named(formula, a, b)
            names = frozenset(self.names[column] for column in columns)
            yield Ratio(
                self.names[field],
                equals,
                names,
                (int(holds.sum()), field, round(digits, 6)),
                skip,
                bool(is_firm),
                total,
            )


def _near(given: Floats, own: Floats, unit: Floats, field: int) -> list[int]:
    """The other columns for which a formula comes near a column's values in enough rows."""
    near = ((np.abs(given - own) <= unit + 0.02 * np.abs(own)) & (own != 0)).sum(axis=1)
    return [column for column in np.flatnonzero(near >= _FEWEST_ROWS).tolist() if column != field]


def _between(holds: Mask) -> Mask:
    """From the row before the first that holds to the row after the last."""
    near = np.convolve(holds, np.ones(3), "same") > 0
    return np.asarray(np.logical_or.accumulate(near) & np.logical_or.accumulate(near[::-1])[::-1])


def _named(formula: str, a: str, b: str) -> str:
    return re.sub(r"\b[ab]\b", lambda name: a if name[0] == "a" else b, formula)
