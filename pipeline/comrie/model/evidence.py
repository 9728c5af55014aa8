"""What a check expects of cells, whatever they say themselves."""

from dataclasses import dataclass

from comrie.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Expectation:
    """Each of `rows` should hold in `field` a value from `low` to `high`, give or take `spread`.

    A prediction has `low == high`; a bound is infinite on its open side. `spread` is one standard
    deviation, and leaves out the cell's own rounding. `basis` is the subject of a sentence that
    goes on "... gives 19.87": "smoothness along S-P", "nelson/table-01".
    """

    kind: str
    basis: str
    field: str
    rows: Ints
    low: Floats
    high: Floats
    spread: Floats
