"""What the reports say of each relation between tables."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from comrie.model.result import PairText, Reconciliation, Verdict, as_date

VERDICTS = tuple(Verdict)
MOST_CONFLICTS = 200
CAUSES = {
    "ocr": "OCR damage",
    "original": "Disagreements in the original",
    "unknown": "Conflicts of unknown cause",
}


@dataclass(frozen=True, eq=False)
class RelationSummary:
    source: str
    relation: Reconciliation

    @property
    def name(self) -> str:
        return f"{self.source}/{self.relation.name}"

    @property
    def title(self) -> str:
        return self.relation.title or self.relation.name

    @cached_property
    def outcomes(self) -> dict[str, int]:
        found = Counter(self.relation.pairs["outcome"].tolist())
        return {verdict: found[verdict] for verdict in VERDICTS if found[verdict]}

    @cached_property
    def causes(self) -> dict[str, int]:
        """How many pairs conflict for each cause."""
        pairs = self.relation.pairs
        found = Counter(pairs["cause"][pairs["outcome"] == "conflicts"].replace("", "unknown").tolist())
        return {cause: found[cause] for cause in CAUSES}

    @cached_property
    def sizes(self) -> np.ndarray:
        return abs(self.relation.pairs["difference"].to_numpy(dtype=float))

    @property
    def largest(self) -> str:
        known = self.sizes[~np.isnan(self.sizes)]
        return f"{number(known.max(), 4)} {self.relation.unit}".strip() if len(known) else "none"

    def shown(self, value: float) -> str:
        """One side of a pair."""
        return as_date(value) if self.relation.unit == "days" else number(value)

    def text(self, pair: Any) -> PairText:
        """A row of `pairs` in words."""
        return self.relation.texts.get(
            pair.Index, PairText(self.shown(pair.left), self.shown(pair.right), "")
        )

    @cached_property
    def worst_first(self) -> np.ndarray:
        """Positions in `pairs`: conflicts, then the rest, each by the size of the difference."""
        conflicts = (self.relation.pairs["outcome"] == "conflicts").to_numpy(dtype=bool)
        return np.lexsort((-np.nan_to_num(self.sizes), ~conflicts))

    @cached_property
    def conflicts(self) -> dict[str, list[Any]]:
        """The largest conflicting pairs, under the heading of their cause."""
        count = min(self.outcomes.get("conflicts", 0), MOST_CONFLICTS)
        groups: dict[str, list[Any]] = {heading: [] for heading in CAUSES.values()}
        if count:
            for pair in self.relation.pairs.iloc[np.sort(self.worst_first[:count])].itertuples():
                groups[CAUSES.get(pair.cause, CAUSES["unknown"])].append(pair)
        return {heading: pairs for heading, pairs in groups.items() if pairs}

    @property
    def conflicts_cut(self) -> int:
        return max(0, self.outcomes.get("conflicts", 0) - MOST_CONFLICTS)


def number(value: Any, figures: int = 7) -> str:
    """A number without the noise in its last bits, which would differ between machines."""
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return ""
    whole = len(str(int(abs(value))))
    rounded = round(float(value), 9) + 0.0
    return np.format_float_positional(rounded, max(figures, whole), fractional=False, trim="-")
