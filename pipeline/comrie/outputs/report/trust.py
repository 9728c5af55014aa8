"""How far each published value can be trusted, in four levels of its margin."""

from collections.abc import Mapping

import numpy as np

from comrie.model.arrays import Floats
from comrie.outputs.report.wording import Legend, count

# In units of the last printed digit.
CLOSE_MARGIN = 10
_SLACK = 1e-6

# Best first.
LEVELS = {
    "exact": Legend("=", "proved exactly: any other digit would raise a finding"),
    "close": Legend("±", f"proved to within {CLOSE_MARGIN} units of the last digit"),
    "loose": Legend("~", "checked only for gross errors"),
    "unchecked": Legend("○", "published as read; nothing vouches for it"),
}


def trust_levels(value: Floats, margin: Floats, resolution: Floats) -> np.ndarray:
    """Each cell's level; "" where it publishes no number."""
    with np.errstate(all="ignore"):
        units = np.where(margin == 0, 0, margin / resolution)
    cases = [np.isnan(value), units < 1 - _SLACK, units <= CLOSE_MARGIN + _SLACK, np.isfinite(margin)]
    return np.select(cases, ["", "exact", "close", "loose"], "unchecked")


def trust_sentence(counts: Mapping[str, int]) -> str:
    loose = f", {counts['loose']:,} checked loosely" if counts["loose"] else ""
    return (
        f"{count(sum(counts.values()), 'value')}: {counts['exact']:,} proved exactly, "
        f"{counts['close']:,} to within {CLOSE_MARGIN} units of the last digit{loose}, "
        f"{counts['unchecked']:,} unchecked."
    )
