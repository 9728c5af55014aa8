"""Travel times, looked up in any of the corpus's tables of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import comrie
from comrie.model.arrays import Floats
from comrie.seismology.arguments import Number, OutOfRange, as_arrays, as_result, distinct, require, span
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


class TravelTime(NamedTuple):
    travel_time_s: Number
    caveats: tuple[str, ...]


def travel_time(
    table: str, phase: str, distance: ArrayLike, depth_km: ArrayLike = 0.0, branch: int | None = None
) -> TravelTime:
    """The time of a phase at a distance in the table's own unit: km for Båth and Merino, else degrees.

    Branches are never joined. Where several reach a distance, `branch` must say which.
    """
    field, rows = _field(table, phase), comrie.load(table)
    along = "distance_km" if table.startswith(("bath/", "merino/")) else "distance_deg"
    x, depth = as_arrays(distance, depth_km)
    # A table with no depths is for a surface focus.
    rows = rows if "depth_km" in rows else rows.assign(depth_km=0.0)
    families = {
        number: Family(table, part, "depth_km", along, field)
        for number, part in _branches(table, rows, branch)
    }
    times = {number: family.at(x, depth) for number, family in families.items()}
    _require_one_branch(table, times, x)
    ends = sorted(end for family in families.values() for end in family.span if not np.isnan(end))
    if not ends:
        raise OutOfRange(table, f"branch {branch} has no times of {phase}", "Choose another branch or phase.")
    depths = np.unique(rows["depth_km"])
    foci = span("depth_km", depths) if depths.any() else "a surface focus"
    covers = f"{phase} at {span(along, ends)} and {foci}"
    time = require(table, np.fmin.reduce(list(times.values())), covers, **{along: x, "depth_km": depth})
    used = {number: ~np.isnan(each) for number, each in times.items()}
    caveats = (family.caveats(x[used[number]], depth[used[number]]) for number, family in families.items())
    return TravelTime(as_result(time), distinct(*caveats))


def _field(table: str, phase: str) -> str:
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
