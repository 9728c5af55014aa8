"""Pages of boxes, written out as lines and tokens: tabs between cells, spaces between words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie import limits
from comrie.model.document import SCAN_COLUMNS, TOKEN_COLUMNS, UNPLACED
from comrie.readers.base import Content
from comrie.readers.boxes.cells import filled_out
from comrie.readers.boxes.columns import find_tables
from comrie.readers.boxes.direction import by_direction
from comrie.readers.boxes.lines import Lean, visual_lines, without_rules
from comrie.readers.boxes.words import Page, TableCell

# A gap of this many of the page's usual steps between lines is written as an empty line.
_PARAGRAPH_GAP = 2.5


class _VisualLine(NamedTuple):
    level: float
    cells: Sequence[TableCell]
    block: int = UNPLACED


def write_out(pages: Sequence[Page]) -> Content:
    import pandas as pd

    limits.PAGES.check(len(pages))
    texts: list[str] = []
    records = []
    blocks = 0
    parts = ((number, *part) for number, page in enumerate(pages, 1) for part in by_direction(page))
    for number, turn, page in parts:
        lines = _lines(page, blocks)
        blocks += len(page.tables)
        steps = np.diff([line.level for line in lines])
        gaps = steps > _PARAGRAPH_GAP * np.median(steps) if len(steps) else []
        for line, after_gap in zip(lines, [number > 1 or bool(texts), *gaps], strict=False):
            texts += [""] * bool(after_gap)
            separator = " " if line.cells[0].column == UNPLACED else "\t"
            texts.append(separator.join(cell.word.text for cell in line.cells))
            start = 0
            for (text, box, confidence, _), column, span, heading in line.cells:
                place = (len(texts), start, line.block, len(texts), column, span, heading, number)
                records.append((text, *place, *map(round, box), confidence, turn))
                start += len(text) + len(separator)
            limits.CELLS.check(len(records))
    tokens = pd.DataFrame(records, columns=[*TOKEN_COLUMNS, *SCAN_COLUMNS, "turn"])
    types = dict.fromkeys(tokens.columns, "int64") | {"text": "str", "heading": "bool"}
    tokens = tokens.astype(types | {"ocr_confidence": "float64"})
    return Content(texts, tokens.assign(ocr_confidence=tokens["ocr_confidence"].clip(0, 1)))


def _lines(page: Page, first_block: int) -> list[_VisualLine]:
    lean = Lean.of([word for run in page.runs for word in run])
    visual = visual_lines(without_rules(page.runs, lean), lean)
    placed = find_tables(visual, lean)
    paragraphs = [
        [_VisualLine(lean.level(words), placed.get(index) or [TableCell(word, UNPLACED) for word in words])]
        for index, words in enumerate(visual)
    ]
    paragraphs += (
        [_VisualLine(lean.level([cell.word for cell in row]), row, block) for row in filled_out(table)]
        for block, table in enumerate(page.tables, first_block)
    )
    return [line for lines in sorted(paragraphs, key=lambda lines: lines[0].level) for line in lines]
