"""ObsPy's TauP as an outside reference. ObsPy is optional, and is imported only when the law runs."""

from functools import lru_cache
from typing import Any, Literal

import numpy as np

from comrie.laws import LawUnavailable, Prediction
from comrie.model.arrays import Floats

ModelName = Literal["jb", "iasp91", "ak135", "prem"]

# A table's P and S are whichever comes first, whether the ray leaves the focus downwards or upwards.
# Its SKS runs on through the inner core.
_RAYS = {"P": ("P", "p"), "S": ("S", "s"), "SKS": ("SKS", "SKIKS")}


def taup(
    observed: Floats, distance_deg: Floats, depth_km: Floats, phase: str, model: ModelName = "jb"
) -> Prediction:
    """The first arrival of a phase such as `SKS`, or the interval between two, such as `S-P`."""
    later, _, earlier = phase.partition("-")
    values = np.full(len(observed), np.nan)
    for depth in np.unique(depth_km[np.isfinite(depth_km)]):
        rows = depth_km == depth
        earth = _earth(model, float(depth))
        values[rows] = _first_arrival_s(earth, later, distance_deg[rows])
        if earlier:
            values[rows] -= _first_arrival_s(earth, earlier, distance_deg[rows])
    return Prediction(values, f"The reference is {phase} in TauP's {model} model.")


@lru_cache(maxsize=4)
def _velocity_model(name: str) -> Any:
    try:
        from obspy.taup.tau_model import TauModel
    except ImportError:
        raise LawUnavailable("ObsPy is not installed; `pip install 'comrie[taup]'` adds it") from None
    return TauModel.from_file(name)


def _earth(model: str, depth_km: float) -> Any:
    velocities = _velocity_model(model)
    if not 0 <= depth_km < velocities.cmb_depth:
        raise ValueError(f"a focus at {depth_km:g} km is not in the crust or mantle")
    # TauModel keeps its own cache of depths.
    return velocities.depth_correct(depth_km)


def _first_arrival_s(earth: Any, phase: str, distance_deg: Floats) -> Floats:
    from obspy.taup.helper_classes import TauModelError
    from obspy.taup.seismic_phase import SeismicPhase

    try:
        rays = [SeismicPhase(name, earth) for name in _RAYS.get(phase, (phase,))]
    except (TauModelError, ValueError):
        raise ValueError(f"TauP knows no phase {phase!r}") from None
    times = [_between_rays_s(each, np.radians(distance_deg)) for each in rays]
    return np.fmin.reduce(np.hstack(times), axis=1, initial=np.nan)


def _between_rays_s(phase: Any, distance_rad: Floats) -> Floats:
    """A time for each distance and each pair of TauP's sampled rays that spans it, else NaN.

    The ray parameter is the curve's slope, so a cubic Hermite joins the samples. Shooting a ray for
    each cell, as `get_travel_times` does, takes many times longer.
    """
    start, width = phase.dist[:-1], np.diff(phase.dist)
    with np.errstate(invalid="ignore", divide="ignore"):
        u = (distance_rad[:, None] - start) / width
        rise = np.diff(phase.time)
        bend = (1 - u) * (phase.ray_param[:-1] * width - rise) - u * (phase.ray_param[1:] * width - rise)
        times = phase.time[:-1] + u * rise + u * (1 - u) * bend
    # Two samples of one ray parameter bound a shadow zone.
    return np.where((u >= 0) & (u <= 1) & (np.diff(phase.ray_param) != 0), times, np.nan)
