"""All that is known of a source once it is checked: what publishing and reporting start from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.model.recipe import Citation
from comrie.model.table import Table


class Verdict(StrEnum):
    """Worst first."""

    CONFLICTS = "conflicts"
    EXPECTED = "expected difference"
    WITHIN_TOLERANCE = "within tolerance"
    AGREES = "agrees"
    # It passes, but on a corrected cell, whose value may have been copied from the other side.
    DECIDED = "decided"
    SKIPPED = "skipped"


PAIR_COLUMNS = (
    *("label", "x", "left", "right", "difference", "outcome", "cause", "culprit"),
    *("left_table", "left_cell", "left_line", "right_table", "right_cell", "right_line"),
)


class PairText(NamedTuple):
    """A pair for a reader: each side as it is printed, with its place, and the likelier culprit by name."""

    left: str
    right: str
    culprit: str


@dataclass(frozen=True)
class Reconciliation:
    """How one declared relation came out.

    `pairs` has a row for each comparison:
      label, x                 the pair in words, and its place on a plot's axis
      left, right, difference  left minus right
      outcome                  a Verdict
      cause                    for a conflict: "ocr", "original" or "unknown"; else ""
      culprit                  "left", "right", "both" or ""
      *_table, *_cell, *_line  the table's name, the position in its `cells` and the line; "" and -1 if none
    """

    name: str
    title: str
    left: str
    right: str
    unit: str
    x_label: str
    tolerance: float | None
    verdict: Verdict
    note: str
    pairs: pd.DataFrame
    # The differences that are no conflict, and why, in words.
    allowed: str = ""
    fails_wholesale: bool = False
    # For the pairs that conflict, by their position in `pairs`.
    texts: Mapping[int, PairText] = field(default_factory=dict)


@dataclass(frozen=True)
class SourceResult:
    name: str
    # None for a file that was checked without a recipe.
    citation: Citation | None
    tables: tuple[Table, ...]
    reconciliations: tuple[Reconciliation, ...] = ()


def as_date(days: float) -> str:
    """Relations count a date in days from 1970."""
    return str(np.datetime64(round(days), "D"))
