"""Find columns that follow from others: differences, sums, products and constant multiples."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import medians, swing, typical
from comrie.constraints.values import SampledColumn
from comrie.model.arrays import Floats, Mask
from comrie.model.expression import shifted

_FEWEST_ROWS = 6
_LEAST_HOLDING = 0.8
# A column that varies by this many roundings cannot agree by chance, so a smaller share of rows will do.
_BEYOND_CHANCE, _LEAST_HOLDING_THEN = 300.0, 0.6
# A formula that is only nearly true misses by little, or on one side for rows on end. Misreads do neither.
_NEAR_MISS, _MOST_NEAR_MISSES = 3.0, 0.08
_LONGEST_DRIFT, _MOST_CORRELATED = 3, 0.5
# Each term must vary this many times more than the rounding, or the agreement says nothing.
_TELLING = 6.0
_LEAST_SWING_OF_MULTIPLE = 50
_MOST_UNLIKE = 0.03
_MOST_COLUMNS = 14
_MOST_DIGITS = 9
# No rounding of a factor mends a miss of this many units.
_FAR_MISS = 5.0
_FLOAT_NOISE = 2e-6
# The terms of a difference. The last two are printed on a line of their own, between the two values.
_STEPS = (
    *(("next({})", "{}"), ("{}", "previous({})"), ("{}", "next({})"), ("previous({})", "{}")),
    *(("next({})", "previous({})"), ("previous({})", "next({})")),
)


class _Claim(NamedTuple):
    """`slack` is what the rounding of the terms on the right allows."""

    field: str
    equals: str
    terms: tuple[str, ...]
    expected: Floats
    slack: Floats


def find_identities(
    columns: Mapping[str, SampledColumn], key: str | None, observed: bool
) -> list[tuple[str, str]]:
    """Columns and what they equal: at most one identity a column, and none that only restates others."""
    found: list[_Claim] = []
    if all(np.isfinite(column.values).sum() < _FEWEST_ROWS for column in columns.values()):
        return []
    for claim in _differences(columns, key):
        if all(claim.field != other.field for other in found) and _is_difference(claim, columns[claim.field]):
            found.append(claim)
    related = dict(list(columns.items())[:_MOST_COLUMNS])
    for claim in [*_multiples(related, key), *_of_two(related)]:
        names = {claim.field, *claim.terms}
        is_new = all(claim.field != c.field and len(names & {c.field, *c.terms}) < 2 for c in found)
        # Two observed columns are often alike in most rows, with no rule that they must be.
        if observed and len(claim.terms) == 1:
            misses = np.abs(_misses(claim, columns[claim.field]))
            is_new &= (misses > 1).sum() <= max(1, _MOST_UNLIKE * np.isfinite(misses).sum())
        if is_new and _holds(claim, columns[claim.field]) and _is_telling(claim, columns):
            found.append(claim)
    return [(claim.field, claim.equals) for claim in found]


def scaled_gap(gap: Floats, rounding: Floats, tolerance: float | None = None) -> Floats:
    """The one test of an identity: the gap as a multiple of what the tolerance, else the rounding, allows."""
    with np.errstate(all="ignore"):
        return np.asarray(gap / ((rounding if tolerance is None else tolerance) + _FLOAT_NOISE * rounding))


def _misses(claim: _Claim, column: SampledColumn) -> Floats:
    return scaled_gap(column.values - claim.expected, claim.slack + column.units / 2)


def _is_borne_out(gaps: Floats, rounding: Floats) -> Mask:
    """Whether enough rows, on the last axis, agree. A table has thousands of claims to test at once."""
    misses = np.abs(scaled_gap(gaps, rounding))
    known, agreeing = np.isfinite(misses).sum(axis=-1), (misses <= 1).sum(axis=-1)
    return np.asarray((known >= _FEWEST_ROWS) & (agreeing >= _LEAST_HOLDING_THEN * known - 1e-9))


def _holds(claim: _Claim, column: SampledColumn) -> bool:
    misses = _misses(claim, column)
    misses = misses[np.isfinite(misses)]
    broken = np.abs(misses) > 1
    if len(misses) < _FEWEST_ROWS or broken.mean() > 1 - _LEAST_HOLDING_THEN:
        return False
    if broken.mean() > 1 - _LEAST_HOLDING and not _is_beyond_chance(claim, column):
        return False
    near = broken & (np.abs(misses) <= _NEAR_MISS)
    drift = np.abs(np.convolve(np.sign(misses) * broken, np.ones(_LONGEST_DRIFT))).max()
    kept = misses[~broken].round(3)
    bends = kept[1:] @ kept[:-1] > _MOST_CORRELATED * (kept @ kept)
    return bool(
        near.sum() <= max(_MOST_NEAR_MISSES * len(misses), 1) and drift < _LONGEST_DRIFT and not bends
    )


def _is_beyond_chance(claim: _Claim, column: SampledColumn) -> bool:
    allowed = claim.slack + column.units / 2
    agreeing = np.abs(_misses(claim, column)) <= 1
    enough = len(np.unique(column.values[agreeing])) >= _FEWEST_ROWS
    return enough and swing(column.values[agreeing], allowed[agreeing]) >= _BEYOND_CHANCE


def _is_telling(claim: _Claim, columns: Mapping[str, SampledColumn]) -> bool:
    own = columns[claim.field]
    terms_move = all(swing(*columns[name][:2]) >= _TELLING for name in claim.terms)
    return terms_move and swing(own.values, claim.slack + own.units / 2) >= _TELLING


def _is_difference(claim: _Claim, column: SampledColumn) -> bool:
    """Differences are taken of the printed values, so most are exact, and even small ones tell."""
    misses = np.abs(column.values - claim.expected) / column.units
    known = np.isfinite(misses)
    if known.sum() < _FEWEST_ROWS or typical(np.abs(column.values)) == 0:
        return False
    return bool((misses[known] < 0.5).mean() >= _LEAST_HOLDING) or (
        _holds(claim, column) and typical(np.abs(column.values) / column.units) >= _TELLING
    )


def _differences(columns: Mapping[str, SampledColumn], key: str | None) -> Iterator[_Claim]:
    """Best first. A difference stands right of its column, in its units or in those of its last digit."""
    names = [name for name in columns if name != key]
    unit = [typical(columns[name].units) for name in names]
    tries = [
        (field, other, scale)
        for field in range(len(names))
        for other in range(max(field - 3, 0), field)
        for scale in dict.fromkeys([1, round(unit[field] / unit[other])])
        if scale
    ]
    if not tries:
        return
    values, units = (np.array([columns[name][at] for name in names]) for at in (0, 1))
    rows = {"{}": values, "next({})": shifted(values.T, 1).T, "previous({})": shifted(values.T, -1).T}
    steps = np.stack([rows[first] - rows[second] for first, second in _STEPS], axis=1)
    fields, others, scales = (np.array(each) for each in zip(*tries, strict=True))
    expected, slack = scales[:, None, None] * steps[others], scales[:, None] * units[others]
    kept = _is_borne_out(values[fields, None] - expected, (slack + units[fields] / 2)[:, None])
    claims = []
    for at, form in np.argwhere(kept).tolist():
        field, other, scale = tries[at]
        text = " - ".join(term.format(names[other]) for term in _STEPS[form])
        equals = text if scale == 1 else f"{scale} * ({text})"
        claims.append(_Claim(names[field], equals, (names[other],), expected[at, form], slack[at]))
    yield from sorted(claims, key=lambda claim: -_exact_rows(claim, columns[claim.field]))


def _exact_rows(claim: _Claim, column: SampledColumn) -> int:
    return int((np.abs(column.values - claim.expected) < column.units / 2).sum())


def _of_two(columns: Mapping[str, SampledColumn]) -> Iterator[_Claim]:
    """Each column from two to its left, as tables are worked: those that enough rows bear out."""
    names = list(columns)
    values, units = (np.array([column[at] for column in columns.values()]) for at in (0, 1))
    divisors = np.where(values == 0, np.nan, values)
    triples = np.array(list(combinations(range(len(names)), 3)), int).reshape(-1, 3)
    first, second, field = triples.T
    a, b = values[first], values[second]
    of_sum = (units[first] + units[second]) / 2
    of_product = (np.abs(b) * units[first] + np.abs(a) * units[second]) / 2
    forms = [
        (first, "+", second, a + b, of_sum),
        (first, "*", second, a * b, of_product),
        (first, "-", second, a - b, of_sum),
        (first, "/", second, a / divisors[second], of_product / divisors[second] ** 2),
        (second, "-", first, b - a, of_sum),
        (second, "/", first, b / divisors[first], of_product / divisors[first] ** 2),
    ]
    own, rounding = values[field], units[field] / 2
    kept = [_is_borne_out(own - expected, slack + rounding) for *_, expected, slack in forms]
    for at, form in np.argwhere(np.transpose(kept)).tolist():
        left, sign, right, expected, slack = forms[form]
        terms = (names[left[at]], names[right[at]])
        yield _Claim(names[field[at]], f" {sign} ".join(terms), terms, expected[at], slack[at])


def _multiples(columns: Mapping[str, SampledColumn], key: str | None) -> Iterator[_Claim]:
    """A column printed twice, or one quantity in two units, with the shortest of the best factors."""
    moves = cache(lambda name: swing(*columns[name][:2]) >= _LEAST_SWING_OF_MULTIPLE)
    names, (first, second) = list(columns), np.triu_indices(len(columns), 1)
    every, every_unit = (np.array([column[at] for column in columns.values()]) for at in (0, 1))
    large = np.abs(every) >= medians(np.abs(every))[:, None]
    a, b, a_units, b_units = every[first], every[second], every_unit[first], every_unit[second]
    finer = np.maximum(a_units - b_units, 0) / 2
    is_copy = _is_borne_out(b - a, finer + b_units / 2)
    usual = medians(b / np.where(large[first] & (a != 0), a, np.nan))[:, None]
    misses = np.abs(b - usual * a) / (np.abs(usual) * a_units + b_units)
    is_near = (np.abs(usual[:, 0]) > 0) & (
        (misses > _FAR_MISS).sum(axis=1) <= (misses <= _FAR_MISS).sum(axis=1)
    )
    for pair in np.flatnonzero(is_copy | is_near).tolist():
        name, field, factor = names[first[pair]], names[second[pair]], usual[pair, 0]
        (values, units, *_), own = columns[name], columns[field]
        if is_copy[pair]:
            yield _Claim(field, name, (name,), values, finer[pair])
        # The key is exact, so smoothness holds its multiples more tightly than its rounding would.
        if not is_near[pair] or key in (name, field) or not moves(name):
            continue
        factors = np.array([float(f"{factor:.{figures}g}") for figures in range(1, _MOST_DIGITS)])[:, None]
        expected, slack = factors * values, np.abs(factors) * units / 2
        at = (np.abs(scaled_gap(own.values - expected, slack + own.units / 2)) <= 1).sum(axis=1).argmax()
        best = _Claim(field, f"{factors[at, 0]:.10g} * {name}", (name,), expected[at], slack[at])
        if best.equals != f"1 * {name}" and _is_borne_out(
            own.values - best.expected, best.slack + own.units / 2
        ):
            yield best
