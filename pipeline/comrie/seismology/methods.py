"""Distance and depth from the intervals between arrivals at one station."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import comrie
from comrie.constraints.position.sphere import arc_deg
from comrie.model.arrays import Floats
from comrie.seismology.arguments import (
    EARTH_RADIUS_KM,
    Number,
    OutOfRange,
    as_arrays,
    as_result,
    caveat_if,
    distinct,
    require,
    span,
)
from comrie.seismology.curves import Curve, Family
from comrie.seismology.times import flat_earth_caveat

_FLATTENING = 1 / 298.257
# The observatory. Gershanik's paper does not print its position.
LA_PLATA = (-34.908, -57.932)
_FURTHEST_P_DEG = 90
# Gutenberg and Richter state a depth to 0.01 radii.
_DEPTHS_APART_RADII = 0.01


class Location(NamedTuple):
    distance_deg: Number
    depth_km: Number
    caveats: tuple[str, ...]


class Distance(NamedTuple):
    distance_km: Number
    caveats: tuple[str, ...]


class Arc(NamedTuple):
    distance_deg: Number
    caveats: tuple[str, ...]


class Depth(NamedTuple):
    depth_km: Number
    depth_radii: Number
    caveats: tuple[str, ...]


def locate(s_p_s: ArrayLike, scs_p_s: ArrayLike) -> Location:
    """Gershanik, Sierra and Jaschek: at a given S-P, ScS-P gives the depth, and the depth the distance."""
    name = "gershanik/focus"
    table, (s_p, scs_p) = comrie.load(name), as_arrays(s_p_s, scs_p_s)
    intervals, distances = (Family(name, table, "depth_km", "s_p_s", y) for y in ("scs_p_s", "distance_deg"))
    covers = f"{span('s_p_s', intervals.span)} and {span('depth_km', intervals.levels)}"
    depth_km = require(name, intervals.level(s_p, scs_p), covers, s_p_s=s_p, scs_p_s=scs_p)
    distance_deg = require(name, distances.at(s_p, depth_km), covers, s_p_s=s_p, scs_p_s=scs_p)
    caveats = distinct(intervals.caveats(s_p, depth_km), distances.caveats(s_p, depth_km))
    return Location(as_result(distance_deg), as_result(depth_km), caveats)


def distance(s_p_s: ArrayLike) -> Distance:
    """Merino y Coronado: the distance of a shallow Mexican shock."""
    name = "merino/distance"
    curve, (s_p,) = Curve(name, comrie.load(name), "s_p_s", "distance_km"), as_arrays(s_p_s)
    distance_km = require(name, curve.at(s_p), span("s_p_s", curve.span), s_p_s=s_p)
    return Distance(
        as_result(distance_km), distinct(curve.caveats(s_p), flat_earth_caveat(name, distance_km))
    )


def depth(
    distance_deg: ArrayLike, *, pp_p_s: ArrayLike | None = None, sp_p_s: ArrayLike | None = None
) -> Depth:
    """Gutenberg and Richter: the depth from pP-P, from sP-P, or the mean of the two."""
    given = {field: value for field, value in (("pp_p_s", pp_p_s), ("sp_p_s", sp_p_s)) if value is not None}
    if not given:
        raise TypeError("give one of pp_p_s and sp_p_s, or both")
    name, (degrees, *intervals) = "gutenberg-richter/depth-phases", as_arrays(distance_deg, *given.values())
    table = comrie.load(name)
    surface = table[["distance_deg"]].drop_duplicates().assign(depth_radii=0.0, pp_p_s=0.0, sp_p_s=0.0)
    depths: list[Floats] = []
    caveats: list[str] = []
    for field, interval in zip(given, intervals, strict=True):
        family = Family(
            name, pd.concat([surface, table], ignore_index=True), "depth_radii", "distance_deg", field
        )
        depths_km = (family.levels * EARTH_RADIUS_KM).round()
        covers = f"{span('distance_deg', family.span)} and {span('depth_km', depths_km)}"
        level = family.level(degrees, interval)
        depths.append(require(name, level, covers, distance_deg=degrees, **{field: interval}))
        caveats += family.caveats(degrees, level)
    first_row = table["depth_radii"].min()
    caveats += caveat_if(
        np.less(depths, first_row),
        f"Shallower than the table's first row ({first_row:g} radii): interpolated to 0 at the surface.",
    )
    caveats += caveat_if(
        degrees > _FURTHEST_P_DEG,
        f"Beyond {_FURTHEST_P_DEG}° the table crosses to other phases: at 180° it gives pP'-P' and sP'-P'.",
    )
    caveats += caveat_if(
        np.ptp(depths, axis=0) > _DEPTHS_APART_RADII,
        f"pP-P and sP-P give depths more than {_DEPTHS_APART_RADII} radii apart: check both phases.",
    )
    radii = np.mean(depths, axis=0)
    return Depth(as_result(radii * EARTH_RADIUS_KM), as_result(radii), distinct(caveats))


def epicentral_distance(
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    station_latitude_deg: ArrayLike = LA_PLATA[0],
    station_longitude_deg: ArrayLike = LA_PLATA[1],
) -> Arc:
    """The angle at the Earth's centre between an epicentre and a station, by default Gershanik's."""
    north, east, station_north, station_east = as_arrays(
        latitude_deg, longitude_deg, station_latitude_deg, station_longitude_deg
    )
    if not ((np.abs([north, station_north]) <= 90) & (np.abs([east, station_east]) <= 360)).all():
        raise OutOfRange("position", "it is not on the globe", "Give degrees, south and west negative.")
    return Arc(as_result(arc_deg(_geocentric(north), east, _geocentric(station_north), station_east)), ())


def _geocentric(latitude_deg: Floats) -> Floats:
    return np.degrees(np.arctan((1 - _FLATTENING) ** 2 * np.tan(np.radians(latitude_deg))))
