"""Tiny inline tables, taken through the real reader, layout and judgement."""

import tempfile
from pathlib import Path

from comrie.layout import transcribe
from comrie.localize import localize
from comrie.model.recipe import TableRecipe
from comrie.readers import read_document

STEP = {"kind": "step", "field": "x"}


def smooth(*fields):
    return {"kind": "smooth", "fields": fields, "along": "x"}


def transcribed(rows, columns, checks=(), key=()):
    """`rows` are lists of cell texts, and `columns` maps each name to its other keys."""
    recipe = TableRecipe(
        file="t.txt",
        key=key,
        columns=[{"name": name, **keys} for name, keys in columns.items()],
        layout={"blocks": [{"rows": (1, len(rows)), "panels": [{"fields": list(columns)}]}]},
        checks=checks,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "t.txt")
        path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
        return transcribe(read_document(path, "t.txt"), recipe, "s/t")


def printed(function, xs, decimals):
    return [[f"{x:g}", f"{function(x):.{decimals}f}"] for x in xs]


def judged_curve(rows, decimals, decisions=(), **keys):
    columns = {"x": {}, "y": {"decimals": decimals, **keys}}
    return localize(transcribed(rows, columns, [STEP, smooth("y")]), decisions)


def findings(table):
    return [(f.line, f.raw, f.severity.value, f.code, f.proposal) for f in table.findings]


def cell(table, line, field):
    cells = table.cells
    return cells[(cells["line"] == line) & (cells["field"] == field)].iloc[0]
