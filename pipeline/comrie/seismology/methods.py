"""Distance, depth and origin time from the intervals between arrivals at one station."""

from typing import NamedTuple

from numpy.typing import ArrayLike

import comrie
from comrie.seismology.arguments import Number, as_arrays, as_result, distinct, require, span
from comrie.seismology.curves import Curve, Family

EARTH_RADIUS_KM = 6371.0


class Location(NamedTuple):
    distance_deg: Number
    depth_km: Number
    caveats: tuple[str, ...]


class Distance(NamedTuple):
    distance_km: Number
    caveats: tuple[str, ...]


class OriginTime(NamedTuple):
    travel_time_s: Number
    # On the clock of the P arrival, so negative if the shock came before that clock's zero.
    origin_s: Number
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
    return Distance(as_result(distance_km), distinct(curve.caveats(s_p)))


def origin_time(p_s: ArrayLike, s_p_s: ArrayLike) -> OriginTime:
    """Gutenberg and Richter: S-P gives the travel time of P, whatever the depth. `p_s` is when P arrived."""
    name = "gutenberg-richter/ratio"
    curve, (p, s_p) = Curve(name, comrie.load(name), "s_p_s", "p_o_s"), as_arrays(p_s, s_p_s)
    travel = require(name, curve.at(s_p), span("s_p_s", curve.span), s_p_s=s_p)
    return OriginTime(as_result(travel), as_result(p - travel), distinct(curve.caveats(s_p)))


def depth(
    distance_deg: ArrayLike, *, pp_p_s: ArrayLike | None = None, sp_p_s: ArrayLike | None = None
) -> Depth:
    """Gutenberg and Richter: the depth from pP-P or from sP-P."""
    given = {field: value for field, value in (("pp_p_s", pp_p_s), ("sp_p_s", sp_p_s)) if value is not None}
    if len(given) != 1:
        raise TypeError("give one of pp_p_s and sp_p_s")
    name, (field, value) = "gutenberg-richter/depth-phases", given.popitem()
    family = Family(name, comrie.load(name), "depth_radii", "distance_deg", field)
    degrees, interval = as_arrays(distance_deg, value)
    depths_km = (family.levels * EARTH_RADIUS_KM).round()
    covers = f"{span('distance_deg', family.span)} and {span('depth_km', depths_km)}"
    radii = require(name, family.level(degrees, interval), covers, distance_deg=degrees, **{field: interval})
    return Depth(
        as_result(radii * EARTH_RADIUS_KM), as_result(radii), distinct(family.caveats(degrees, radii))
    )
