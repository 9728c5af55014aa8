"""Find the printed columns that are parts of one amount, and add a column for each whole."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from comrie.infer.headings import LEVEL
from comrie.infer.names import named
from comrie.infer.reshaping import SampledField, Shape
from comrie.infer.styles import column_sample, notations
from comrie.model.column import Column
from comrie.notations.conventions import Conventions
from comrie.notations.parsing import values_of


class Whole(NamedTuple):
    heading: str
    column: Column
    # The places of its parts among the fields.
    parts: range


def with_parts(shape: Shape, conventions: Conventions) -> tuple[Shape, list[Whole]]:
    """The shape with a field for each part, even where several share a printed column."""
    samples = [column_sample(field.texts, conventions, field.heading) for field in shape.fields]
    columns = [field.column for field in shape.fields]
    found = {a.places.start: a for kind in notations() for a in kind.amounts(samples, columns)}
    if not found or shape.offsets:
        return shape, []
    fields: list[SampledField] = []
    origins: list[int] = []
    wholes: list[Whole] = []
    for at, field in enumerate(shape.fields):
        if amount := found.get(at):
            heading = amount.heading or ("Amount" if len(found) == 1 else f"Amount {len(wholes) + 1}")
            wholes.append(Whole(heading, amount.whole, range(len(fields), len(fields) + len(amount.parts))))
            for part, (unit, column) in enumerate(amount.parts.items()):
                origins.append(amount.places[part % len(amount.places)])
                texts = shape.fields[origins[-1]].texts
                fields.append(SampledField(heading + LEVEL + unit, column, texts, values_of(column, texts)))
        elif at not in origins:
            origins.append(at)
            fields.append(field)
    panels = [{new: panel[old] for new, old in enumerate(origins) if old in panel} for panel in shape.panels]
    return replace(shape, fields=fields, panels=panels), wholes


def named_with_wholes(
    columns: Sequence[Column], headings: Sequence[str], wholes: Sequence[Whole]
) -> list[Column]:
    """The named columns, and after them the wholes, each with the names of its parts."""
    every = named([*columns, *(whole.column for whole in wholes)], [*headings, *(w.heading for w in wholes)])
    for at, whole in enumerate(wholes, len(columns)):
        every[at] = every[at].model_copy(update={"of": tuple(every[part].name for part in whole.parts)})
    return every
