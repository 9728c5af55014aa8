"""Small tables of invented amounts, checked in this process."""

import csv

import numpy as np

from comrie.adding import add_file
from comrie.files.decisions import write_decisions
from comrie.pipeline import CheckOptions, build_source, check_file

PLACES = [start + end for end in ("by", "ton", "ham", "ley") for start in ("Ash", "Col", "Dun", "Fen", "Ol")]
CROPS = ["Wheat", "Barley", "Oats", "Rye", "Beans"]


def amounts(seed=0, rows=9, columns=3, low=1000, high=9999):
    return np.random.default_rng(seed).integers(low, high, (rows, columns))


def labelled(numbers, labels=PLACES, headings=CROPS):
    rows = [[label, *row] for label, row in zip(labels, np.asarray(numbers).tolist(), strict=False)]
    return [["District", *headings[: len(rows[0]) - 1]], *rows]


def cross_footed(parts, total="Total"):
    """Line n of the file is row n - 1 of the result."""
    across = np.c_[parts, parts.sum(axis=1)]
    whole = np.r_[across, [across.sum(axis=0)]]
    return labelled(whole, [*PLACES[: len(parts)], total], [*CROPS[: parts.shape[1]], total])


def saved(folder, rows):
    path = folder / "table.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def checked(folder, rows):
    (table,) = check_file(saved(folder, rows)).tables
    return table


def added_and_run(folder, rows):
    add_file(folder, "book", saved(folder, rows), CheckOptions())
    return rebuilt(folder)


def rebuilt(folder, *decisions):
    if decisions:
        write_decisions(folder / "raw" / "book" / "decisions.csv", decisions)
    (table,) = build_source(folder, "book").tables
    return table


def declared(folder, rows, *checks):
    """Run a recipe that has these checks. Its columns are named by the first row."""
    names, source = [name.lower() for name in rows[0]], folder / "raw" / "book"
    columns = [f'{{ name = "{names[0]}", notation = "text" }}', *(f'{{ name = "{n}" }}' for n in names[1:])]
    written = [f'{{ kind = "sum", {check} }}' for check in checks]
    source.mkdir(parents=True, exist_ok=True)
    saved(source, rows)
    (source / "source.toml").write_text(
        'format = 1\n[citation]\ntitle = "Book"\n[tables.table]\nfile = "table.csv"\n'
        f"columns = [{', '.join(columns)}]\n"
        f"checks = [{', '.join(written)}]\n"
        f"layout.blocks = [{{ rows = [2, {len(rows)}], panels = [{{ fields = {names} }}] }}]\n"
    )
    return rebuilt(folder)


def alarms(table):
    return [(f.code, f.line, f.raw, f.proposal) for f in table.findings if f.severity != "note"]


def sums(table):
    found = (check for check in table.recipe.checks if check.kind == "sum")
    return [(check.total, *check.parts, *(f"less {term}" for term in check.less)) for check in found]


def cell(table, line, field):
    cells = table.cells
    return cells[(cells["line"] == line) & (cells["field"] == field)].iloc[0]
