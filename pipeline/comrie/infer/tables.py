"""From one region of a document to its recipe."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from comrie.infer.declaring import Declared, declare, declare_across
from comrie.infer.headings import named
from comrie.infer.lookalikes import is_contents, is_table
from comrie.infer.marks import DecimalMark, ambiguous_text, decimal_mark
from comrie.infer.regions import Region, without_totals
from comrie.infer.reshaping import SampledField, Shape, reshape
from comrie.infer.rows import Rows
from comrie.infer.samples import Sample, delimited_sample, transposed_sample
from comrie.infer.spaced import spaced_sample
from comrie.infer.stacked import stacked_sample
from comrie.infer.styles import paired
from comrie.model.column import Column
from comrie.model.errors import InputError
from comrie.model.layout import Block, Layout, Panel
from comrie.model.recipe import TableRecipe
from comrie.notations.parsing import values_of
from comrie.notations.precision import loosened

# Past this, one block that passes over the repeated headings is more readable, and faster.
_MOST_BLOCKS = 40
_FEWEST_DECIMALS_SEEN = 10


def infer_table(
    rows: Rows, region: Region, file_name: str, decimal: DecimalMark | None
) -> TableRecipe | None:
    """None if the region turns out to be no table of numbers."""
    sample = None if is_contents(rows, region) else _sample(rows, region, decimal)
    if sample is None or not sample.columns or not sample.part.size:
        return None
    shape = reshape(sample, decimal or _decimal_mark(rows, region, sample))
    fields = [_under_heading(field) for field in shape.fields]
    if all(field.column.is_text for field in fields):
        return None
    columns, declared = _declared(fields, shape.offsets)
    if not is_table(rows, region, fields, bool(declared.checks)):
        return None
    if (
        any(a.predicts and not a.is_key for check in declared.checks for a in check.axes())
        and not sample.transposed
    ):
        region = without_totals(rows, region)
    guarded = {name for check in declared.checks for name in check.names()}
    columns[: len(fields)] = [
        column if column.name in guarded else loosened(column, field.texts)
        for column, field in zip(columns, fields, strict=False)
    ]
    return TableRecipe(
        file=file_name,
        title=region.title,
        key=declared.key,
        columns=tuple(columns),
        layout=_layout(rows, region, sample, shape, [column.name for column in columns]),
        checks=declared.checks,
    )


def _sample(rows: Rows, region: Region, decimal: DecimalMark | None) -> Sample | None:
    if region.split == "cells":
        return transposed_sample(rows, region) or paired(delimited_sample(rows, region), spaced=False)
    return (spaced_sample if region.split == "spaces" else stacked_sample)(rows, region, decimal)


def _decimal_mark(rows: Rows, region: Region, sample: Sample) -> DecimalMark:
    if mark := decimal_mark(sample.columns):
        return mark
    if (text := ambiguous_text(sample.columns)) is None:
        return "."
    if rows.has_semicolons:
        return ","
    # The rest of the document may show which mark it uses, and never the other.
    points, commas = (rows.count(rf"^[0-9]+\{mark}([0-9]{{1,2}}|[0-9]{{4,}})$") for mark in ".,")
    if max(points, commas) >= _FEWEST_DECIMALS_SEEN and not min(points, commas):
        return "." if points else ","
    body = region.parts[0].body
    line = rows.line(next((row for row in body if text in rows.text(row)), body[0]))
    whole, fraction = text.replace(",", ""), text.replace(",", ".")
    cause = f"{text} may be {whole} or {fraction}, and nothing in the table says which"
    remedy = "Give --decimal point if commas part thousands, or --decimal comma if they mark decimals."
    raise InputError(rows.document.source, cause, remedy, line)


def _under_heading(field: SampledField) -> SampledField:
    column = field.column.traits.under(field.heading)
    return (
        field
        if column == field.column
        else replace(field, column=column, values=values_of(column, field.texts))
    )


def _declared(fields: Sequence[SampledField], offsets: Sequence[float]) -> tuple[list[Column], Declared]:
    """The named columns and their checks. A series across the rows gains a label and a derived key."""
    columns, headings = [field.column for field in fields], [field.heading for field in fields]
    if not offsets:
        columns = named(columns, headings)
        return columns, declare({column.name: field for column, field in zip(columns, fields, strict=True)})
    headings[1] = "value"
    *columns, offset, argument = named(
        [*columns, *[Column(name="added")] * 2], [*headings, "offset", "argument"]
    )
    argument = argument.model_copy(update={"derive": f"{columns[0].name} + {offset.name}"})
    x = (fields[0].values + np.resize(offsets, len(fields[0].values))).round(9)
    by_name = {column.name: field for column, field in zip(columns, fields, strict=True)}
    return [*columns, offset, argument], declare_across(by_name, argument.name, x)


def _panels(sample: Sample, shape: Shape, names: Sequence[str]) -> list[Panel]:
    panels = []
    reached = 0
    for at, panel in enumerate(shape.panels):
        spans = [sample.places[column] for column in panel.values()]
        places = tuple(first if first == last else (first, last) for first, last in spans)
        in_turn = places == tuple(range(reached + 1, reached + 1 + len(places)))
        panels.append(
            Panel(
                fields=tuple(names[field] for field in panel),
                at=None if in_turn and not shape.through_parts and not shape.offsets else places,
                labels={names[-2]: shape.offsets[at]} if shape.offsets else {},
            )
        )
        reached = max(last for _, last in spans)
    return panels


def _layout(rows: Rows, region: Region, sample: Sample, shape: Shape, names: Sequence[str]) -> Layout:
    panels = _panels(sample, shape, names)
    if sample.transposed:
        return Layout(transposed=True, blocks=(Block(rows=sample.transposed, panels=tuple(panels)),))
    spans = [(int(rows.number[part.body[0]]), int(rows.number[part.body[-1]])) for part in region.parts]
    if len(spans) > _MOST_BLOCKS and len(panels) == 1:
        spans = [(spans[0][0], spans[-1][1])]
    groups = [(panel,) for panel in panels] if shape.through_parts else [tuple(panels)]
    blocks = tuple(Block(rows=span, panels=group) for group in groups for span in spans)
    return Layout(split=region.split, order="across" if shape.offsets else "down", blocks=blocks)
