"""Arrays and columns as the plain values that a page's script is given."""

from typing import Any

import numpy as np
from pydantic_core import to_json

from comrie.model.arrays import Floats
from comrie.model.column import Column

_DIGITS = 12
_LARGEST_EXPONENT = 300


def numbers(values: Any, digits: int = _DIGITS) -> Floats:
    """Rounded to significant digits."""
    array = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(abs(array))), 0, _LARGEST_EXPONENT)
        return np.round(array * scale) / scale


def as_json(data: Any) -> bytes:
    """With null for what is missing or not finite."""
    return to_json(data, inf_nan_mode="null", fallback=_plain)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else None


def column_data(column: Column) -> dict[str, Any]:
    described = column.model_dump(
        include={
            "name",
            "path",
            "role",
            "description",
            "notation",
            "unit",
            "decimals",
            "point",
            "thousands",
            "carry",
            "wraps",
            "range",
        }
    )
    return described | {
        "heading": column.heading,
        "isText": column.is_text,
        "style": column.traits.describe(),
    }
