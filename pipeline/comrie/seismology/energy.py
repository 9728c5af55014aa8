"""Nelson's magnitude from the amplitude and period of SKS."""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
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

Component = Literal["horizontal", "vertical"]

_PARAMETERS, _REGIONS = "nelson/table-03", "nelson/table-06"
_FIELDS = {"horizontal": "a_u", "vertical": "a_w"}
# Equation 1 has a term G (M - 7), for shocks above magnitude 7 only.
_G, _GREAT = 0.25, 7.0
# Shocks to 60 km are normal; deeper ones go with the nearer of 100 and 200 km.
_DEEPEST_KM = {"normal": 60.0, "100 km": 150.0, "200 km": 250.0}
_TRACE_FACTORS = "nelson/table-07"
# The smallest and largest shocks of the thesis's lists, and the periods of its Table VII.
_MAGNITUDES_STUDIED, _PERIODS_STUDIED_S = (6.7, 8.25), (1, 10)


class TraceMagnitude(NamedTuple):
    magnitude: Number
    amplitude_um: Number
    caveats: tuple[str, ...]


class Magnitude(NamedTuple):
    magnitude: Number
    regional_correction: float
    caveats: tuple[str, ...]


def magnitude(
    amplitude_um: ArrayLike,
    period_s: ArrayLike,
    distance_deg: ArrayLike,
    region: str | None = None,
    depth_km: float = 0.0,
    component: Component = "horizontal",
) -> Magnitude:
    """Solve A = M - (log10(amplitude / period) - correction) - G (M - 7) for M.

    A is from Table III, and the correction from Table VI, by `region` and `depth_km`. The amplitude is
    ground displacement. The thesis prints no station correction, and none is applied.
    """
    amplitude, period, degrees = as_arrays(amplitude_um, period_s, distance_deg)
    if not all((np.isfinite(each) & (each > 0)).all() for each in (amplitude, period)):
        raise OutOfRange(_PARAMETERS, "amplitude and period must be positive", "Give microns and seconds.")
    if region is not None and component != "horizontal":
        raise OutOfRange(
            _REGIONS, "its corrections are for the horizontal component", "Leave the region out."
        )
    depth_class = _depth_class(depth_km)
    curve = Curve(_PARAMETERS, comrie.load(_PARAMETERS), "distance_deg", _FIELDS[component])
    parameter = require(
        _PARAMETERS, curve.at(degrees), span("distance_deg", curve.span), distance_deg=degrees
    )
    correction, regional = (0.0, ()) if region is None else _correction(region, depth_class)
    uncorrected = parameter + np.log10(amplitude / period) - correction
    solved = np.where(uncorrected > _GREAT, _GREAT + (uncorrected - _GREAT) / (1 - _G), uncorrected)
    beyond = [
        *_outside(solved, _MAGNITUDES_STUDIED, "magnitudes"),
        *_outside(period, _PERIODS_STUDIED_S, "periods"),
    ]
    return Magnitude(as_result(solved), correction, distinct(curve.caveats(degrees), regional, beyond))


def trace_magnitude(
    north_south_mm: ArrayLike, east_west_mm: ArrayLike, period_s: ArrayLike, distance_deg: ArrayLike
) -> TraceMagnitude:
    """The magnitude from SKS on Huancayo's two horizontal traces, which Table VII turns into microns."""
    *traces, period = as_arrays(north_south_mm, east_west_mm, period_s)
    if not np.greater_equal(traces, 0).all():
        raise OutOfRange(_TRACE_FACTORS, "a trace amplitude must not be negative", "Give millimetres.")
    table = comrie.load(_TRACE_FACTORS)
    curves = [Curve(_TRACE_FACTORS, table, "period_s", field) for field in ("north_south", "east_west")]
    factors = [
        require(_TRACE_FACTORS, c.at(period), span("period_s", c.span), period_s=period) for c in curves
    ]
    amplitude = np.hypot(*np.multiply(traces, factors))
    found = magnitude(amplitude, period, distance_deg)
    caveats = distinct(*(curve.caveats(period) for curve in curves), found.caveats)
    return TraceMagnitude(found.magnitude, as_result(amplitude), caveats)


def _outside(values: Floats, studied: tuple[float, float], name: str) -> list[str]:
    sentence = f"Lies outside the {span(name, studied)} that the thesis studied."
    return caveat_if((values < studied[0]) | (values > studied[1]), sentence)


def _depth_class(depth_km: float) -> str:
    for depth_class, deepest in _DEEPEST_KM.items():
        if 0 <= depth_km <= deepest:
            return depth_class
    raise OutOfRange(
        _REGIONS, f"there is no value for depth_km {depth_km:g}", f"It covers 0 to {deepest:g} km."
    )


def _correction(region: str, depth_class: str) -> tuple[float, tuple[str, ...]]:
    table = comrie.load(_REGIONS)
    rows = table[(table["depth_class"] == depth_class) & table["region"].notna()]
    found = _named(rows, region)
    if len(found) != 1:
        cause = f"{region!r} names {'several regions' if len(found) else 'no region'} at {depth_class} depth"
        raise OutOfRange(
            _REGIONS, cause, f"Choose from: {'; '.join((found if len(found) else rows)['region'])}."
        )
    if pd.isna(correction := found["correction"].iloc[0]):
        cause = f"the correction for {found['region'].iloc[0]} is {found['correction_status'].iloc[0]}"
        raise OutOfRange(_REGIONS, cause, "Decide that cell, or leave the region out.")
    return float(correction), tuple(cell_caveats(_REGIONS, found, ["correction"], ["region", "depth_class"]))


def _named(rows: pd.DataFrame, region: str) -> pd.DataFrame:
    """The rows of that name, else those whose name holds it."""
    names, wanted = rows["region"].map(_letters), _letters(region)
    return rows[names == wanted] if (names == wanted).any() else rows[names.str.contains(wanted, regex=False)]


def _letters(name: str) -> str:
    # The print abbreviates, and the OCR splits words.
    return re.sub(r"[\W_]+", "", re.sub(r"\bisl(ands?)?\b", "", name.casefold()))
