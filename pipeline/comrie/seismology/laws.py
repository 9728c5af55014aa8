"""Seismological laws, as recipes reach them through the `comrie.laws` registry."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from comrie.laws import LawUnavailable, Prediction
from comrie.model.arrays import Floats
from comrie.seismology.arguments import OutOfRange
from comrie.seismology.core import sks4_interval_s
from comrie.seismology.curves import Family
from comrie.seismology.methods import epicentral_distance
from comrie.seismology.rays import Layers, fit_layers


def flat_earth(observed: Floats, distance_km: Floats, above: Sequence[Floats] = ()) -> Prediction:
    """A branch is straight: the direct wave, or the head wave under the layers whose branches are `above`."""
    layers = _fitted(distance_km, [*above, observed])
    times, note = distance_km / layers.velocities_km_s[-1], _describe(layers)
    if not above:
        return Prediction(times, f"{note}, or {1 / layers.velocities_km_s[0]:.3f} s/km.")
    interface = len(above)
    critical, crossover = layers.critical_distance_km(interface), layers.crossover_distance_km(interface)
    note += f". The critical distance is {critical:.0f} km, and the crossover {crossover:.0f} km."
    # Tables continue the line short of the critical distance, where no head wave arrives.
    return Prediction(times + layers.intercept_s(interface), note)


def flat_earth_reflection(observed: Floats, distance_km: Floats, branches: Sequence[Floats]) -> Prediction:
    """The reflection from the deepest interface of the layers that `branches` give."""
    if len(branches) < 2:
        raise ValueError("a reflection needs the direct wave and at least one head wave")
    layers = _fitted(distance_km, branches)
    return Prediction(layers.reflected_time_s(distance_km, len(branches) - 1), _describe(layers) + ".")


def gershanik_location(
    observed: Floats, s_p_s: Floats, scs_p_s: Floats, focus: pd.DataFrame, gives: str
) -> Prediction:
    """The `distance_deg` or `depth_km` that Gershanik's table gives for two intervals."""
    if gives not in ("distance_deg", "depth_km"):
        raise ValueError('gives must be "distance_deg" or "depth_km"')
    if missing := {"depth_km", "s_p_s", "scs_p_s", "distance_deg"} - set(focus):
        raise ValueError(f"the focus table has no column {min(missing)}")
    try:
        intervals, distances = (
            Family("focus", focus, "depth_km", "s_p_s", y) for y in ("scs_p_s", "distance_deg")
        )
    except OutOfRange as error:
        raise LawUnavailable(f"in the focus table, {error.cause}") from None
    depth_km = intervals.level(s_p_s, scs_p_s)
    return Prediction(depth_km if gives == "depth_km" else distances.at(s_p_s, depth_km))


def great_circle(
    observed: Floats,
    latitudes_deg: Sequence[float],
    longitudes_deg: Sequence[float],
    station: tuple[float, float],
) -> Prediction:
    """The distance in degrees from a station to each row's epicentre."""
    if not len(latitudes_deg) == len(longitudes_deg) == len(observed):
        raise ValueError(f"it needs a latitude and a longitude for each of the {len(observed)} rows")
    return Prediction(np.asarray(epicentral_distance(latitudes_deg, longitudes_deg, *station).distance_deg))


def nelson_sks4(observed: Floats, distance_deg: Floats) -> Prediction:
    """The interval from SKS to its fourth phase, as Nelson's text gives it."""
    return Prediction(sks4_interval_s(distance_deg))


def _fitted(distance_km: Floats, branches: Sequence[Floats]) -> Layers:
    try:
        return fit_layers(distance_km, branches)
    except ValueError as error:
        raise LawUnavailable(f"no layers fit the sound cells: {error}") from None


def _describe(layers: Layers) -> str:
    text = f"The fit gives {_listed(layers.velocities_km_s, '.2f')} km/s"
    if not layers.thicknesses_km:
        return text
    noun = "layers" if len(layers.thicknesses_km) > 1 else "a layer"
    return f"{text} over {noun} of {_listed(layers.thicknesses_km, '.1f')} km"


def _listed(numbers: Iterable[float], form: str) -> str:
    *others, last = (format(number, form) for number in numbers)
    return f"{', '.join(others)} and {last}" if others else last
