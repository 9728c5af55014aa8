"""Transcribe a few lines of text, with | for a tab."""

import tempfile
from pathlib import Path

from comrie.layout import transcribe
from comrie.model.recipe import TableRecipe
from comrie.readers import read_document


def document(text, suffix=".txt"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table" + suffix)
        path.write_text(text.replace("|", "\t"), encoding="utf-8")
        return read_document(path, path.name)


def recipe(columns, blocks, key=("x",), checks=(), **layout):
    """`columns` maps each name to the rest of its definition."""
    return TableRecipe.model_validate(
        {
            "file": "table.txt",
            "key": key,
            "columns": [{"name": name, **rest} for name, rest in columns.items()],
            "checks": checks,
            "layout": {"blocks": blocks, **layout},
        }
    )


def place(lines, columns, panels=None, rows=None, **options):
    """One block, by default of all the lines and one panel."""
    block = {"rows": rows or (1, len(lines)), "panels": panels or [{"fields": list(columns)}]}
    table = transcribe(document("\n".join(lines) + "\n"), recipe(columns, [block], **options), "test")
    assert_accounted_for(table)
    return table


def rows_of(table):
    """Each row's texts, with ? before one that is unplaced."""
    cells = table.cells
    texts = ["?" * unplaced + raw for raw, unplaced in zip(cells["raw"], cells["unplaced"], strict=True)]
    return ["|".join(texts[cell] for cell in row if cell >= 0) for row in table.grid.to_numpy()]


def aside(table):
    return [(line, text.replace("\t", "|"), reason) for line, _, text, reason in table.set_aside.to_numpy()]


def assert_accounted_for(table):
    """Every glyph is in a cell or set aside, never both, and each text stands where it is said to."""
    left = [list(line) for line in table.lines]
    cells = set(table.cells[["line", "start", "raw"]].itertuples(index=False, name=None))
    for line, start, text in [*cells, *table.set_aside[["line", "start", "text"]].to_numpy()]:
        assert text == text.strip()
        assert start <= len(left[line - 1])
        assert "".join(left[line - 1][start : start + len(text)]) == text
        left[line - 1][start : start + len(text)] = " " * len(text)
    assert not "".join(map("".join, left)).strip()
