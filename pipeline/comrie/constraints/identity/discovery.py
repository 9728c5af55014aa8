"""Find columns that follow from others: differences, sums, products and constant multiples."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import swing, typical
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
    for claim in [*_screened(list(_multiples(related, key)), columns), *_of_two(related)]:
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


def _screened(claims: list[_Claim], columns: Mapping[str, SampledColumn]) -> list[_Claim]:
    """Those that enough rows bear out. A table has thousands of claims, so they are tested at once."""
    if not claims:
        return []
    values, units = (np.array([columns[claim.field][at] for claim in claims]) for at in (0, 1))
    expected, slack = np.array([c.expected for c in claims]), np.array([c.slack for c in claims])
    return list(compress(claims, _is_borne_out(values - expected, slack + units / 2)))


def _is_borne_out(gaps: Floats, rounding: Floats) -> Mask:
    """The last axis is that of the rows."""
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
    names, claims = [name for name in columns if name != key], []
    later, earlier = ({name: shifted(columns[name].values, by) for name in names} for by in (1, -1))
    unit = {name: typical(columns[name].units) for name in names}
    for at, field in enumerate(names):
        for name in names[max(at - 3, 0) : at]:
            values, units, *_ = columns[name]
            ahead, behind = later[name] - values, values - earlier[name]
            forms = {
                f"next({name}) - {name}": ahead,
                f"{name} - previous({name})": behind,
                f"{name} - next({name})": -ahead,
                f"previous({name}) - {name}": -behind,
                # Printed on a line of its own, between the two values.
                f"next({name}) - previous({name})": later[name] - earlier[name],
                f"previous({name}) - next({name})": earlier[name] - later[name],
            }
            for scale in dict.fromkeys([1, round(unit[field] / unit[name])]):
                for text, steps in forms.items() if scale else ():
                    equals = text if scale == 1 else f"{scale} * ({text})"
                    claims.append(_Claim(field, equals, (name,), scale * steps, scale * units))
    yield from sorted(_screened(claims, columns), key=lambda claim: -_exact_rows(claim, columns[claim.field]))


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
    divisors = {name: np.where(each.values == 0, np.nan, each.values) for name, each in columns.items()}
    large = {name: np.abs(each.values) >= typical(np.abs(each.values)) for name, each in columns.items()}
    for name, field in combinations(columns, 2):
        (values, units, *_), own = columns[name], columns[field]
        yield _Claim(field, name, (name,), values, np.maximum(units - own.units, 0) / 2)
        ratios = own.values / divisors[name]
        factor = typical(ratios[large[name]])
        # The key is exact, so smoothness holds its multiples more tightly than its rounding would.
        if not abs(factor) > 0 or key in (name, field):
            continue
        misses = np.abs(own.values - factor * values) / (abs(factor) * units + own.units)
        if np.count_nonzero(misses > _FAR_MISS) > np.count_nonzero(misses <= _FAR_MISS) or not moves(name):
            continue
        factors = np.array([float(f"{factor:.{figures}g}") for figures in range(1, _MOST_DIGITS)])[:, None]
        expected, slack = factors * values, np.abs(factors) * units / 2
        at = (np.abs(scaled_gap(own.values - expected, slack + own.units / 2)) <= 1).sum(axis=1).argmax()
        best = _Claim(field, f"{factors[at, 0]:.10g} * {name}", (name,), expected[at], slack[at])
        if best.equals != f"1 * {name}":
            yield best
