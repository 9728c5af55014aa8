"""Find the key: the column by which a table's rows are looked up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import evenness, has_round_step, trend, uneven_share, usual_step
from comrie.model.arrays import Floats

_FEWEST_KEYS = 4
_LEAST_EVENNESS_FIRST, _LEAST_EVENNESS_OTHER = 0.5, 0.75
# Factors on a column's evenness, when several could be the key.
_ODD_STEP_WEIGHT, _FIRST_COLUMN_WEIGHT = 0.6, 1.35
_LEAST_TREND = 0.9
_MOST_UNEVEN_SHARE = 0.08


class Key(NamedTuple):
    """`even` says that a key off its progression is more likely misread than printed so."""

    position: int
    even: bool


def find_key(columns: Sequence[Floats]) -> Key | None:
    """A column that steps evenly, or failing that a first column that keeps its order."""
    counts = [np.isfinite(values).sum() for values in columns]
    numeric = [at for at, count in enumerate(counts) if count >= max(_FEWEST_KEYS, max(counts) / 2)]
    if not numeric:
        return None
    first, scores = numeric[0], {}
    first_in_order = abs(trend(columns[first])) >= _LEAST_TREND
    for at in numeric:
        share, is_round = evenness(columns[at]), has_round_step(columns[at])
        if at == first and share >= _LEAST_EVENNESS_FIRST:
            if is_round and uneven_share(columns[at]) <= _MOST_UNEVEN_SHARE:
                return Key(first, True)
            scores[at] = share * _FIRST_COLUMN_WEIGHT * (1 if is_round else _ODD_STEP_WEIGHT)
        elif share >= _LEAST_EVENNESS_OTHER and (is_round or not first_in_order):
            scores[at] = share * (1 if is_round else _ODD_STEP_WEIGHT)
    if scores:
        best = max(scores, key=lambda at: scores[at])
        return Key(best, uneven_share(columns[best]) <= _MOST_UNEVEN_SHARE)
    return Key(first, False) if first_in_order else None


def grouping(key: Floats, columns: Sequence[Sequence[str]]) -> int | None:
    """Where a key starts again and again, the column that changes at those rows."""
    restarts = np.diff(key) * np.sign(usual_step(key)) < 0
    for at, texts in enumerate(columns):
        changes = np.array(texts[1:]) != np.array(texts[:-1])
        both = (changes & restarts).sum()
        if both and both >= 0.6 * (changes | restarts).sum() and all(texts):
            return at
    return None


def repeated_share(key: Floats) -> float:
    known = key[np.isfinite(key)]
    return 1 - len(np.unique(known)) / len(known)
