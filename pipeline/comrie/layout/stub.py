"""The stub, which is the column of row labels: section headings, wrapped lines, dittos and indents."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from comrie.layout.grid import NO_TOKEN, Grid, pad
from comrie.layout.groups import ColumnGroup, width_of
from comrie.layout.sections import LabelledRow, sections
from comrie.layout.tokens import LETTER, TokenArray
from comrie.model.document import UNPLACED
from comrie.model.labels import PANDAS_EMPTY, without_leaders
from comrie.model.layout import Block, Layout
from comrie.model.table import NO_CELL, Table
from comrie.model.texts import text_column
from comrie.notations.marks import is_blank, is_ditto, plain

_DITTO_FOR_PHRASE = re.compile(r"do\.?|ditto", re.IGNORECASE)

# By printed row, the other lines of its label: those before it, those after, and the first's indent.
Wraps = dict[int, tuple[str, str, int]]


def without_label_rows(
    tokens: TokenArray, lines: Sequence[str], block: Block, layout: Layout, wraps: Wraps
) -> tuple[TokenArray, TokenArray]:
    """The rows that have cells to place, and a token for each section heading. Fills `wraps`."""
    if not layout.wrapped and "heading" not in layout.roles:
        return tokens, tokens.take(np.arange(0))
    spans = [span for span in layout.wrapped if block.rows[0] <= span[0] <= block.rows[1]]
    headings = layout.roles.get("heading", ())
    asked = np.isin(tokens["row"], [*headings, *(row for a, b in spans for row in range(a, b + 1))])
    at = np.flatnonzero(asked & (tokens.lengths > 0) & (tokens["column"] < width_of(block)))
    at = at[~tokens.matches(f"^(?:{PANDAS_EMPTY})$", at)]
    # Another table may stand to the left of this one.
    is_own = tokens["column"][at] >= min(first for panel in block.spans() for first, _ in panel) - 1
    at = at[is_own | ~np.isin(tokens["row"][at], tokens["row"][at[is_own]])]
    rows, firsts, counts = np.unique(tokens["row"][at], return_index=True, return_counts=True)
    lasts = np.where(tokens["column"][at[firsts]] == UNPLACED, firsts + counts - 1, firsts)
    phrases = tokens.spanning(lines, at[firsts], at[lasts])
    texts = dict(zip(rows.tolist(), phrases.text.to_pylist(), strict=True))
    places = zip(rows.tolist(), phrases["line"].tolist(), phrases["start"].tolist(), strict=True)
    indents = {row: _indent(lines[line - 1], start) for row, line, start in places}
    # Only a wrapped label needs them, and the pattern is slow to compile.
    is_figure = ~tokens.matches(LETTER * 2 + r"|^\.+$", at) if spans else None
    figures = np.bincount(np.searchsorted(rows, tokens["row"][at]), is_figure)
    taken = set(headings)
    for first, last in spans:
        if own := [row for row in texts if first <= row <= last]:
            kept = max(own, key=lambda row: (row in headings, figures[np.searchsorted(rows, row)], row))
            before, after = ([texts[row] for row in own if side * row > side * kept] for side in (-1, 1))
            wraps[kept] = (_joined(before), _joined(after), indents[own[0]])
            taken |= set(own) - {kept}
    is_taken = np.isin(tokens["row"], list(taken))
    if is_taken.all():
        return tokens, phrases.take(rows < 0)
    return tokens.take(~is_taken), phrases.take(np.isin(rows, headings))


def with_headings(grid: Grid, group: ColumnGroup, headings: TokenArray) -> Grid:
    """The grid with a row for each section heading, whose text is in the stub."""
    if not len(headings):
        return grid
    stub = group.recipe.layout.stub
    places = np.full((len(headings), grid.width), NO_TOKEN)
    slot = next((slot for slot, held in enumerate(group.columns) if held[0].name in stub[-1:]), 0)
    places[:, slot] = len(grid.tokens) + np.arange(len(headings))
    rows = np.append(grid.rows, headings["row"])
    order = np.argsort(rows, kind="stable")
    return pad(Grid(grid.tokens + headings, np.vstack([grid.places, places])[order], rows[order]))


def with_labels(table: Table, wraps: Wraps) -> Table:
    """Give each row its whole `label` and its `section`, and each label cell the text to read."""
    layout = table.recipe.layout
    if not layout.stub and not layout.roles:
        return replace(table, rows=table.rows.assign(label="", section=""))
    field = layout.stub[-1] if layout.stub else next(iter(table.grid))
    ids, roles = table.ids[field], table.roles
    shown = table.array("shown").copy()
    is_name = table.recipe.column(field).traits.is_name
    labels, numbers = [""] * len(ids), table.row_numbers.tolist()
    for row in np.flatnonzero((ids != NO_CELL) & (bool(layout.stub) | (roles != "data"))).tolist():
        before, after, _ = wraps.get(numbers[row], ("", "", 0))
        labels[row] = _joined([before, shown[ids[row]], after])
        if is_name:
            above = next((label for label in reversed(labels[max(row - 2, 0) : row]) if label), "")
            shown[ids[row]] = labels[row] = _without_dittos(labels[row], above)
        elif roles[row] != "data" and (roles[row] == "heading" or not labels[row][:1].isdigit()):
            # `Total` under the years is a label, and no damaged year.
            shown[ids[row]] = ""
    found = _sections(table, ids, labels, wraps) if layout.stub else [""] * len(ids)
    texts = {"role": roles, "label": labels, "section": found}
    rows = pd.DataFrame({"number": table.row_numbers} | {name: text_column(texts[name]) for name in texts})
    return replace(table, cells=table.cells.assign(shown=text_column(shown)), rows=rows)


def _sections(table: Table, ids: np.ndarray, labels: list[str], wraps: Wraps) -> list[str]:
    outer = [table.by_row(field, table.array("shown"), "") for field in table.recipe.layout.stub[:-1]]
    lines, starts = (table.array(name)[ids].tolist() for name in ("line", "start"))
    indents = [
        wraps[number][2] if number in wraps else _indent(table.lines[line - 1], start)
        for number, line, start in zip(table.row_numbers.tolist(), lines, starts, strict=True)
    ]
    roles = table.roles.tolist()
    groups = [[_joined([text]) if not is_ditto(text) else "" for text in texts] for texts in outer]
    return sections([LabelledRow(*row) for row in zip(labels, roles, indents, strict=True)], groups)


def _indent(line: str, start: int) -> int:
    before = line[:start].rstrip('"')
    return len(before) - len(before.rstrip(" \u00a0\u2003"))


def _joined(lines: Sequence[str]) -> str:
    """The lines of a label as one text, without leaders or the hyphen of a broken word."""
    label = ""
    for line in (without_leaders(plain(line)) for line in lines if line):
        if not is_blank(line) and not re.fullmatch(PANDAS_EMPTY, line):
            is_broken = re.search("[a-z]-$", label) and line[:1].islower()
            label = label[:-1] + line if is_broken else f"{label} {line}".strip()
    return label


def _without_dittos(label: str, above: str) -> str:
    """`Do., raw` takes the label above up to its comma; each ditto mark takes the word above it."""
    words, upper = label.split(), above.split()
    marks = next((at for at, word in enumerate(words) if not is_ditto(word.rstrip(",") or word)), len(words))
    if not marks or not above:
        return label
    if marks == len(words):
        return above
    if marks == 1 and "," in above and _DITTO_FOR_PHRASE.match(words[0]):
        return " ".join([above.partition(",")[0] + ",", *words[1:]])
    comma = "," * (words[marks - 1].endswith(".,") and not " ".join(upper[:marks]).endswith(","))
    return " ".join([" ".join(upper[:marks]) + comma, *words[marks:]])
