"""Arrays and columns as the plain values that a page's script is given."""

from typing import Any

import numpy as np

from comrie.model.column import Column

_FIGURES = 12


def numbers(values: Any, figures: int = _FIGURES) -> list[float | None]:
    """Rounded to significant figures, with None for what is not finite."""
    array = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(figures - 1 - np.floor(np.log10(abs(array))), 0, 22)
        rounded = np.round(array * scale) / scale
    plain = rounded.astype(object)
    plain[~np.isfinite(rounded)] = None
    return plain.tolist()


def plain_values(values: Any) -> list[Any]:
    """A series of numbers or of text, with None for what is missing."""
    if values.dtype.kind in "fiu":
        return numbers(values)
    return [text if isinstance(text, str) else None for text in values.tolist()]


def column_data(column: Column) -> dict[str, Any]:
    described = {
        "name",
        "unit",
        "notation",
        "decimals",
        "point",
        "thousands",
        "parts",
        "carry",
        "wraps",
        "range",
    }
    return column.model_dump(include=described) | {"heading": column.heading, "isText": column.is_text}
