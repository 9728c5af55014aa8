"""Words and marks that every page uses."""

from typing import NamedTuple

from comrie.model.finding import Status


class Legend(NamedTuple):
    mark: str
    meaning: str


STATUSES = {
    Status.OK.value: Legend("", "read as printed; no check objects"),
    Status.NORMALIZED.value: Legend("≈", "damaged, but only one reading fits"),
    Status.DOUBTFUL.value: Legend("?", "odd, but published as read"),
    Status.SUSPECT.value: Legend("✕", "wrong on the evidence; withheld"),
    Status.LOST.value: Legend("□", "printed, but the OCR left nothing usable"),
    Status.BLANK.value: Legend("–", "the print has no value"),
    Status.CORRECTED.value: Legend("✎", "a decision replaced the reading"),
    Status.CONFIRMED.value: Legend("✓", "a decision upheld the reading"),
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
