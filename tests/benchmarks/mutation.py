"""Test the promise of a margin: change a cell by just over it, and count the changes that raise no finding.

The corpus is checked by its recipes. Generated tables, and any files that are named, are changed in their
text and checked again with no recipe.
"""

import argparse
import random
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from comrie.localize import localize
from comrie.notations import notation_for
from comrie.pipeline import build_sources, check_file

from . import functions

ROOT = Path(__file__).parents[2]


def smooth_table(seed):
    numbers = np.random.default_rng(seed)
    columns = functions.FAMILIES[seed % len(functions.FAMILIES)](numbers, int(numbers.integers(20, 45)))
    return list(
        zip(*([column.heading, *(text for text, _ in column.cells())] for column in columns), strict=True)
    )


def summed_table(seed):
    """Exact or rounded parts, with totals below, beside or both, and perhaps a column of shares."""
    numbers = np.random.default_rng(seed)
    parts = numbers.lognormal(8, 1, (numbers.integers(4, 25), numbers.integers(2, 6)))
    parts = parts if seed % 2 else parts.round()
    headings, labels = (
        [f"Class {letter}" for letter in "ABCDE"[: parts.shape[1]]],
        [f"Parish {chr(65 + at)}" for at in range(len(parts))],
    )
    if seed % 3:
        parts, headings = np.c_[parts, parts.sum(axis=1)], [*headings, "Total"]
    if seed % 3 != 1:
        parts, labels = np.r_[parts, [parts.sum(axis=0)]], [*labels, "Total"]
    rows = [[label, *(f"{value:,.0f}" for value in row)] for label, row in zip(labels, parts, strict=True)]
    if seed % 6 == 0:
        headings.append("Per cent")
        rows = [
            [*row, f"{100 * part / parts[-1, 0]:.2f}"] for row, part in zip(rows, parts[:, 0], strict=True)
        ]
    return [["Place", *headings], *rows]


def write_table(rows, path):
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    return path


def alarms(*tables):
    found = (finding for table in tables for finding in table.findings)
    # A text that is taken for a misread dash gets only a note, but its value is not published.
    found = (f for f in found if f.severity != "note" or f.code == "misread-dash")
    return {
        (f.code, f.line, f.field, f.proposal, f.raw * (f.severity == "note")) for f in found if not f.decided
    }


def changes(table, count, chance):
    """Some cells, each with the text of a value one last digit past its margin."""
    # A text that holds two values, as a position does, cannot be replaced by one of them.
    cells = table.cells.drop_duplicates(["line", "start"], keep=False)
    pool = cells.index[cells["margin"].notna() & cells["status"].isin(["ok", "normalized"])].tolist()
    for cell in cells.loc[chance.sample(pool, min(count, len(pool)))].itertuples():
        notation = notation_for(table.recipe.column(cell.field))
        wanted = round(cell.value + chance.choice((1, -1)) * (cell.margin + cell.resolution), 10)
        read = notation.read(text := notation.format(wanted))
        if read is not None and abs(read - wanted) < cell.resolution / 2 and not notation.is_short(text):
            yield cell, text


def outcome(table, cell, text, after, known):
    """None if the change was caught: by a new finding, or by reading the text as the old value."""
    values = [
        v
        for t in after
        for v in t.cells["value"][(t.cells["line"] == cell.line) & (t.cells["start"] == cell.start)]
    ]
    if alarms(*after) - known or cell.value in values:
        return None
    return f"{table.name}:{cell.line}: {cell.raw} to {text}, margin {cell.margin:g} by {cell.checked_by}"


def with_recipe(table, count, chance):
    """An outcome for each change. Relations have a mutation test of their own."""
    placed = replace(table, cells=table.cells.drop(columns=["margin", "checked_by"]), findings=())
    alone = localize(placed, table.decisions)
    for cell, text in changes(alone, count, chance):
        changed = placed.cells.copy()
        changed.loc[cell.Index, ["raw", "shown"]] = text
        yield outcome(
            table, cell, text, [localize(replace(placed, cells=changed), table.decisions)], alarms(alone)
        )


def with_no_recipe(path, count, chance):
    tables, lines = check_file(path).tables, path.read_text(encoding="utf-8").split("\n")
    with tempfile.TemporaryDirectory() as folder:
        for table in tables:
            for cell, text in changes(table, count, chance):
                line = lines[cell.line - 1]
                changed = line[: cell.start] + text + line[cell.start + len(cell.raw) :]
                copy = Path(folder, path.name)
                copy.write_text(
                    "\n".join([*lines[: cell.line - 1], changed, *lines[cell.line :]]), encoding="utf-8"
                )
                yield outcome(table, cell, text, check_file(copy).tables, alarms(*tables))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="+", help="corpus, smooth, summed, or a text file")
    parser.add_argument("--cells", type=int, default=20, help="for each table")
    parser.add_argument("--tables", type=int, default=50, help="of each generated kind")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chance, folder = random.Random(args.seed), tempfile.TemporaryDirectory()
    for what in args.what:
        if what == "corpus":
            results = build_sources(ROOT, sorted(path.parent.name for path in ROOT.glob("raw/*/source.toml")))
            runs = (with_recipe(table, args.cells, chance) for result in results for table in result.tables)
        elif make := {"smooth": smooth_table, "summed": summed_table}.get(what):
            seeds = range(args.seed, args.seed + args.tables)
            paths = (write_table(make(seed), Path(folder.name, f"{what}-{seed}.tsv")) for seed in seeds)
            runs = (with_no_recipe(path, args.cells, chance) for path in paths)
        else:
            runs = [with_no_recipe(Path(what), args.cells, chance)]
        total = Counter()
        for escape in (each for run in runs for each in run):
            total.update(changed=1, escaped=escape is not None)
            print(escape or "", end="\n" if escape else "", flush=True)
        print(f"{what}: {total['escaped']} of {total['changed']} changes escaped", flush=True)


if __name__ == "__main__":
    main()
