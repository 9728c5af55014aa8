"""Seismology on the corpus: ray theory, laws for recipes, and the methods that its tables were printed for.

The methods take scalars or arrays, read the clean tables through `comrie.load`, and raise `OutOfRange`
rather than extrapolate. Each result has `caveats`, which name the corrected, doubtful or withheld cells
under it.
"""

from comrie.seismology.arguments import OutOfRange
from comrie.seismology.energy import magnitude
from comrie.seismology.methods import depth, distance, locate, origin_time
from comrie.seismology.rays import Layers, fit_layers
from comrie.seismology.times import travel_time

__all__ = [
    "Layers",
    "OutOfRange",
    "depth",
    "distance",
    "fit_layers",
    "locate",
    "magnitude",
    "origin_time",
    "travel_time",
]
