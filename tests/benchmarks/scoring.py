"""Score a checker's cells against the truth of a page."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pandas as pd

TRUSTED = ("ok", "normalized")
# In units of the last printed digit.
EXACT = 0.01
HARMLESS = 2.01
CONFIDENCE_BINS = (0, 0.5, 0.8, 0.9, 0.99, 1)

# A printed cell: its text and its value.
Truth = tuple[str, float]


def is_within(value: float, truth: Truth, units: float) -> bool:
    text, printed = truth
    return abs(value - printed) <= units * 10.0 ** -len(text.partition(".")[2])


def paired_rows(cells: pd.DataFrame, page: Path) -> Iterator[tuple[pd.DataFrame, list[Truth], list[str]]]:
    """For each printed row: the checker's cells, what was printed, and the words that the OCR gave."""
    lines = page.read_text(encoding="utf-8").split("\n")
    for number, printed in json.loads(page.with_suffix(".truth.json").read_text())["lines"].items():
        yield cells[cells["line"] == int(number)], printed, lines[int(number) - 1].split()


def count_row(cells: pd.DataFrame, printed: list[Truth], words: list[str]) -> Counter:
    """Cells are matched within their row by value, so a checker need not name or number its columns."""
    counts = Counter(cells=len(printed))
    unclaimed = cells["value"].fillna(cells["proposal"]).tolist()
    for truth in printed:
        matches = [value for value in unclaimed if is_within(value, truth, EXACT)]
        if matches:
            unclaimed.remove(matches[0])
        is_misread = truth[0] not in words
        counts.update(right=bool(matches), misread=is_misread, repaired=is_misread and bool(matches))
    trusted = cells["status"].isin(TRUSTED)
    for value in cells.loc[trusted, "value"]:
        counts["silent"] += not any(is_within(value, truth, HARMLESS) for truth in printed)
    counts["false_alarms"] += int(cells.loc[~trusted, "raw"].isin([text for text, _ in printed]).sum())
    return counts


def count_page(cells: pd.DataFrame, page: Path) -> Counter:
    return sum((count_row(*row) for row in paired_rows(cells, page)), Counter())


def shares(counts: Counter) -> dict[str, float]:
    misread, sound = max(counts["misread"], 1), max(counts["cells"] - counts["misread"], 1)
    return {
        "right": counts["right"] / counts["cells"],
        "repaired": counts["repaired"] / misread,
        "silent": counts["silent"] / misread,
        "false alarms": counts["false_alarms"] / sound,
    }


def proposals(cells: pd.DataFrame, page: Path) -> Iterator[tuple[float, bool]]:
    """The confidence of each proposal, and whether it was printed in that row."""
    proposed = cells.dropna(subset=["proposal", "confidence"])
    for row, printed, _ in paired_rows(proposed, page):
        for proposal, confidence in zip(row["proposal"], row["confidence"], strict=True):
            yield confidence, any(is_within(proposal, truth, EXACT) for truth in printed)


def calibration(outcomes: list[tuple[float, bool]]) -> pd.DataFrame:
    """For each band of confidence: how many proposals, their mean confidence, and the share right."""
    frame = pd.DataFrame(outcomes, columns=["confidence", "right"], dtype=float)
    labels = [f"{low} to {high}" for low, high in pairwise(CONFIDENCE_BINS)]
    bands = pd.cut(frame["confidence"], CONFIDENCE_BINS, labels=labels, include_lowest=True)
    grouped = frame.groupby(bands, observed=True)
    return grouped.agg(proposals=("right", "size"), claimed=("confidence", "mean"), right=("right", "mean"))
