"""Ask each notation in turn whether a column is printed in it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from comrie.constraints.smooth.smoothness import is_exact, runs_smoothly
from comrie.infer.samples import Sample
from comrie.model.column import NOTATIONS, Column
from comrie.notations import notation_for
from comrie.notations.base import ColumnSample, Detectable, unnamed
from comrie.notations.conventions import Conventions
from comrie.notations.omissions import with_omissions
from comrie.notations.parsing import quick_readings

_LEAST_LEGIBLE = 0.4
# The cost of a changed mark and a speck, or of one digit read as a letter.
_SLIGHT_DAMAGE = 5.5


def column_sample(texts: Sequence[str], conventions: Conventions, heading: str) -> ColumnSample:
    return ColumnSample(texts, conventions, heading, runs_smoothly, is_exact)


def infer_column(texts: Sequence[str], conventions: Conventions, heading: str = "") -> Column:
    """A column, as yet unnamed, that reads these texts. They come in the order of their series."""
    sample = column_sample(texts, conventions, heading)
    kinds = [kind for kind in notations() if kind.is_plain or not sample.is_simple]
    for column in filter(None, (kind.detect(sample) for kind in kinds)):
        if column.is_text:
            return column
        if (found := with_omissions(column, sample)) is not column or _is_legible(column, sample.printed):
            return found
    return unnamed(notation="text", assumed=("illegible",))


def paired(sample: Sample, spaced: bool) -> Sample:
    """The sample with neighbouring columns joined where they are parts of one number."""
    headings, places, columns = sample.headings[:1], sample.places[:1], sample.columns[:1]
    for at, (heading, texts) in enumerate(zip(sample.headings[1:], sample.columns[1:], strict=True)):
        is_loose = spaced and places[-1][0] == places[-1][1]
        trials = (kind.joined(sample.headings[at:], columns[-1], texts, is_loose) for kind in notations())
        if joined := next(filter(None, trials), None):
            columns[-1], places[-1] = joined, (places[-1][0], sample.places[at + 1][1])
            headings[-1] = " ".join(dict.fromkeys(f"{headings[-1]} {heading}".split()))
        else:
            headings, places, columns = (
                [*headings, heading],
                [*places, sample.places[at + 1]],
                [*columns, texts],
            )
    return replace(sample, headings=headings, places=places, columns=columns)


@cache
def notations() -> list[type[Detectable]]:
    kinds = (kind for kind in dict.fromkeys(NOTATIONS.values()) if issubclass(kind, Detectable))
    return sorted(kinds, key=lambda kind: kind.rank)


def _is_legible(column: Column, texts: Sequence[str]) -> bool:
    notation = notation_for(column)
    unread = [text for text, value in zip(texts, notation.read_all(texts), strict=True) if np.isnan(value)]
    illegible = sum(
        notation.literal(text) is None
        and not notation.absence(text)
        and all(each.cost > _SLIGHT_DAMAGE for each in quick_readings(column, text))
        for text in unread
    )
    return illegible <= (1 - _LEAST_LEGIBLE) * len(texts)
