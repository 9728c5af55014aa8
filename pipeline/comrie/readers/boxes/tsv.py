"""Tesseract's TSV: a row for each page, block, paragraph, line and word."""

import math
import re
from collections import defaultdict

from comrie.limits import ContentError
from comrie.readers.boxes.words import Box, Page, Word, numbers, words_along

_HEADER = "level page_num block_num par_num line_num word_num left top width height conf text"
_NUMBERS = len(_HEADER.split()) - 1
_PAGE_LEVEL, _WORD_LEVEL = 1, 5


def read(text: str) -> list[Page]:
    header, *rows = re.split(r"\r\n?|\n", text)
    if header.split() != _HEADER.split():
        raise ContentError("this is not Tesseract's TSV", f"Its first line should name: {_HEADER}.", 1)
    sizes: dict[float, tuple[float, float]] = {}
    runs: dict[float, dict[tuple[float, ...], list[Word]]] = defaultdict(lambda: defaultdict(list))
    for line, row in enumerate(rows, 2):
        if not row.strip():
            continue
        # The text is never quoted, so this is not CSV.
        fields = row.split("\t", _NUMBERS)
        level, page, *run, _, left, top, width, height, percent = numbers(fields[:_NUMBERS], _NUMBERS, line)
        sizes.setdefault(page, (width, height) if level == _PAGE_LEVEL else (0, 0))
        if level == _WORD_LEVEL:
            box, confidence = Box.sized(left, top, width, height), percent / 100 if percent >= 0 else math.nan
            runs[page][tuple(run)] += words_along("".join(fields[_NUMBERS:]), box, confidence)
    return [Page(size, list(runs[page].values())) for page, size in sizes.items()]
