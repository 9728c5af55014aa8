"""Columns of text, made and searched in Arrow: pandas takes several times as long for a short one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie.model.arrays import Mask

_DTYPE = pd.StringDtype("pyarrow", na_value=np.nan)


def text_column(texts: Sequence[str | None] | pa.Array, places: np.ndarray | None = None) -> Any:
    """As `pd.array(texts, "str")`, or its entries at `places`, where -1 gives a null."""
    array = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.large_string())
    if places is not None:
        array = array.take(pa.array(places, mask=places < 0))
    return _DTYPE.__from_arrow__(array)


def containing(texts: Any, pattern: str) -> Mask:
    """Which entries of a column with no nulls hold an RE2 pattern."""
    return np.asarray(pc.match_substring_regex(pa.array(texts), pattern), bool)
