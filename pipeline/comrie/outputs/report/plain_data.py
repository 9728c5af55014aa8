"""Arrays and columns as the plain values that a page's script is given."""

from typing import Any

import numpy as np

from comrie.model.column import Column

_FIGURES = 12
_LARGEST_EXPONENT = 300


def numbers(values: Any, figures: int | None = _FIGURES) -> list[float | None]:
    """Rounded to significant figures unless that is None, and with None for what is not finite."""
    array = np.asarray(values, dtype=float)
    if figures:
        with np.errstate(all="ignore"):
            scale = 10.0 ** np.clip(figures - 1 - np.floor(np.log10(abs(array))), 0, _LARGEST_EXPONENT)
            array = np.round(array * scale) / scale
    plain = array.astype(object)
    plain[~np.isfinite(array)] = None
    return plain.tolist()


def plain_values(values: Any) -> list[Any]:
    """A series of numbers or of text, with None for what is missing."""
    if values.dtype.kind in "fiu":
        return numbers(values)
    return [text if isinstance(text, str) else None for text in values.tolist()]


def column_data(column: Column) -> dict[str, Any]:
    described = column.model_dump(
        include={"name", "unit", "decimals", "point", "thousands", "carry", "wraps", "range"}
    )
    return described | {
        "heading": column.heading,
        "isText": column.is_text,
        "style": column.traits.describe(),
    }
