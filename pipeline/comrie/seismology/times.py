"""Travel times, looked up in any of the corpus's tables of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import comrie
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
from comrie.seismology.curves import Family

_NEAR = {"Pg": "pg_s", "P*": "p_star_s", "Pn": "pn_s", "Sg": "sg_s", "S*": "s_star_s", "Sn": "sn_s"}
# For each table, the column of each phase.
PHASES = {
    "bath/near-phases": _NEAR | {"PmP": "pmp_s", "Rg": "rg_s", "Sg-Pg": "sg_pg_s"},
    "gershanik/focus": {"S-P": "s_p_s", "ScS-P": "scs_p_s"},
    "gutenberg-richter/ratio": {"P": "p_o_s", "S-P": "s_p_s"},
    "jeffreys-bullen/near-phases": _NEAR,
    "merino/distance": {"S-P": "s_p_s"},
    "nelson/table-01": {"SKS": "sks_s", "SKKS": "skks_s", "SKKKS": "skkks_s"},
    "nelson/table-02": {"SKS": "sks_s", "SKKS": "skks_s"},
    "nelson/table-08": {"K": "nelson_s", "K-Gutenberg": "gutenberg_s", "K-Jeffreys": "jeffreys_s"},
    "nelson/table-09": {"SKS": "calculated_s", "SKS-observed": "observed_s"},
    "nelson/table-10": {
        "SKKS": "skks_calculated_s",
        "SKKKS": "skkks_calculated_s",
        "SKKS-observed": "skks_observed_s",
        "SKKKS-observed": "skkks_observed_s",
    },
}
_INTERVALS = ("s_p_s", "scs_p_s", "sg_pg_s")
# Merino's table goes on past the distance up to which he neglects the Earth's curvature.
_FLAT_UP_TO_KM = {"merino/distance": 1000}
# Nelson's velocity of S near the surface.
_SKS_VELOCITY_KM_S = 3.75
# A slope is fitted over so many rows on each side, since one step in whole seconds is too coarse.
_SLOPE_ROWS = np.arange(-2, 3)


class TravelTime(NamedTuple):
    travel_time_s: Number
    caveats: tuple[str, ...]


class Incidence(NamedTuple):
    # From the vertical.
    angle_deg: Number
    apparent_velocity_km_s: Number
    caveats: tuple[str, ...]


def flat_earth_caveat(table: str, distance: Floats) -> list[str]:
    limit = _FLAT_UP_TO_KM.get(table, np.inf)
    return caveat_if(distance > limit, f"Lies beyond the {limit:g} km for which the paper derives its table.")


class _Lookup:
    """One phase of one table, at some distances and depths, each of which just one branch must reach."""

    def __init__(
        self, table: str, phase: str, distance: ArrayLike, depth_km: ArrayLike, branch: int | None
    ) -> None:
        field, rows = phase_field(table, phase), comrie.load(table)
        self.along = along = "distance_km" if table.startswith(("bath/", "merino/")) else "distance_deg"
        self.x, self.depth = x, depth = as_arrays(distance, depth_km)
        # A table with no depths is for a surface focus.
        rows = rows if "depth_km" in rows else rows.assign(depth_km=0.0)
        self.step = rows[along].diff().abs().median()
        families = {
            number: Family(table, part, "depth_km", along, field)
            for number, part in _branches(table, rows, branch)
        }
        times = {number: family.at(x, depth) for number, family in families.items()}
        _require_one_branch(table, times, x)
        ends = sorted(end for family in families.values() for end in family.span if not np.isnan(end))
        if not ends:
            cause = f"branch {branch} has no times of {phase}"
            raise OutOfRange(table, cause, "Choose another branch or phase.")
        depths = np.unique(rows["depth_km"])
        foci = span("depth_km", depths) if depths.any() else "a surface focus"
        self.covers = f"{phase} at {span(along, ends)} and {foci}"
        require(table, np.fmin.reduce(list(times.values())), self.covers, **{along: x, "depth_km": depth})
        self._used = [(families[number], ~np.isnan(each)) for number, each in times.items()]

    def at(self, shift: float = 0.0) -> Floats:
        """The times so much further along each distance's own branch."""
        times = [np.where(used, family.at(self.x + shift, self.depth), np.nan) for family, used in self._used]
        return np.asarray(np.fmin.reduce(times))

    def caveats(self, shift: float = 0.0) -> Iterator[str]:
        for family, used in self._used:
            used = used & np.isfinite(self.at(shift))
            yield from family.caveats((self.x + shift)[used], self.depth[used])


def travel_time(
    table: str, phase: str, distance: ArrayLike, depth_km: ArrayLike = 0.0, branch: int | None = None
) -> TravelTime:
    """The time of a phase at a distance in the table's own unit: km for Båth and Merino, else degrees.

    Branches are never joined. Where several reach a distance, `branch` must say which.
    """
    found = _Lookup(table, phase, distance, depth_km, branch)
    return TravelTime(as_result(found.at()), distinct(found.caveats(), flat_earth_caveat(table, found.x)))


def incidence(
    table: str,
    phase: str,
    distance: ArrayLike,
    depth_km: ArrayLike = 0.0,
    branch: int | None = None,
    velocity_km_s: float | None = None,
) -> Incidence:
    """Nelson: the sine of the angle at the surface is the velocity there, times the curve's slope."""
    found = _Lookup(table, phase, distance, depth_km, branch)
    if phase_field(table, phase) in _INTERVALS or table == "nelson/table-08":
        raise OutOfRange(table, f"{phase} is not a wave that reaches the surface", "Choose another phase.")
    if velocity_km_s is None and not table.startswith("nelson/"):
        raise OutOfRange(table, "its paper gives no velocity at the surface", "Give the velocity.")
    shifts = _SLOPE_ROWS * found.step
    times = np.ma.masked_invalid(np.stack([found.at(shift) for shift in shifts], axis=-1))
    offsets = np.ma.array(np.broadcast_to(shifts, times.shape), mask=times.mask)
    offsets = offsets - offsets.mean(axis=-1, keepdims=True)
    slope = np.ma.filled(np.ma.divide((offsets * times).sum(axis=-1), (offsets**2).sum(axis=-1)), np.nan)
    slowness = slope / (1 if found.along == "distance_km" else np.radians(EARTH_RADIUS_KM))
    require(table, slowness, found.covers, **{f"the slope at {found.along}": found.x})
    sine = slowness * (_SKS_VELOCITY_KM_S if velocity_km_s is None else velocity_km_s)
    if not ((sine > 0) & (sine <= 1)).all():
        remedy = f"Give a velocity above 0 and up to the apparent one, {1 / slowness.max():.2f} km/s."
        raise OutOfRange(table, "no ray has this slope at that velocity", remedy)
    caveats = distinct(*map(found.caveats, shifts))
    return Incidence(as_result(np.degrees(np.arcsin(sine))), as_result(1 / slowness), caveats)


def phase_field(table: str, phase: str) -> str:
    if table not in PHASES:
        raise OutOfRange(table, "this is not a table of travel times", f"Choose from: {', '.join(PHASES)}.")
    for name, field in PHASES[table].items():
        if phase.casefold() in (name.casefold(), field):
            return field
    raise OutOfRange(table, f"there is no phase {phase!r}", f"Choose from: {', '.join(PHASES[table])}.")


def _branches(table: str, rows: pd.DataFrame, branch: int | None) -> Iterator[tuple[int, pd.DataFrame]]:
    parts = {int(number): part for number, part in rows.groupby("branch")} if "branch" in rows else {1: rows}
    if branch is not None and branch not in parts:
        raise OutOfRange(table, f"there is no branch {branch}", f"Choose from: {', '.join(map(str, parts))}.")
    return ((number, part) for number, part in parts.items() if branch in (None, number))


def _require_one_branch(table: str, times: dict[int, Floats], x: Floats) -> None:
    several = np.isfinite(list(times.values())).sum(axis=0) > 1
    if several.any():
        first = {number: each[several].flat[0] for number, each in times.items()}
        choices = ", ".join(f"{number} ({time:g} s)" for number, time in first.items() if np.isfinite(time))
        cause = f"several branches reach distance {x[several].flat[0]:g}"
        raise OutOfRange(table, cause, f"Give the branch: {choices}.")
