"""Runs of cells that are all wrong in the same leading digit.

Such a run is smooth within itself. It shows as a jump by a round amount, and later the same jump back.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from comrie.model.arrays import Floats

# Shorter runs are peeled off like any other errors.
_SHORTEST_RUN = 4
# Jumps further apart than a printed column is long are two faults, not one.
_LONGEST_RUN = 80
_FEWEST_POINTS = 16
# A jump must be this many times what its size is uncertain by.
_PLAIN = 6.0
_ROUNDING_OF_JUMP = 2.0


def find_offsets(x: Floats, y: Floats) -> Iterator[tuple[slice, float]]:
    """Each run of a series, and how far it lies above the curve, in units of the last digit."""
    for (start, offset), (stop, back) in pairwise(_round_jumps(x, y) if len(y) >= _FEWEST_POINTS else ()):
        if back == -offset and _SHORTEST_RUN <= stop - start < min(len(y) / 2, _LONGEST_RUN):
            yield slice(start, stop), offset


def _round_jumps(x: Floats, y: Floats) -> Iterator[tuple[int, float]]:
    """The first point after each jump by one digit and some zeros, and that amount."""
    with np.errstate(all="ignore"):
        gaps = np.diff(x)
        slopes = np.diff(y) / gaps
        around = np.array([slopes[:-4], slopes[1:-3], slopes[3:-1], slopes[4:]])
        low, high = around.min(axis=0), around.max(axis=0)
        jumps = (slopes[2:-2] - (around.sum(axis=0) - low - high) / 2) * gaps[2:-2]
        # Two steps on each side must agree, or the jump is part of an error or two.
        doubt = _ROUNDING_OF_JUMP + (high - low) * gaps[2:-2] / 2
        plain = np.flatnonzero(np.abs(jumps) > _PLAIN * doubt)
    for at in plain.tolist():
        amount = float(f"{jumps[at]:.1g}")
        if abs(jumps[at] - amount) <= doubt[at]:
            yield at + 3, amount
