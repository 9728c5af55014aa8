"""A quick first look at a long series, by plain differences, so that few points need a prediction."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comrie.constraints.smooth.window import ROUNDING
from comrie.model.arrays import Floats, Mask

_ORDERS = (4, 6, 8, 10)
# A wrong value disturbs the differences this far to each side.
REACH = max(_ORDERS) // 2
_BUMP = 2.8


def bumps(y: Floats, resolution: Floats) -> Floats:
    """Differences of the best order: above 1 where rounding cannot explain them, and NaN beside a gap."""
    sample = np.concatenate([y[start : start + 60] for start in range(0, len(y), len(y) // 20)])
    usual = [np.nanmedian(np.append(_differences(sample, order), 0.0)) / 0.6745 for order in _ORDERS]
    order, scatter = next(pair for pair in zip(_ORDERS, usual, strict=True) if pair[1] <= 1.5 * min(usual))
    level = np.pad(_differences(y, order), order // 2, constant_values=np.nan)
    rounding = ROUNDING * resolution
    # A column may be rough in one stretch and exact in another, so only mild scatter raises the bar.
    return np.asarray(level / (_BUMP * np.clip(scatter, rounding, 3 * rounding)))


def highest_near(heights: Floats, at: Mask) -> Floats:
    """For some points, the highest bump within reach; NaN if any is."""
    padded = np.pad(heights, REACH, constant_values=np.nan)
    return np.asarray(sliding_window_view(padded, 2 * REACH + 1)[at].max(axis=1))


def _differences(values: Floats, order: int) -> Floats:
    return np.abs(np.diff(values, order)) / math.sqrt(math.comb(2 * order, order))
