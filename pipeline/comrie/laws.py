"""The public names for a plug-in that adds a law. See docs/relations.md."""

from typing import NamedTuple

from comrie.model.arrays import Floats

__all__ = ["Floats", "LawUnavailable", "Prediction"]


class Prediction(NamedTuple):
    """A law's value for each row, NaN where it gives none, and a sentence for the report."""

    values: Floats
    note: str = ""


class LawUnavailable(Exception):
    """The law cannot run here, or on so few values. The relation is skipped, and the report says why."""
