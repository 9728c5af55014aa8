"""What the printed methods share: scalars or arrays in and out, and refusal beyond their tables."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from comrie.model.arrays import Floats
from comrie.model.errors import InputError

EARTH_RADIUS_KM = 6371.0

Number = float | Floats


class OutOfRange(InputError, ValueError):
    """The table has no value for these arguments."""


def as_arrays(*arguments: ArrayLike) -> tuple[Floats, ...]:
    return np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in arguments))


def as_result(values: Floats) -> Number:
    """A plain float for scalar arguments."""
    return float(values) if np.ndim(values) == 0 else values


def distinct(*caveats: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(caveat for each in caveats for caveat in each))


def caveat_if(applies: ArrayLike, sentence: str) -> list[str]:
    return [sentence] if np.any(applies) else []


def require(table: str, values: Floats, covers: str, **arguments: Floats) -> Floats:
    """The values, unless the table left one out. `covers` says what the table does hold."""
    if (missing := np.isnan(values)).any():
        first = ", ".join(f"{name} {given[missing].flat[0]:g}" for name, given in arguments.items())
        raise OutOfRange(
            table, f"there is no value for {first}", f"It covers {covers}, and is not extrapolated."
        )
    return values


def span(name: str, ends: Iterable[float]) -> str:
    low, *_, high = ends
    return f"{name} from {low:g} to {high:g}"
