"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from comrie.model.arrays import Floats


def arc_deg(
    latitude: ArrayLike, longitude: ArrayLike, other_latitude: ArrayLike, other_longitude: ArrayLike
) -> Floats:
    """The great-circle arc between two places on a sphere, all in degrees."""
    north, other_north = np.radians(latitude), np.radians(other_latitude)
    turn = np.radians(np.subtract(longitude, other_longitude))
    cosine = np.sin(north) * np.sin(other_north) + np.cos(north) * np.cos(other_north) * np.cos(turn)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))
