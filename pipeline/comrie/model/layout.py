"""Where a table's cells stand in its file."""

from typing import Literal

from pydantic import Field

from comrie.model.strict import Strict


class Panel(Strict):
    """Printed columns that together give one row of the clean table for each printed row."""

    fields: tuple[str, ...] = Field(min_length=1)
    # The printed column of each field, from 1; by default those after the previous panel's.
    # Panels may share a column, as they share a key.
    at: tuple[int, ...] | None = None
    # What the panel's heading says of all its rows, such as a depth or a branch.
    labels: dict[str, float | str] = Field(default_factory=dict)


class Block(Strict):
    """A run of printed rows with one arrangement."""

    # First and last row of the body. In plain text a row is a line.
    rows: tuple[int, int]
    panels: tuple[Panel, ...] = Field(min_length=1)


class Layout(Strict):
    # cells: delimiters give the columns. spaces: words are aligned to columns by their values.
    split: Literal["cells", "spaces"] = "cells"
    # The order in which the series runs, and carried figures with it: down each panel, or across each row.
    order: Literal["down", "across"] = "down"
    blocks: tuple[Block, ...] = Field(min_length=1)
