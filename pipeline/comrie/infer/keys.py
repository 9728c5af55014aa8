"""Find the column that a table is entered with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import evenness, has_round_step, trend, uneven_share, usual_step
from comrie.model.arrays import Floats

_FEWEST_KEYS = 4
_EVEN_FIRST, _EVEN_OTHER = 0.5, 0.75
# What counts for a column as the key, beside its evenness.
_ODD_STEP, _FIRST_PLACE = 0.6, 1.35
_IN_ORDER = 0.9
_MOST_UNEVEN = 0.08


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
    first_in_order = abs(trend(columns[first])) >= _IN_ORDER
    for at in numeric:
        share, is_round = evenness(columns[at]), has_round_step(columns[at])
        if at == first and share >= _EVEN_FIRST:
            if is_round and uneven_share(columns[at]) <= _MOST_UNEVEN:
                return Key(first, True)
            scores[at] = share * _FIRST_PLACE * (1 if is_round else _ODD_STEP)
        elif share >= _EVEN_OTHER and (is_round or not first_in_order):
            scores[at] = share * (1 if is_round else _ODD_STEP)
    if scores:
        best = max(scores, key=lambda at: scores[at])
        return Key(best, uneven_share(columns[best]) <= _MOST_UNEVEN)
    return Key(first, False) if first_in_order else None


def grouping(key: Floats, columns: Sequence[Sequence[str]]) -> int | None:
    """Where a key starts again and again, the column that changes just then and only then."""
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
