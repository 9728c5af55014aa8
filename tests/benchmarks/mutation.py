"""Test the promise of a margin: change a cell by just over it, and count the changes that raise no finding.

usage: python -m benchmarks.mutation [--cells N] [--seed N] [FILE...]     (from tests/; by default the corpus)
"""

import argparse
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

from comrie.localize import localize
from comrie.notations import notation_for
from comrie.pipeline import build_sources, check_file

ROOT = Path(__file__).parents[2]


def alarms(table):
    return {
        (f.code, f.line, f.field, f.proposal)
        for f in table.findings
        if f.severity != "note" and not f.decided
    }


def changed_text(table, cell, chance):
    """The cell as its column would print a value one last digit past its margin; None if it cannot."""
    field, value, margin, unit = table.cells.loc[cell, ["field", "value", "margin", "resolution"]]
    notation = notation_for(table.recipe.column(field))
    wanted = round(value + chance.choice((1, -1)) * (margin + unit), 10)
    text = notation.format(wanted)
    read = notation.read(text)
    return (
        text if read is not None and abs(read - wanted) < unit / 2 and not notation.is_short(text) else None
    )


def escapes(table, count, chance):
    """Change one cell at a time. Returns how many were tried, and a line for each that went unnoticed."""
    alone = localize(replace(table, findings=()), table.decisions)
    cells, known = alone.cells, alarms(alone)
    pool = cells.index[cells["margin"].notna() & cells["status"].isin(["ok", "normalized"])].tolist()
    tried, missed = 0, []
    for cell in chance.sample(pool, min(count, len(pool))):
        if (text := changed_text(alone, cell, chance)) is None:
            continue
        changed = cells.copy()
        changed.loc[cell, ["raw", "shown"]] = text
        after = localize(
            replace(table, cells=changed.drop(columns=["margin", "checked_by"]), findings=()), table.decisions
        )
        tried += 1
        # A changed text may also be read back as the old value, which is no escape.
        if not alarms(after) - known and after.cells["value"][cell] != cells["value"][cell]:
            field, line, raw, margin, by = cells.loc[cell, ["field", "line", "raw", "margin", "checked_by"]]
            missed.append(
                f"{table.name}:{line} {field}: {raw} to {text}, with a margin of {margin:g} by {by}"
            )
    return tried, missed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--cells", type=int, default=40, help="for each table")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    sources = sorted(path.name for path in (ROOT / "raw").iterdir() if path.is_dir())
    results = map(check_file, args.files) if args.files else build_sources(ROOT, sources)
    chance, total = random.Random(args.seed), Counter()
    for table in (table for result in results for table in result.tables):
        tried, missed = escapes(table, args.cells, chance)
        total.update(changed=tried, escaped=len(missed))
        print(*missed, sep="\n", end="\n" * bool(missed), flush=True)
    print(dict(total))


if __name__ == "__main__":
    main()
