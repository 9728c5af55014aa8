"""What a check expects of cells, whatever they say themselves."""

import math
from dataclasses import dataclass

from comrie.model.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Expectation:
    """Each of `rows` should hold in `field` a value from `low` to `high`, give or take `spread`.

    A prediction has `low == high`; a bound is infinite on its open side. `spread` is one standard
    deviation, and leaves out the cell's own rounding. `basis` is the subject of a sentence that
    goes on "... gives 19.87": "smoothness along S-P", the name of another table. `weight` is the most
    that it may count against any value, as a log of odds, where it may simply not apply.
    """

    kind: str
    basis: str
    field: str
    rows: Ints
    low: Floats
    high: Floats
    spread: Floats
    weight: Floats | float = math.inf
    # Sound values do now and then lie many spreads away, as in a table that was smoothed by hand.
    bumpy: Mask | bool = False
    # A miss this small may be a true feature that the check cannot follow: unexplained, it is only a warning.
    leeway: Floats | float = 0.0
