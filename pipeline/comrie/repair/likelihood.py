"""How well a value meets what the checks expect."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_FLOOR = 1e-300


class Clue(NamedTuple):
    """One cell's share of an Expectation."""

    kind: str
    basis: str
    low: float
    high: float
    spread: float
    weight: float

    @property
    def is_prediction(self) -> bool:
        return self.low == self.high and self.kind not in ("range", "order", "monotonic")

    def miss(self, value: float, resolution: float) -> float:
        """How far outside a value lies, in standard deviations, after allowing for its rounding."""
        return max(self.low - value - resolution / 2, value - self.high - resolution / 2, 0.0) / self.spread

    def log_chance(self, value: float, resolution: float) -> float:
        """The log of the chance that the true value rounds to this one."""
        above = (value - resolution / 2 - self.high) / self.spread
        below = (self.low - value - resolution / 2) / self.spread
        near, far = (above, -below) if above > below else (below, -above)
        chance = _tail(near) - _tail(far)
        if self.weight < math.inf:
            chance += math.exp(-self.weight) * min(1.0, 0.4 * resolution / self.spread)
        return math.log(max(chance, _FLOOR))


def _tail(t: float) -> float:
    """The upper tail of Student's t with six degrees of freedom: predictions do sometimes miss by far."""
    if t < 0:
        return 1 - _tail(-t)
    if t > 1e40:
        return 0.0
    root = math.sqrt(6 + t * t)
    sine = t / root
    return (6 / (root * (root + t))) ** 3 * (8 + 9 * sine + 3 * sine * sine) / 16


def consensus(clues: Sequence[Clue]) -> tuple[float, float]:
    """The predictions' weighted mean and its spread; NaN if there are only bounds."""
    predictions = [clue for clue in clues if clue.is_prediction]
    if not predictions:
        return math.nan, math.nan
    total = sum(clue.spread**-2 for clue in predictions)
    return sum(clue.low * clue.spread**-2 for clue in predictions) / total, total**-0.5
