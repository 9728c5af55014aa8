"""Leading figures that a column leaves out: printed only when they change, or never."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from comrie.constraints.series import typical
from comrie.constraints.smooth.smoothness import runs_smoothly
from comrie.infer.values import values_of
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations import notation_for

_FIGURES = re.compile(r"([0-9]*)(?:[.,·]([0-9]{1,15}))?")
_TRACE_OF_MINUTE = re.compile(r"[1-9Il] +[0-9Il]|1?0[0-9][.,]")
_FEWEST_SHORT = 0.35
_MOSTLY, _NEARLY_ALL = 0.7, 0.85
# Restoring the figures must take away this much of a smooth column's roughness, and more of any other's.
_SMOOTHER, _MUCH_SMOOTHER = 0.4, 0.1
_FEWEST_ON_EACH_SIDE = 3


def with_omissions(column: Column, texts: Sequence[str]) -> Column:
    """The column with `carry` or `wraps`, if its values make sense only so."""
    for carried in _carried(column, texts):
        if _carry_fits(carried, texts):
            return carried
    if column.notation != "decimal":
        return column
    if _turns_at_sixty(column, texts):
        return Column(name=column.name, notation="minutes", decimals=column.decimals, carry=60)
    return _wrapped(column, texts)


def _carried(column: Column, texts: Sequence[str]) -> Iterator[Column]:
    """The carries that the lengths of the cells suggest."""
    if column.notation != "decimal":
        yield column.model_copy(update={"carry": 1.0 if column.notation == "degrees" else 60.0})
        return
    bare = (text.replace(column.thousands or " ", "").replace(" ", "") for text in texts if text)
    shapes = [(len(m[1]), len(m[2] or "")) for text in bare if (m := _FIGURES.fullmatch(text))]
    if not shapes:
        return
    (_, decimals), counts = shapes[0], Counter(shapes)
    for (digits, fraction), count in counts.most_common(2):
        if count >= _FEWEST_SHORT * len(shapes) and digits + fraction < sum(shapes[0]):
            if fraction == decimals:
                yield column.model_copy(update={"carry": 10.0**digits, "decimals": decimals})
            elif not fraction and digits < decimals:
                yield column.model_copy(update={"carry": 10.0 ** (digits - decimals), "decimals": decimals})


def _carry_fits(column: Column, texts: Sequence[str]) -> bool:
    notation = notation_for(column)
    read = notation.read_all([t.replace(" ", "") for t in texts] if column.notation == "decimal" else texts)
    short = np.array([notation.is_short(text) for text in texts])
    full = np.isfinite(read) & ~short
    inheriting = short & np.logical_or.accumulate(full)
    if inheriting.sum() < _FEWEST_SHORT * (full.sum() + inheriting.sum()) or not inheriting.any():
        return False
    # Unless the short cells are plainly stubs, long ones at the top or all together prove nothing.
    renewed = (np.diff(full[full | inheriting].astype(int)) > 0).sum()
    if column.notation == "decimal" and (column.carry or 0) > 1 and renewed < max(full.sum() / 2, 1):
        return False
    # Figures that are printed when they change must change.
    if column.notation == "decimal" and (column.carry or 0) > 1 and not np.ptp(read[full] // column.carry):
        return False
    restored = values_of(column, texts)
    # Cells in full must follow on from the short ones above them, or they are misread or merged.
    steps = np.abs(np.diff(restored))
    joins = steps[full[1:] & np.isfinite(steps)]
    if len(joins) and np.mean(joins <= (column.carry or 0) + 3 * typical(steps)) < _MOSTLY:
        return False
    gain = _roughness(restored) / max(_roughness(read), notation.resolution())
    return gain < _MUCH_SMOOTHER or (gain < _SMOOTHER and runs_smoothly(restored, notation.resolution()))


def _roughness(values: Floats) -> float:
    return float(np.abs(np.diff(values[np.isfinite(values)], 2)).sum())


def _turns_at_sixty(column: Column, texts: Sequence[str]) -> bool:
    """Seconds that climb to 60 and start again, with a trace of the minute that was printed there."""
    if column.decimals is None or not any(map(_TRACE_OF_MINUTE.match, texts)):
        return False
    # A minute that is fused with its seconds reads as a hundred.
    seconds = values_of(column, texts) % 100
    rows = np.flatnonzero(seconds < 60)
    if len(rows) <= max(_FEWEST_ON_EACH_SIDE, _NEARLY_ALL * np.isfinite(seconds).sum()):
        return False
    rises, gaps = np.diff(seconds[rows]), np.diff(rows)
    usual = typical(rises / gaps)
    steady = np.abs(rises - usual * gaps) <= usual / 3
    turning = np.abs(rises + 60 - usual * gaps) <= usual / 3
    return bool(steady.mean() > 0.5 and (turning[1:] & steady[:-1]).any())


def _wrapped(column: Column, texts: Sequence[str]) -> Column:
    """Values that leave by the top of their range and come back at the bottom, with no jolt."""
    notation = notation_for(column)
    read = notation.read_all(texts)
    values = read[np.isfinite(read)]
    if len(values) < 2 * _FEWEST_ON_EACH_SIDE or values.min() < 0 or values.max() <= 0:
        return column
    period = 10.0 ** (np.floor(np.log10(values.max())) + 1)
    steps = np.abs(np.diff(values))
    jumps = steps > period / 2
    usual = typical(steps[~jumps])
    on_each_side = min((values > period / 2).sum(), (values < period / 2).sum())
    if not jumps.any() or on_each_side < _FEWEST_ON_EACH_SIDE or not usual < period / 10:
        return column
    gentle = period - steps[jumps] <= 4 * max(usual, notation.resolution())
    wrapped = column.model_copy(update={"wraps": float(period)})
    return (
        wrapped
        if gentle.mean() > _MOSTLY and runs_smoothly(values_of(wrapped, texts), notation.resolution())
        else column
    )
