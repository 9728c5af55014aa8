"""How large an error can pass for the steepening of a curve towards its end."""

from dataclasses import replace

import numpy as np

from comrie.constraints.smooth.curve import Curves
from comrie.constraints.smooth.features import steep_points
from comrie.model.arrays import Floats, Ints

_GROWTH = 1.3


def past_steepening(curves: Curves, ends: Ints, margins: Floats, most: Floats) -> Floats:
    """Widen the margins of these ends, up to `most`, for as long as such a change looks like steepening."""
    hidden, margins = np.isin(np.arange(len(curves.y)), ends), margins.copy()
    for sign in (1, -1):
        passes = np.ones(len(ends), bool)
        while passes.any():
            y = curves.y.copy()
            y[ends] += sign * margins * passes
            passes &= steep_points(replace(curves, y=y), hidden)[ends] & (margins < most)
            margins[passes] = np.minimum(margins * _GROWTH, most)[passes]
    return margins


def from_an_end(curves: Curves, at: Ints) -> Ints:
    """How many known points lie between each point and the nearer end of its series."""
    known = curves.known
    owners, place = curves.series[known], np.searchsorted(known, at)
    first, last = (np.searchsorted(owners, curves.series[at], side) for side in ("left", "right"))
    return np.asarray(np.minimum(place - first, last - 1 - place))
