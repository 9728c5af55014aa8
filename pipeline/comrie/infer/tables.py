"""From one region of a document to its recipe."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from comrie.infer.amounts import Whole, named_with_wholes, with_parts
from comrie.infer.bodies import is_period_row
from comrie.infer.declaring import Declared, declare, declare_across
from comrie.infer.headings import LEVEL
from comrie.infer.lookalikes import is_contents, is_table
from comrie.infer.marks import DecimalMark, table_conventions
from comrie.infer.names import named
from comrie.infer.regions import Region
from comrie.infer.reshaping import SampledField, Shape, reshape
from comrie.infer.rows import Rows
from comrie.infer.samples import Sample, delimited_sample, transposed_sample
from comrie.infer.spaced import has_unquoted_thousands, spaced_sample
from comrie.infer.stacked import stacked_sample
from comrie.infer.stubs import RowRoles, row_roles
from comrie.infer.styles import paired
from comrie.model.column import Column
from comrie.model.labels import MONTHS, YEAR, role_of
from comrie.model.layout import Block, Layout, Panel
from comrie.model.recipe import TableRecipe
from comrie.notations.base import unnamed
from comrie.notations.marks import is_ditto, is_word
from comrie.notations.parsing import values_of

# Past this, one block that passes over the repeated headings is more readable, and faster.
_MOST_BLOCKS = 40
_PERIOD = re.compile(rf"(?:{YEAR}|{MONTHS}|\d\d?/\d\d?/\d+)\b", re.IGNORECASE)
_FEWEST_PERIODS = 2


def infer_table(
    rows: Rows, region: Region, file_name: str, decimal: DecimalMark | None
) -> TableRecipe | None:
    """None if the region turns out to be no table of numbers."""
    if is_contents(rows, region):
        return None
    if has_unquoted_thousands(rows, region):
        region = replace(region, split="spaces")
    bodies = [part.body for part in region.parts]
    found = RowRoles({}, [], []) if region.split == "stack" else row_roles(rows, bodies)
    region = replace(region, unsampled=tuple(found.label_only))
    sample = _sample(rows, region, decimal)
    if sample is None or not sample.columns or not sample.part.size:
        return None
    conventions = table_conventions(rows, sample.columns, decimal)
    shape, wholes = with_parts(reshape(sample, conventions), conventions)
    fields = [_under_heading(field) for field in shape.fields]
    if all(field.column.is_text for field in fields):
        return None
    if found.label_only and not fields[0].column.is_text and not any(f.column.is_text for f in fields[:2]):
        # Years under section headings are labels too.
        fields[0] = replace(fields[0], column=unnamed(notation="text"), values=fields[0].values * np.nan)
    if found.roles and len(shape.panels) == 1:
        fields = _without_totals(fields, sample)
    columns, declared = _declared(fields, wholes, shape.offsets, _is_statistical(rows, region, fields, found))
    if not is_table(rows, region, shape.fields, bool(declared.checks)):
        return None
    layout = _layout(rows, region, sample, shape, [column.name for column in columns])
    if not sample.transposed:
        layout = layout.model_copy(update=_row_layout(rows, found, _stub(columns, fields)))
    return TableRecipe(
        file=file_name, key=declared.key, columns=tuple(columns), layout=layout, checks=declared.checks
    )


def _is_statistical(rows: Rows, region: Region, fields: Sequence[SampledField], found: RowRoles) -> bool:
    """Labelled rows, with totals or sections among them, or with periods down the side or across the top."""
    if not fields[0].column.traits.is_name:
        return False
    periods = sum(_PERIOD.match(text) is not None for text in fields[0].texts)
    is_dated = periods >= _FEWEST_PERIODS or any(is_period_row(rows, row) for row in region.parts[0].headings)
    return bool(found.roles) or is_dated or any(role_of(f.heading.split(LEVEL)[-1]) != "data" for f in fields)


def _without_totals(fields: Sequence[SampledField], sample: Sample) -> list[SampledField]:
    """Totals are printed like their columns, but lie on no curve."""
    is_data = [
        all(role_of(text) == "data" for text in row if is_word(text))
        for row in zip(*sample.columns[:2], strict=True)
    ]
    return [replace(field, values=np.where(is_data, field.values, np.nan)) for field in fields]


def _stub(columns: Sequence[Column], fields: Sequence[SampledField]) -> tuple[str, ...]:
    """The column of labels, after one that is printed only where it changes, such as a year."""
    is_name = [column.traits.is_name for column in columns[:2]]
    texts = fields[0].texts
    is_sparse = sum(not text or is_ditto(text) for text in texts) > len(texts) / 2
    if is_name[1:] == [True] and (is_sparse or not is_name[0]):
        return (columns[0].name, columns[1].name) if is_sparse else (columns[1].name,)
    return (columns[0].name,) if is_name[0] else ()


def _row_layout(rows: Rows, found: RowRoles, stub: tuple[str, ...]) -> dict[str, object]:
    roles = {role: tuple(rows.number[some].tolist()) for role, some in found.roles.items() if some}
    wrapped = tuple((int(rows.number[span[0]]), int(rows.number[span[-1]])) for span in found.wrapped)
    return {"stub": stub, "roles": roles, "wrapped": wrapped if stub else ()}


def _sample(rows: Rows, region: Region, decimal: DecimalMark | None) -> Sample | None:
    if region.split == "cells":
        return transposed_sample(rows, region) or paired(delimited_sample(rows, region), spaced=False)
    return (spaced_sample if region.split == "spaces" else stacked_sample)(rows, region, decimal)


def _under_heading(field: SampledField) -> SampledField:
    column = field.column.traits.under(field.heading)
    return (
        field
        if column == field.column
        else replace(field, column=column, values=values_of(column, field.texts))
    )


def _declared(
    fields: Sequence[SampledField], wholes: Sequence[Whole], offsets: Sequence[float], is_statistical: bool
) -> tuple[list[Column], Declared]:
    """The named columns and their checks. A series across the rows gains a label and a derived key."""
    columns, headings = [field.column for field in fields], [field.heading for field in fields]
    if not offsets:
        columns = named_with_wholes(columns, headings, wholes)
        # Shillings and pence follow no curve, and add up only together.
        parts = {at for whole in wholes for at in whole.parts}
        by_name = {columns[at].name: field for at, field in enumerate(fields) if at not in parts}
        return columns, declare(by_name, is_statistical=is_statistical) if by_name else Declared((), ())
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
