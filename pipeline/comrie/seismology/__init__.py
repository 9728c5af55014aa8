"""Seismology on the corpus: ray theory, laws for recipes, and the methods that its tables were printed for.

The methods take scalars or arrays, read the clean tables through `comrie.load`, and raise `OutOfRange`
rather than extrapolate. Each result has `caveats`, which say where it is less sure than its table.
"""

from comrie.seismology.arguments import OutOfRange
from comrie.seismology.core import core_depth, sks4
from comrie.seismology.energy import magnitude, trace_magnitude
from comrie.seismology.gradients import Gradients
from comrie.seismology.methods import depth, distance, epicentral_distance, locate
from comrie.seismology.origins import check_origin, mean_origin, origin_time
from comrie.seismology.rays import Layers, fit_layers
from comrie.seismology.times import incidence, travel_time

__all__ = [
    "Gradients",
    "Layers",
    "OutOfRange",
    "check_origin",
    "core_depth",
    "depth",
    "distance",
    "epicentral_distance",
    "fit_layers",
    "incidence",
    "locate",
    "magnitude",
    "mean_origin",
    "origin_time",
    "sks4",
    "trace_magnitude",
    "travel_time",
]
