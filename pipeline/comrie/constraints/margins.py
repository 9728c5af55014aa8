"""The margin that a prediction gives: how far a value can move before the localiser is sure to flag it."""

import numpy as np

from comrie.model.arrays import Floats, Mask

# A miss is flagged once it is less likely than a miscalculation of that size. These are upper bounds on
# where that happens, in spreads: for errors that are nearly normal, and for a curve with bumps.
_SPREADS, _SPREADS_IF_BUMPY = 8.0, 20.0
# A miscalculation grows rarer with its size in last digits, so a wide spread needs more of them.
_GROWTH = 0.09
# Past a bound, this many last digits are sure to be flagged.
PAST_BOUND = 2.0


def reach(spread: Floats, unit: Floats, bumpy: Mask | bool = False) -> Floats:
    """How far from a prediction a value may lie with no finding."""
    spreads = np.where(bumpy, _SPREADS_IF_BUMPY, _SPREADS) * np.maximum(spread / unit, 1.0) ** _GROWTH
    return np.asarray(spreads * spread + unit)
