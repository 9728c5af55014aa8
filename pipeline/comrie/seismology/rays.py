"""Ray theory for a flat Earth of uniform layers, with source and receiver at the surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from comrie.model.arrays import Floats

_BISECTIONS = 60


@dataclass(frozen=True)
class Layers:
    """Layers from the surface down. The last velocity is that of the half-space, which has no thickness.

    Interface 1 is the base of the first layer. The ray parameter p is horizontal slowness, in s/km.
    """

    velocities_km_s: tuple[float, ...]
    thicknesses_km: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if len(self.velocities_km_s) != len(self.thicknesses_km) + 1:
            raise ValueError("layers need one velocity more than thicknesses, for the half-space")
        if not all(number > 0 for number in (*self.velocities_km_s, *self.thicknesses_km)):
            raise ValueError("velocities and thicknesses must be positive")

    def distance_km(self, p: ArrayLike) -> Floats:
        """X(p) of the ray that turns at the first layer too fast for it. NaN if it never comes back."""
        return self._legs(p, self._turning_interface(p))[0]

    def time_s(self, p: ArrayLike) -> Floats:
        """T(p) = tau(p) + p X(p)."""
        return self.delay_s(p) + np.asarray(p) * self.distance_km(p)

    def delay_s(self, p: ArrayLike) -> Floats:
        """tau(p), where the tangent to the travel-time curve meets the time axis."""
        return self._legs(p, self._turning_interface(p))[1]

    def direct_time_s(self, distance_km: ArrayLike) -> Floats:
        return np.asarray(distance_km, dtype=float) / self.velocities_km_s[0]

    def reflected_time_s(self, distance_km: ArrayLike, interface: int = 1) -> Floats:
        self._require(interface)
        distance = np.asarray(distance_km, dtype=float)
        # X(p) rises without limit as p nears the slowness of the fastest layer on the way.
        low, high = np.zeros_like(distance), np.full_like(distance, 1 / max(self.velocities_km_s[:interface]))
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = self._legs(middle, interface)[0] < distance
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return self._legs(low, interface)[1] + low * distance

    def head_time_s(self, distance_km: ArrayLike, interface: int = 1) -> Floats:
        """NaN short of the critical distance, where there is no head wave."""
        distance = np.asarray(distance_km, dtype=float)
        time = self.intercept_s(interface) + distance / self.velocities_km_s[interface]
        return np.where(distance >= self.critical_distance_km(interface), time, np.nan)[()]

    def intercept_s(self, interface: int = 1) -> float:
        return float(self._legs(self._critical_p(interface), interface)[1])

    def critical_distance_km(self, interface: int = 1) -> float:
        return float(self._legs(self._critical_p(interface), interface)[0])

    def crossover_distance_km(self, interface: int = 1) -> float:
        """Where this interface's head wave overtakes the wave along the top of the layer above it."""
        delay = self.intercept_s(interface) - (self.intercept_s(interface - 1) if interface > 1 else 0.0)
        return delay / (1 / self.velocities_km_s[interface - 1] - 1 / self.velocities_km_s[interface])

    def _require(self, interface: int) -> None:
        if not 1 <= interface <= len(self.thicknesses_km):
            raise ValueError(f"there is no interface {interface}; the model has {len(self.thicknesses_km)}")

    def _critical_p(self, interface: int) -> float:
        self._require(interface)
        if self.velocities_km_s[interface] <= max(self.velocities_km_s[:interface]):
            raise ValueError(f"interface {interface} has no head wave: a layer above is as fast as below it")
        return 1 / self.velocities_km_s[interface]

    def _turning_interface(self, p: ArrayLike) -> Floats:
        slowness = 1 / np.array(self.velocities_km_s)
        blocked = np.asarray(p, dtype=float)[..., None] >= slowness
        return np.where(blocked.any(axis=-1) & (np.asarray(p) <= slowness[0]), blocked.argmax(-1), np.nan)

    def _legs(self, p: ArrayLike, interface: ArrayLike) -> tuple[Floats, Floats]:
        """X and tau, down to an interface and back."""
        ray = np.asarray(p, dtype=float)[..., None]
        thickness = np.array(self.thicknesses_km)
        crossed = np.arange(len(thickness)) < np.asarray(interface)[..., None]
        returns = np.where(np.isnan(interface), np.nan, 2.0)
        with np.errstate(invalid="ignore", divide="ignore"):
            vertical = np.sqrt(np.array(self.velocities_km_s[:-1]) ** -2.0 - ray**2)
            across = np.where(crossed, ray * thickness / vertical, 0).sum(axis=-1)
        return returns * across, returns * np.where(crossed, vertical * thickness, 0).sum(axis=-1)


class Line(NamedTuple):
    slope_s_km: float
    intercept_s: float


def fit_line(distance_km: ArrayLike, time_s: ArrayLike) -> Line:
    """Least squares through one branch of a table. NaN is a gap."""
    distance, time = np.asarray(distance_km, dtype=float), np.asarray(time_s, dtype=float)
    known = np.isfinite(distance + time)
    if len(np.unique(distance[known])) < 2:
        raise ValueError("a branch needs times at two distances or more")
    return Line(*map(float, np.polyfit(distance[known], time[known], 1)))


def fit_layers(distance_km: ArrayLike, branches_s: Sequence[ArrayLike]) -> Layers:
    """The layers that give these branches: the direct wave, then each head wave from the top down."""
    lines = [fit_line(distance_km, times) for times in branches_s]
    slowness = np.array([line.slope_s_km for line in lines])
    if slowness[-1] <= 0 or any(below >= above for above, below in pairwise(slowness)):
        raise ValueError("each branch must rise with distance, and be faster than the one before it")
    thicknesses: list[float] = []
    for interface, line in enumerate(lines[1:], 1):
        delay_per_km = 2 * np.sqrt(slowness[:interface] ** 2 - line.slope_s_km**2)
        thicknesses.append(float((line.intercept_s - delay_per_km[:-1] @ thicknesses) / delay_per_km[-1]))
    return Layers(tuple((1 / slowness).tolist()), tuple(thicknesses))
