"""Choose the key and the checks that a table's own values bear out."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import trend, usual_step
from comrie.constraints.smooth.smoothness import is_smooth
from comrie.infer.identities import Series, find_identities
from comrie.infer.keys import Key, find_key, grouping, repeated_share
from comrie.infer.reshaping import SampledField
from comrie.model.arrays import Floats
from comrie.model.checks import CheckRecipe, MonotonicCheck, SmoothCheck, StepCheck
from comrie.notations import notation_for
from comrie.notations.parsing import resolutions

# A key that repeats this often starts again or turns back, so that nothing is a function of it.
_MOST_REPEATS = 0.3
_FEWEST_FOR_ORDER = 12
_BADLY_READ, _LEEWAY_IF_DAMAGED = 0.1, 4.0


class Declared(NamedTuple):
    key: tuple[str, ...]
    checks: tuple[CheckRecipe, ...]


def declare(fields: Mapping[str, SampledField]) -> Declared:
    names = list(fields)
    found = find_key([field.values for field in fields.values()])
    if found is None:
        return Declared((), (*_smooth(fields, None, _row_numbers(fields)), *_identities(fields, None)))
    key = names[found.position]
    x, by = fields[key].values, _groups(fields, key)
    others = {name: field for name, field in fields.items() if name not in (key, *by)}
    if by:
        group = np.unique(fields[by[0]].texts, return_inverse=True)[1]
        # Far apart on one axis, the series can be judged together.
        x = x + 10 * (np.nanmax(x) - np.nanmin(x)) * group
    smooth = _smooth(others, key, x, by) if repeated_share(x) <= _MOST_REPEATS else []
    if not found.even and not smooth:
        # A first column that only happens to rise is a value like the others.
        down = _smooth(fields, None, _row_numbers(fields))
        return Declared((), (*down, *_identities(fields, None)))
    checks = (*_key_checks(found, key, fields[key].values, by), *smooth, *_identities(fields, key))
    return Declared(() if _has_true_repeats(x) else (*by, key), checks)


def declare_across(fields: Mapping[str, SampledField], argument: str, x: Floats) -> Declared:
    """For a series that runs across the rows, whose printed key is the first field."""
    key, *others = fields
    smooth = _smooth({name: fields[name] for name in others[:1]}, argument, x)
    return Declared(() if _has_true_repeats(x) else (argument,), (StepCheck(field=key), *smooth))


def _row_numbers(fields: Mapping[str, SampledField]) -> Floats:
    return np.arange(len(next(iter(fields.values())).texts), dtype=float)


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


def _key_checks(found: Key, key: str, values: Floats, by: tuple[str, ...]) -> list[CheckRecipe]:
    if found.even:
        return [StepCheck(field=key, by=by)]
    if np.isfinite(values).sum() < _FEWEST_FOR_ORDER:
        return []
    return [MonotonicCheck(fields=(key,), by=by, direction="rising" if trend(values) > 0 else "falling")]


def _smooth(
    fields: Mapping[str, SampledField], along: str | None, x: Floats, by: tuple[str, ...] = ()
) -> list[CheckRecipe]:
    tests = {
        name: partial(is_smooth, x, f.values, resolutions(f.column, f.texts)) for name, f in fields.items()
    }
    smooth = tuple(name for name, test in tests.items() if test())
    if len(smooth) >= max(len(fields) / 2, 2):
        # Beside smooth columns, and more so beside badly read ones, roughness is likelier the OCR's.
        leeway = _LEEWAY_IF_DAMAGED if _damaged_share([fields[name] for name in smooth]) > _BADLY_READ else 1
        smooth = tuple(name for name, test in tests.items() if name in smooth or test(leeway))
    return [SmoothCheck(fields=smooth, along=along, by=by)] if smooth else []


def _damaged_share(fields: Sequence[SampledField]) -> float:
    read = [notation_for(field.column).read_all([text for text in field.texts if text]) for field in fields]
    return float(np.isnan(np.concatenate(read)).mean())


def _identities(fields: Mapping[str, SampledField], key: str | None) -> list[CheckRecipe]:
    series = {
        name: Series(field.values, resolutions(field.column, field.texts))
        for name, field in fields.items()
        if np.isfinite(field.values).any()
    }
    return [*find_identities(series, key)]
