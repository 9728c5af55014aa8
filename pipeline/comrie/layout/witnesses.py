"""Find, in another transcription of the same pages, the text that stands for each cell of a table."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from comrie.layout.matching import Index, Stream, match
from comrie.model.document import UNPLACED, Document
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Severity
from comrie.model.recipe import WitnessFile
from comrie.model.table import COPY_COLUMNS, Table

_MOST_WORDS = 3
# A word with more letters than this is a label or a heading.
_MOST_LETTERS = 3


def with_copies(tables: Sequence[Table], read: Callable[[WitnessFile], Document]) -> list[Table]:
    """The tables of one file, with what their witnesses have for their cells.

    Raises InputError if they have witnesses, and none of those has any of the tables.
    """
    found: dict[str, list[pd.DataFrame]] = defaultdict(list)
    unmatched = []
    for witness in dict.fromkeys(each for table in tables for each in table.recipe.witnesses):
        document, own = read(witness), [table for table in tables if witness in table.recipe.witnesses]
        if (
            Path(document.source).resolve() == Path(own[0].source).resolve()
            and witness.read == own[0].recipe.read
        ):
            cause = "a file cannot be its own witness"
            raise InputError(document.source, cause, "Give a transcription that was made independently.")
        copies = _copies_in(document, own)
        for table, frame in zip(own, copies, strict=True):
            found[table.name].append(frame)
        if not any(map(len, copies)):
            cause = f"this witness has none of the tables of {own[0].source}"
            unmatched.append(InputError(document.source, cause, "Give a transcription of the same pages."))
    if unmatched and not any(len(frame) for frames in found.values() for frame in frames):
        raise unmatched[0]
    if not found:
        return list(tables)
    name, source = tables[0].name, tables[0].source
    warnings = [
        Finding(Severity.WARNING, "witness-unmatched", name, source, str(e), subject=e.path)
        for e in unmatched
    ]
    tables = [replace(tables[0], findings=(*tables[0].findings, *warnings)), *tables[1:]]
    return [
        replace(t, copies=pd.concat(found[t.name], ignore_index=True)) if t.name in found else t
        for t in tables
    ]


def _copies_in(document: Document, tables: Sequence[Table]) -> list[pd.DataFrame]:
    """For each table, a frame of COPY_COLUMNS with a row for each cell that the document has too."""
    numbers = [_number_cells(table) for table in tables]
    spaced = {_key(text) for cells in numbers for text in cells["shown"] if " " in text}
    texts, lines, rows = _numbers_of(document, spaced)
    index = Index(Stream([_key(text) for text in texts], np.array(rows, np.int64), np.empty(0, np.int64)))
    found = []
    for cells in numbers:
        # The parts of a compound amount or a range are fields that share one printed cell.
        place = cells.groupby(["print_block", "print_row", "print_column"]).ngroup().to_numpy()
        printed = cells.iloc[np.unique(place, return_index=True)[1]]
        row = printed.groupby(["print_block", "print_row"]).ngroup().to_numpy()
        own = Stream([_key(text) for text in printed["shown"]], row, printed["print_column"].to_numpy())
        first, last = (ends[place].tolist() for ends in match(own, index)) if len(cells) else ([], [])
        copies = [
            (cell, document.source, lines[start], " ".join(texts[start : end + 1]))
            for cell, start, end in zip(cells.index, first, last, strict=True)
            if start >= 0
        ]
        found.append(pd.DataFrame(copies, columns=list(COPY_COLUMNS)))
    return found


def _number_cells(table: Table) -> pd.DataFrame:
    names = [column.name for column in table.recipe.columns if not column.is_text]
    return table.cells[table.cells["field"].isin(names)]


def _key(text: str) -> str:
    """The digits, less the zeros at either end, which a spreadsheet may drop or add."""
    digits = re.sub("[^0-9]", "", text)
    return digits.strip("0") or digits[:1]


def _numbers_of(document: Document, spaced: set[str]) -> tuple[list[str], list[int], list[int]]:
    """The text, line and row of each number. Words are joined where a cell has their digits, spaced."""
    tokens = document.tokens[document.tokens["text"].str.contains("[0-9]")]
    tokens = tokens[tokens["text"].str.count("[A-Za-z]") <= _MOST_LETTERS]
    texts, rows, columns = (tokens[name].tolist() for name in ("text", "row", "column"))
    lines = document.locate(tokens["line"].to_numpy(), tokens["start"].to_numpy(), texts)[0].tolist()
    starts, joined, at = [], [], 0
    while at < len(texts):
        sizes = range(_MOST_WORDS, 1, -1) if spaced and columns[at] == UNPLACED else ()
        whole = (
            n
            for n in sizes
            if rows[at : at + n] == [rows[at]] * n and _key("".join(texts[at : at + n])) in spaced
        )
        size = next(whole, 1)
        starts.append(at)
        joined.append(" ".join(texts[at : at + size]))
        at += size
    return joined, [lines[at] for at in starts], [rows[at] for at in starts]
