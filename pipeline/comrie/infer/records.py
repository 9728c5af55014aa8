"""Find that a table's rows are printed on two or more lines each."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from comrie.infer.regions import InferTable, Part, Region
from comrie.infer.rows import Rows, rough_numbers
from comrie.layout.records import join_records
from comrie.model.arrays import Mask
from comrie.model.recipe import TableRecipe

_MOST_LINES = 4
_FEWEST_RECORDS = 4
_ROWS_READ = 120
_LEAST_REGULAR_SHARE = 0.8
# Differences between the lines are far smaller than the values that they are taken from.
_LEAST_SIZE_RATIO = 0.2


def in_records(rows: Rows, region: Region, infer: InferTable) -> list[TableRecipe]:
    """The region's table, if it is one, inferred from whole records if each is printed on several lines."""
    count, spans = _record_lines(rows, region)
    if count == 1:
        return [*filter(None, [infer(rows, region)])]
    above = rows.number[region.parts[0].headings[-count:]].tolist()
    heading = [(above[0], above[-1])] if above else []
    joined = Rows(join_records(rows.document, [*heading, *spans], count).document)
    part = Part(range(len(heading), len(joined)), range(len(heading)))
    if (recipe := infer(joined, replace(region, parts=[part]))) is None:
        return [*filter(None, [infer(rows, region)])]
    blocks = tuple(
        block.model_copy(update={"rows": span}) for block in recipe.layout.blocks for span in spans
    )
    layout = recipe.layout.model_copy(update={"record_lines": count, "blocks": blocks})
    return [recipe.model_copy(update={"layout": layout})]


def _record_lines(rows: Rows, region: Region) -> tuple[int, list[tuple[int, int]]]:
    """The lines of a record, and the spans of printed rows in which records follow without a fault."""
    body = region.body
    if region.split != "spaces" or len(body) < 2 * _FEWEST_RECORDS:
        return 1, []
    opens = _opens_record(rows, body)
    lengths = np.diff(np.flatnonzero(opens), append=len(body))
    count, usual = Counter(lengths.tolist()).most_common(1)[0]
    if not 1 < count <= _MOST_LINES or usual < max(_FEWEST_RECORDS, _LEAST_REGULAR_SHARE * len(lengths)):
        return 1, []
    firsts = body[np.flatnonzero(opens)[lengths == count]][:_ROWS_READ]
    if not _run_over(rows, firsts.tolist()):
        return 1, []
    # A record that has lost a line ends its span, so that the later ones stay in step.
    ends = np.flatnonzero(opens)[1:][lengths[:-1] != count]
    cuts = sorted({0, *ends.tolist(), *(np.flatnonzero(np.diff(body) > 1) + 1).tolist(), len(body)})
    return count, [(int(rows.number[body[a]]), int(rows.number[body[b - 1]])) for a, b in pairwise(cuts)]


def _opens_record(rows: Rows, body: np.ndarray) -> Mask:
    """Later lines leave the key's place empty. Without padding, only their count of words shows it."""
    first, second = body[:2]
    key_end = rows.indent[first] + len(rows.texts(first)[0])
    if rows.indent[second] >= key_end:
        return np.asarray(rows.indent[body] < key_end)
    if rows.words[first] and not rows.words[second]:
        return np.asarray(rows.words[body] > 0)
    return np.asarray((rows.filled[body] > rows.filled[second]) | (rows.filled[first] <= rows.filled[second]))


def _run_over(rows: Rows, firsts: list[int]) -> bool:
    """Whether the second lines go on with values like those of the first, and have no key of their own."""
    if np.mean(rows.words[np.add(firsts, 1)] > 0) > 1 - _LEAST_REGULAR_SHARE:
        return False
    keys = Counter(rows.texts(row + 1)[0] for row in firsts)
    is_short_by_one = np.median(rows.figures[firsts] - rows.figures[np.add(firsts, 1)]) <= 1
    if is_short_by_one and keys.most_common(1)[0][1] >= _LEAST_REGULAR_SHARE * len(firsts):
        return False
    above, below = ([rows.texts(row + turn)[-1] for row in firsts] for turn in (0, 1))
    sizes = [np.nanmedian(np.append(np.abs(rough_numbers(texts)), 0)) for texts in (above, below)]
    decimals = [np.median([len(text.partition(".")[2]) for text in texts]) for texts in (above, below)]
    return bool(
        rows.words[firsts[0]] or (decimals[0] == decimals[1] and sizes[1] >= _LEAST_SIZE_RATIO * sizes[0])
    )
