"""Leading digits that a column leaves out: printed only when they change, or never."""

import re
from collections.abc import Sequence
from statistics import median

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import LARGE_MAJORITY, ColumnSample, unnamed
from comrie.notations.parsing import values_of
from comrie.notations.separators import is_orderly

_TRACE_OF_MINUTE = re.compile(r"[1-9Il] +[0-9Il]|1?0[0-9][.,]")
FEWEST_SHORT = 0.35
# The share of the changes of leading digits at which the restored values must not jump.
_LEAST_EVEN_JOINS = 0.7
# Restoring the digits must take away this much of a smooth column's roughness, and more of any other's.
_SMOOTHER, _MUCH_SMOOTHER = 0.4, 0.1
_FEWEST_ON_EACH_SIDE = 3


def with_omissions(column: Column, sample: ColumnSample) -> Column:
    """The column with `carry` or `wraps`, if its values make sense only so."""
    # Counts and amounts are printed in full.
    if column.thousands and not is_orderly(sample.figures):
        return column
    for keys in notation_for(column).carries(sample.texts):
        if _carry_fits(carried := column.model_copy(update=keys), sample):
            return carried
    if not column.traits.is_plain:
        return column
    if _turns_at_sixty(column, sample.texts):
        return unnamed(notation="minutes", decimals=column.decimals, carry=60)
    return _wrapped(column, sample)


def _carry_fits(column: Column, sample: ColumnSample) -> bool:
    notation, texts, carry = notation_for(column), sample.texts, column.carry or 0
    read = notation.read_all([t.replace(" ", "") for t in texts] if notation.is_plain else texts)
    short = np.array([notation.is_short(text) for text in texts])
    full = np.isfinite(read) & ~short
    inheriting = short & np.logical_or.accumulate(full)
    if inheriting.sum() < FEWEST_SHORT * (full.sum() + inheriting.sum()) or not inheriting.any():
        return False
    # Unless the short cells are plainly stubs, long ones must recur among them, and must change.
    renewed = (np.diff(full[full | inheriting].astype(int)) > 0).sum()
    if (
        notation.is_plain
        and carry > 1
        and (renewed < max(full.sum() / 2, 1) or not np.ptp(read[full] // carry))
    ):
        return False
    restored = values_of(column, texts)
    # Cells in full must follow on from the short ones above them, or they are misread or merged.
    steps = np.abs(np.diff(restored))
    joins = steps[full[1:] & np.isfinite(steps)]
    if len(joins) and np.mean(joins <= carry + 3 * _typical(steps)) < _LEAST_EVEN_JOINS:
        return False
    gain = _roughness(restored) / max(_roughness(read), notation.resolution())
    # Counts under their total look just like short cells, so only a smooth series may be read so.
    is_sure = gain < _MUCH_SMOOTHER and not (notation.is_plain and carry > 1)
    return is_sure or (gain < _SMOOTHER and sample.runs_smoothly(restored, notation.resolution()))


def _roughness(values: Floats) -> float:
    return float(np.abs(np.diff(values[np.isfinite(values)], 2)).sum())


def _turns_at_sixty(column: Column, texts: Sequence[str]) -> bool:
    """Seconds that climb to 60 and start again, with a trace of the minute that was printed there."""
    if column.decimals is None or not any(map(_TRACE_OF_MINUTE.match, texts)):
        return False
    # A minute that is fused with its seconds reads as a hundred.
    seconds = values_of(column, texts) % 100
    rows = np.flatnonzero(seconds < 60)
    if len(rows) <= max(_FEWEST_ON_EACH_SIDE, LARGE_MAJORITY * np.isfinite(seconds).sum()):
        return False
    rises, gaps = np.diff(seconds[rows]), np.diff(rows)
    usual = _typical(rises / gaps)
    steady = np.abs(rises - usual * gaps) <= usual / 3
    turning = np.abs(rises + 60 - usual * gaps) <= usual / 3
    return bool(steady.mean() > 0.5 and (turning[1:] & steady[:-1]).any())


def _wrapped(column: Column, sample: ColumnSample) -> Column:
    """Values that leave by the top of their range and come back at the bottom, with no jolt."""
    notation = notation_for(column)
    read = notation.read_all(sample.texts)
    values = read[np.isfinite(read)]
    if len(values) < 2 * _FEWEST_ON_EACH_SIDE or values.min() < 0 or values.max() <= 0:
        return column
    period = 10.0 ** (np.floor(np.log10(values.max())) + 1)
    steps = np.abs(np.diff(values))
    jumps = steps > period / 2
    on_each_side = min((values > period / 2).sum(), (values < period / 2).sum())
    if not jumps.any() or on_each_side < _FEWEST_ON_EACH_SIDE:
        return column
    if not (usual := _typical(steps[~jumps])) < period / 10:
        return column
    gentle = period - steps[jumps] <= 4 * max(usual, notation.resolution())
    wrapped = column.model_copy(update={"wraps": float(period)})
    fits = gentle.mean() > _LEAST_EVEN_JOINS and sample.runs_smoothly(
        values_of(wrapped, sample.texts), notation.resolution()
    )
    return wrapped if fits else column


def _typical(numbers: Floats) -> float:
    return median(numbers[np.isfinite(numbers)].tolist() or [np.nan])
