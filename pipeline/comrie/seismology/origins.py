"""Gutenberg and Richter's origin times. All times are in seconds, on any one clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import comrie
from comrie.model.arrays import Floats
from comrie.seismology.arguments import Number, as_arrays, as_result, distinct, require, span
from comrie.seismology.curves import Curve

_TABLE = "gutenberg-richter/ratio"
# In the paper's Table 2, no station is further than this from the mean of the 41.
_LARGEST_RESIDUAL_S = 16.0


class _Origin(NamedTuple):
    travel_time_s: Number
    # Negative if the shock came before the clock's zero.
    origin_s: Number
    caveats: tuple[str, ...]


class OriginTime(_Origin):
    # That of a normal shock with this S-P. It is no item of the tuple, which callers unpack in three.
    distance_deg: Number


class MeanOrigin(NamedTuple):
    origin_s: float
    # Each station's own origin time less the mean; NaN for a station that is left out.
    residuals_s: Floats
    caveats: tuple[str, ...]


class OriginCheck(NamedTuple):
    origin_s: Number
    # That origin time less the one from P and S.
    difference_s: Number
    caveats: tuple[str, ...]


def _curve(field: str) -> Curve:
    return Curve(_TABLE, comrie.load(_TABLE), "s_p_s", field)


def origin_time(p_s: ArrayLike, s_p_s: ArrayLike) -> OriginTime:
    """S-P gives the travel time of P, whatever the depth. `p_s` is when P arrived."""
    times, distances, (p, s_p) = _curve("p_o_s"), _curve("distance_deg"), as_arrays(p_s, s_p_s)
    travel = require(_TABLE, times.at(s_p), span("s_p_s", times.span), s_p_s=s_p)
    caveats = distinct(times.caveats(s_p), distances.caveats(s_p))
    found = OriginTime(as_result(travel), as_result(p - travel), caveats)
    found.distance_deg = as_result(distances.at(s_p))
    return found


def mean_origin(p_s: ArrayLike, s_p_s: ArrayLike, stations: Sequence[str] | None = None) -> MeanOrigin:
    """One origin time from several stations. A station that the table does not cover is left out."""
    times, (p, s_p) = _curve("p_o_s"), map(np.ravel, as_arrays(p_s, s_p_s))
    names = np.array([f"Station {n + 1}" for n in range(len(p))] if stations is None else list(stations))
    if not len(p) or len(names) != len(p):
        raise ValueError("give one station or more, each with its P and S-P")
    origins, covers = p - times.at(s_p), span("s_p_s", times.span)
    used = np.isfinite(origins)
    if not used.any():
        require(_TABLE, origins, covers, s_p_s=s_p)
    residuals = origins - origins[used].mean()
    left_out = [f"{name} is left out: the table covers {covers}." for name in names[~used]]
    # One wrong station moves the mean, and with it every residual, so the median finds that station.
    astray = [
        f"{name} is further from the others than any station of the paper's example: check its S."
        for name in names[np.abs(origins - np.median(origins[used])).round() > _LARGEST_RESIDUAL_S]
    ]
    caveats = distinct(left_out, astray, times.caveats(s_p[used]))
    return MeanOrigin(float(origins[used].mean()), residuals, caveats)


def check_origin(p_s: ArrayLike, s_p_s: ArrayLike, pcp_s: ArrayLike, scs_s: ArrayLike) -> OriginCheck:
    """The origin time from the arrivals of PcP and ScS. If it is near that from P and S, they are right."""
    p, s_p, pcp, scs = as_arrays(p_s, s_p_s, pcp_s, scs_s)
    direct, reflected = origin_time(p, s_p), origin_time(pcp, scs - pcp)
    rough = "Applies a table for P and S to PcP and ScS, so it is only a rough check."
    caveats = distinct([rough], direct.caveats, reflected.caveats)
    return OriginCheck(reflected.origin_s, reflected.origin_s - direct.origin_s, caveats)
