"""Where a table's cells stand in its file."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from comrie.model.strict import Strict


def _rising(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"[{span[0]}, {span[1]}] must be [first, last]")
    return span


Ordinal = Annotated[int, Field(ge=1)]
# First and last, from 1.
Span = Annotated[tuple[Ordinal, Ordinal], AfterValidator(_rising)]

# A carried row repeats a sum from another page: "carried forward", "brought forward".
Role = Literal["data", "heading", "subtotal", "total", "mean", "carried"]
ColumnRole = Literal["data", "total", "mean"]


class Panel(Strict):
    """Printed columns that together give one row of the clean table for each printed row."""

    fields: tuple[str, ...] = Field(min_length=1)
    # The printed column of each field, from 1; by default those after the previous panel's.
    # Panels may share a column, as they share a key, and so may two fields that are printed as one cell.
    # [first, last] is one cell that the delimiters cut in pieces.
    at: tuple[Ordinal | Span, ...] | None = None
    # What the panel's heading says of all its rows, such as a depth.
    labels: dict[str, float | str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.at is not None and len(self.at) != len(self.fields):
            raise ValueError(f"`at` gives {len(self.at)} printed columns for {len(self.fields)} fields")
        names = [*self.fields, *self.labels]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise ValueError(f"a panel fills {twice!r} twice; give each printed column of it its own panel")
        return self


class Block(Strict):
    """A run of printed rows with one arrangement. Blocks may overlap, each taking its own columns."""

    # The body. In plain text a row is a line.
    rows: Span
    panels: tuple[Panel, ...] = Field(min_length=1)

    def spans(self) -> list[list[tuple[int, int]]]:
        """For each panel, the first and last printed column of each of its fields, from 1."""
        found: list[list[tuple[int, int]]] = []
        for panel in self.panels:
            after = max(last for _, last in found[-1]) if found else 0
            at = panel.at or range(after + 1, after + 1 + len(panel.fields))
            found.append([(place, place) if isinstance(place, int) else place for place in at])
        return found


class Layout(Strict):
    # cells: delimiters give the columns. spaces: words are aligned to columns by their values.
    # stack: one cell a line. fractions: each LaTeX \frac{a}{b} is a row of two cells.
    split: Literal["cells", "spaces", "stack", "fractions"] = "cells"
    # The order in which the series runs, and carried figures with it: down each panel, or across each row.
    order: Literal["down", "across"] = "down"
    # Each field is printed along a row, after its heading; `at` then counts a block's rows.
    transposed: bool = False
    # A column to fill with 1, 2, 3...: a new branch starts wherever the printed key turns back.
    branch: str | None = None
    # Each row of the table is printed on this many lines.
    record_lines: Ordinal = 1
    # The column of row labels. Any before it give the section, and are printed only where they change.
    stub: tuple[str, ...] = ()
    # Printed rows that hold one label between them.
    wrapped: tuple[Span, ...] = ()
    # The printed rows of each role. All others are data.
    roles: dict[Role, tuple[Ordinal, ...]] = Field(default_factory=dict)
    blocks: tuple[Block, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.transposed and self.split != "cells":
            raise ValueError('a transposed table needs split = "cells"')
        if self.record_lines > 1 and (self.transposed or self.split not in ("cells", "spaces")):
            raise ValueError(
                'record_lines needs split = "cells" or "spaces", in a table that is not transposed'
            )
        if self.wrapped and not self.stub:
            raise ValueError("`wrapped` needs a `stub`, the column of the labels that are wrapped")
        rows = Counter(row for each in self.roles.values() for row in set(each))
        if twice := [row for row, count in rows.items() if count > 1]:
            raise ValueError(f"row {twice[0]} has two roles")
        printed = {name for block in self.blocks for panel in block.panels for name in panel.fields}
        if unknown := [name for name in self.stub if name not in printed]:
            raise ValueError(f"the stub {unknown[0]!r} is in no panel's `fields`")
        return self
