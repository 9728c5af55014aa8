"""Ray theory for a flat Earth whose velocity changes continuously with depth."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from comrie.model.arrays import Floats

# Where rays turn within a layer, as a share of its rise in velocity. X(p) changes fastest at the top.
_TURNING_SHARES = np.linspace(1e-4, 1, 1000) ** 2
# A ray that grazes a uniform layer goes on without limit, so ranges are cut at half the globe.
_FURTHEST_KM = 20_000.0


class Arrival(NamedTuple):
    time_s: float
    ray_parameter_s_km: float


@dataclass(frozen=True)
class Gradients:
    """Velocities at depths from 0 down, linear between them. A depth given twice is a discontinuity.

    Source and receiver are at the surface. The ray parameter p is horizontal slowness, in s/km.
    """

    depths_km: tuple[float, ...]
    velocities_km_s: tuple[float, ...]

    def __post_init__(self) -> None:
        depths, velocities = np.array(self.depths_km, float), np.array(self.velocities_km_s, float)
        if len(depths) < 2 or len(depths) != len(velocities):
            raise ValueError("a model needs two depths or more, each with a velocity")
        if not np.isfinite(depths).all() or depths[0] != 0 or (np.diff(depths) < 0).any():
            raise ValueError("depths must start at 0 and never fall")
        if not (np.isfinite(velocities) & (velocities > 0)).all():
            raise ValueError("velocities must be positive")
        if velocities.max() == velocities[0]:
            raise ValueError("no ray comes back unless the velocity somewhere exceeds that at the surface")

    def distance_km(self, p: ArrayLike) -> Floats:
        """X(p). NaN for a ray that does not turn within the model."""
        return self._path(p)[0]

    def time_s(self, p: ArrayLike) -> Floats:
        return self._path(p)[1]

    def delay_s(self, p: ArrayLike) -> Floats:
        """tau(p) = T(p) - p X(p)."""
        return self.time_s(p) - np.asarray(p) * self.distance_km(p)

    def turning_depth_km(self, p: ArrayLike) -> Floats:
        return self._path(p)[2]

    def arrivals(self, distance_km: float) -> list[Arrival]:
        """Every ray that reaches a distance, earliest first: three in a triplication, none in a shadow."""
        found = []
        for p, x in self._branches:
            for at in np.flatnonzero(np.diff(x > distance_km)):
                ray = p[at] + (p[at + 1] - p[at]) * (distance_km - x[at]) / (x[at + 1] - x[at])
                # tau + p x is stationary in p, so the error of the interpolated p hardly shows.
                found.append(Arrival(float(self.delay_s(ray) + ray * distance_km), float(ray)))
        return sorted(found)

    def triplications_km(self) -> list[tuple[float, float]]:
        """The two caustics of each stretch where the travel-time curve turns back."""
        found = []
        for _, x in self._branches:
            turns = [*(np.flatnonzero(np.diff(np.diff(x) < 0)) + 1), len(x) - 1]
            found += [
                (float(x[b]), min(float(x[a]), _FURTHEST_KM)) for a, b in pairwise(turns) if x[b] < x[a]
            ]
        return found

    def shadow_zones_km(self) -> list[tuple[float, float]]:
        """The distances that no ray reaches, short of the furthest that one does."""
        found, reached = [], 0.0
        for nearest, furthest in sorted((float(x.min()), float(x.max())) for _, x in self._branches):
            if nearest > reached:
                found.append((reached, nearest))
            reached = max(reached, furthest)
        return found

    @cached_property
    def _branches(self) -> list[tuple[Floats, Floats]]:
        """Samples of p and X(p), in a piece for each range of p over which X is continuous."""
        return [(1 / turning, self.distance_km(1 / turning)) for turning in self._turning_velocities()]

    def _turning_velocities(self) -> Iterator[Floats]:
        fastest = self.velocities_km_s[0]
        branch = [fastest]
        for top, bottom in pairwise(self.velocities_km_s):
            if bottom > fastest:
                branch.extend(bottom - (bottom - fastest) * (1 - _TURNING_SHARES))
                fastest = bottom
            elif bottom < top and branch:
                # No ray turns in a low-velocity zone, so X jumps.
                yield np.array(branch)
                branch = []
        if branch:
            yield np.array(branch)

    def _path(self, p: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """X, T and the turning depth."""
        ray = np.asarray(p, dtype=float)[..., None]
        top, bottom = np.array(self.velocities_km_s[:-1], float), np.array(self.velocities_km_s[1:], float)
        with np.errstate(invalid="ignore", divide="ignore"):
            end = np.minimum(bottom, 1 / ray)
            entered = ray * np.maximum.accumulate(top) < 1 - 1e-15
            crossed = np.diff(self.depths_km) * np.where(end < bottom, (end - top) / (bottom - top), 1)
            upper, lower = (np.sqrt(np.maximum(1 - (ray * v) ** 2, 0)) for v in (top, end))
            across = crossed * ray * (top + end) / (upper + lower)
            slowness = np.log(end / top * (1 + upper) / (1 + lower)) / (end - top)
            time = crossed * np.where(end == top, 1 / (top * upper), slowness)
        turns = (ray[..., 0] * bottom.max() >= 1 - 1e-12) & (ray[..., 0] * top[0] <= 1 + 1e-12)
        distance_km, time_s, depth_km = (
            np.where(turns, np.where(entered, leg, 0).sum(axis=-1), np.nan)[()]
            for leg in (2 * across, 2 * time, crossed)
        )
        return distance_km, time_s, depth_km
