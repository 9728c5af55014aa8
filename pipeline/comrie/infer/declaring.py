"""Choose the key and the checks that a table's own values bear out."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.base import discover
from comrie.constraints.series import swing, typical, usual_step
from comrie.constraints.smooth.smoothness import runs_smoothly
from comrie.constraints.values import SampledColumn, SampledTable
from comrie.infer.keys import find_key, grouping, repeated_share
from comrie.infer.reshaping import SampledField
from comrie.model.arrays import Floats
from comrie.model.checks import Check
from comrie.model.labels import YEAR
from comrie.notations import notation_for
from comrie.notations.parsing import resolutions

# A key that repeats this often starts again or turns back, so that nothing is a function of it.
_MOST_REPEATS = 0.3
_LEAST_YEARS_SHARE, _LATEST_YEAR = 0.7, 2040
# A column that runs smoothly over this many last digits was computed, not observed.
_COMPUTED_SWING = 5000


class Declared(NamedTuple):
    key: tuple[str, ...]
    checks: tuple[Check, ...]


def declare(fields: Mapping[str, SampledField], *, is_statistical: bool = False) -> Declared:
    """The rows of a statistical table have labels and no argument, so no column is a function of one."""
    if is_statistical:
        return Declared((), discover(SampledTable(_sampled(fields), None)))
    columns, found = _sampled(fields), find_key([field.values for field in fields.values()])
    if found is not None:
        key = list(fields)[found.position]
        x, by = fields[key].values, _groups(fields, key)
        if by:
            group = np.unique(fields[by[0]].texts, return_inverse=True)[1]
            # Far apart on one axis, the series can be judged together.
            x = x + 10 * (np.nanmax(x) - np.nanmin(x)) * group
        argument = x if repeated_share(x) <= _MOST_REPEATS else None
        if _is_dated(fields[key], [each for name, each in columns.items() if name != key]):
            even = found.even and not by and not _skips(x)
            return Declared(
                () if argument is None or _has_true_repeats(x) else (*by, key),
                discover(SampledTable(columns, None, key, even, key, by)),
            )
        checks = discover(SampledTable(columns, argument, key, found.even, key, by))
        # A first column that only happens to rise is a value like the others.
        if any(axis.predicts for check in checks for axis in check.axes()):
            return Declared(() if _has_true_repeats(x) else (*by, key), checks)
    rows = np.arange(len(next(iter(fields.values())).texts), dtype=float)
    return Declared((), discover(SampledTable(columns, rows)))


def declare_across(fields: Mapping[str, SampledField], argument: str, x: Floats) -> Declared:
    """For a series that runs across the rows, whose printed key is the first field."""
    key, *others = fields
    columns = _sampled({name: fields[name] for name in (key, *others[:1])})
    checks = discover(SampledTable(columns, x, key, even=True, along=argument))
    return Declared(() if _has_true_repeats(x) else (argument,), checks)


def _is_dated(key: SampledField, others: Sequence[SampledColumn]) -> bool:
    """Whether these are observations by year, which may skip years and jump, and no function of the year."""
    years = [re.fullmatch(YEAR, text) is not None for text in key.texts if text]
    if np.mean(years) < _LEAST_YEARS_SHARE or typical(key.values) > _LATEST_YEAR:
        return False
    numeric = [each for each in others if np.isfinite(each.values).any()]
    return not any(
        runs_smoothly(c.values, typical(c.units)) and swing(c.values, c.units) >= _COMPUTED_SWING
        for c in numeric
    )


def _skips(keys: Floats) -> bool:
    """Whether the keys leave the count of the rows for good, which a misread one does not."""
    offsets = (keys - usual_step(keys) * np.arange(len(keys)))[np.isfinite(keys)]
    in_order = np.diff(keys[np.isfinite(keys)]) * usual_step(keys) > 0
    return bool(np.median(offsets[:3]) != np.median(offsets[-3:]) or (in_order.all() and np.ptp(offsets) > 0))


def _groups(fields: Mapping[str, SampledField], key: str) -> tuple[str, ...]:
    if repeated_share(fields[key].values) <= _MOST_REPEATS:
        return ()
    found = grouping(fields[key].values, [field.texts for field in fields.values()])
    return () if found is None else (list(fields)[found],)


def _has_true_repeats(x: Floats) -> bool:
    """Whether the print gives a key twice, as where panels join. A misread key leaves a gap beside it."""
    steps = np.diff(x[np.isfinite(x)]).round(9)
    repeats = (steps[1:-1] == 0) & (steps[:-2] == steps[2:]) & (steps[2:] == usual_step(x))
    return bool(repeats.any()) or repeated_share(x) > _MOST_REPEATS


def _sampled(fields: Mapping[str, SampledField]) -> dict[str, SampledColumn]:
    columns = {}
    for name, field in fields.items():
        printed = [] if field.column.is_text else [text for text in field.texts if text]
        damaged = int(np.isnan(notation_for(field.column).read_all(printed)).sum()) if printed else 0
        columns[name] = SampledColumn(
            field.values, resolutions(field.column, field.texts), len(printed), damaged
        )
    return columns
