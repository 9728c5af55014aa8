"""How well a value meets what the checks expect."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from comrie.model.evidence import JointReading

_FLOOR = 1e-300
_HEAVY_SHARE = 0.3
_LARGEST_BUMP = 12.0


class CellExpectation(NamedTuple):
    """One cell's share of an Expectation."""

    code: str
    basis: str
    low: float
    high: float
    spread: float
    weight: float
    bumpy: bool
    leeway: float
    is_bound: bool
    is_count: bool
    is_inexact: bool
    joint: JointReading | None

    @property
    def is_prediction(self) -> bool:
        return self.low == self.high and not self.is_bound

    def miss(self, value: float, resolution: float) -> float:
        """How far outside a value lies, in standard deviations, after allowing for its rounding."""
        return max(self.low - value - resolution / 2, value - self.high - resolution / 2, 0.0) / self.spread

    def log_chance(self, value: float, resolution: float) -> float:
        """The log of the chance that the true value rounds to this one."""
        above = (value - resolution / 2 - self.high) / self.spread
        below = (self.low - value - resolution / 2) / self.spread
        near, far = (above, -below) if above > below else (below, -above)
        tail = _bumps if self.bumpy else _mostly_normal
        chance = _beyond(near, tail) - _beyond(far, tail)
        if self.weight < math.inf:
            chance += math.exp(-self.weight) * min(1.0, 0.4 * resolution / self.spread)
        return math.log(max(chance, _FLOOR))


def _beyond(t: float, tail: Callable[[float], float]) -> float:
    if abs(t) > 1e30:
        return float(t < 0)
    return 1 - tail(-t) if t < 0 else tail(t)


def _mostly_normal(t: float) -> float:
    """A normal upper tail with a share of Student's t, six degrees of freedom: predictions do miss by far."""
    root = math.sqrt(6 + t * t)
    sine = t / root
    student = (6 / (root * (root + t))) ** 3 * (8 + 9 * sine + 3 * sine * sine) / 16
    return (1 - _HEAVY_SHARE) * math.erfc(t / math.sqrt(2)) / 2 + _HEAVY_SHARE * student


def _bumps(t: float) -> float:
    """Student's t with three degrees of freedom, which dies away faster beyond the largest true bumps."""
    angle = math.atan2(math.sqrt(3), t)
    student = (angle - math.sin(2 * angle) / 2 if angle > 1e-3 else 2 * angle**3 / 3) / math.pi
    return student / (1 + (t / _LARGEST_BUMP) ** 4)


def consensus(expectations: Sequence[CellExpectation]) -> tuple[float, float]:
    """The predictions' weighted mean and its spread; NaN if there are only bounds."""
    predictions = [each for each in expectations if each.is_prediction]
    if not predictions:
        return math.nan, math.nan
    if len(predictions) == 1:
        return predictions[0].low, predictions[0].spread
    total = sum(each.spread**-2 for each in predictions)
    return sum(each.low * each.spread**-2 for each in predictions) / total, total**-0.5
