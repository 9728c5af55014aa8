"""The one test of an identity, for discovering it and for validating by it."""

import numpy as np

from comrie.model.arrays import Floats

_FLOAT_NOISE = 2e-6


def scaled_gap(gap: Floats, rounding: Floats, tolerance: float | None = None) -> Floats:
    """The gap between the two sides, as a multiple of what the tolerance, or else their rounding, allows."""
    with np.errstate(all="ignore"):
        return np.asarray(gap / ((rounding if tolerance is None else tolerance) + _FLOAT_NOISE * rounding))
