"""A table is placed from displayed text, and published with the file's own text and positions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from comrie.model.document import Document
from comrie.model.table import Table
from comrie.model.texts import text_column


def with_file_positions(table: Table, document: Document) -> Table:
    """`shown` keeps the displayed text. `raw`, lines, starts and boxes become those of the file."""
    cells = _in_file(table.cells, "raw", document)
    if "turn" in document.tokens:
        cells = _on_page(cells, document)
    table = replace(table, cells=cells, scan=document.scan)
    if not document.source_maps:
        return table
    findings = list(table.findings)
    for at, finding in enumerate(findings):
        if finding.line is not None:
            shown = pd.DataFrame({"line": [finding.line], "start": finding.start or 0, "raw": finding.raw})
            findings[at] = replace(finding, **_in_file(shown, "raw", document).to_dict("records")[0])
    set_aside = _in_file(table.set_aside, "text", document)
    return replace(table, lines=document.file_lines, set_aside=set_aside, findings=tuple(findings))


def _in_file(frame: pd.DataFrame, text: str, document: Document) -> pd.DataFrame:
    if not document.source_maps:
        return frame
    lines, starts, texts = document.locate(
        frame["line"].to_numpy(), frame["start"].to_numpy(), frame[text].tolist()
    )
    return frame.assign(line=lines, start=starts, **{text: text_column(texts)})


def _on_page(cells: pd.DataFrame, document: Document) -> pd.DataFrame:
    edges = ["left", "top", "right", "bottom"]
    turns = np.zeros(len(document.lines) + 1, np.int64)
    turns[document.tokens["line"]] = document.tokens["turn"]
    cells = cells.assign(turn=turns[cells["line"]])
    for count in range(cells["turn"].max()):
        turned = cells["turn"] > count
        left, top, right, bottom = cells.loc[turned, edges].to_numpy().T
        cells.loc[turned, edges] = np.column_stack([top, -right, bottom, -left])
    return cells
