"""Nelson's waves through the core: how deep a ray goes, and when the fourth SKS phase arrives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import comrie
from comrie.model.arrays import Floats
from comrie.seismology.arguments import (
    Number,
    OutOfRange,
    as_arrays,
    as_result,
    caveat_if,
    distinct,
    require,
    span,
)
from comrie.seismology.curves import Curve, cell_caveats
from comrie.seismology.times import phase_field, travel_time

_CORE_TIMES = "nelson/table-08"
# The thesis prints no radius. This is the Earth's less Gutenberg's depth of 2900 km.
_CORE_RADIUS_KM = 3471.0
# The method needs a slope that falls steadily, which differences of whole seconds do not give.
_POWERS = np.arange(1, 5)
# SKS4 - SKS1 in seconds, by distance in degrees, as the thesis's text gives it.
_SKS4_INTERVALS_S = {95: 27, 100: 26, 105: 25, 110: 23, 115: 21, 120: 19}


class CoreDepth(NamedTuple):
    # Below the surface of the core, and the velocity of P there.
    depth_km: Number
    velocity_km_s: Number
    caveats: tuple[str, ...]


class FourthPhase(NamedTuple):
    interval_s: Number
    travel_time_s: Number
    caveats: tuple[str, ...]


def core_depth(distance_deg: ArrayLike, phase: str = "K") -> CoreDepth:
    """The deepest point of a ray that spans this angle within the core, from Table VIII's first branch."""
    field, table, (degrees,) = (
        phase_field(_CORE_TIMES, phase),
        comrie.load(_CORE_TIMES),
        as_arrays(distance_deg),
    )
    rows = table[table["branch"] == 1]
    curve = Curve(_CORE_TIMES, rows, "distance_deg", field)
    require(_CORE_TIMES, curve.at(degrees), span("distance_deg", curve.span), distance_deg=degrees)
    known = rows.dropna(subset=["distance_deg", field])
    try:
        depth, velocity = herglotz_wiechert(known["distance_deg"], known[field], _CORE_RADIUS_KM, degrees)
    except ValueError as error:
        raise OutOfRange(_CORE_TIMES, str(error), f"Decide the findings in {field}.") from None
    caveats = cell_caveats(_CORE_TIMES, rows, [field], ["distance_deg"])
    stated = caveat_if(
        degrees == 70, "The thesis states 700 km for 70°, which its own table does not bear out."
    )
    return CoreDepth(as_result(depth), as_result(velocity), distinct(caveats, stated))


def herglotz_wiechert(
    table_deg: ArrayLike, table_s: ArrayLike, radius_km: float, distance_deg: Floats
) -> tuple[Floats, Floats]:
    """The depth and velocity at which each ray turns, from a travel-time curve on a sphere's surface."""
    from scipy.integrate import quad  # Slow to import, and a build needs only the laws.

    angles = np.radians(np.asarray(table_deg, float))
    coefficients = np.linalg.lstsq(angles[:, None] ** _POWERS, np.asarray(table_s, float))[0]
    slope = np.polynomial.Polynomial([0, *coefficients]).deriv()
    ends = np.radians(distance_deg)
    if (slope(np.linspace(0, ends, 100, endpoint=False)) < slope(ends)).any():
        raise ValueError("the slope of the travel times must fall with distance")

    def log_ratio(end: float) -> float:
        return float(quad(lambda angle: np.arccosh(slope(angle) / slope(end)), 0, end)[0] / np.pi)

    radius = radius_km * np.exp(-np.vectorize(log_ratio)(ends))
    return radius_km - radius, radius / slope(ends)


def sks4_interval_s(distance_deg: Floats) -> Floats:
    """NaN outside the distances of the series."""
    distances, intervals = zip(*_SKS4_INTERVALS_S.items(), strict=True)
    return np.asarray(np.interp(distance_deg, distances, intervals, left=np.nan, right=np.nan))


def sks4(distance_deg: ArrayLike) -> FourthPhase:
    """SKS4 for a surface focus: Table I's SKS, and the interval that follows it."""
    (degrees,) = as_arrays(distance_deg)
    covers = span("distance_deg", _SKS4_INTERVALS_S)
    interval = require("Nelson's SKS4-SKS1", sks4_interval_s(degrees), covers, distance_deg=degrees)
    first = travel_time("nelson/table-01", "SKS", degrees)
    return FourthPhase(as_result(interval), as_result(first.travel_time_s + interval), first.caveats)
