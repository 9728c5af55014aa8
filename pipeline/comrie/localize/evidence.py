"""Gather, for each questioned cell, all that bears on it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from comrie.constraints.base import Constraint
from comrie.localize.likelihood import CellExpectation
from comrie.localize.parsed import ParsedCells
from comrie.localize.weighing import CellEvidence
from comrie.model.arrays import Ints, Mask
from comrie.model.evidence import Expectation
from comrie.notations import notation_for

_BESIDE = {-1: "to its left", 1: "to its right", -2: "to its left", 2: "to its right"}


class EvidenceFinder:
    def __init__(self, parsed: ParsedCells, outside: Sequence[Expectation]) -> None:
        self._parsed = parsed
        self._table = parsed.table
        self._outside = outside

    def gather(
        self, questioned: Mask, constraints: Sequence[Constraint]
    ) -> Iterator[tuple[int, CellEvidence]]:
        parsed, table, asked = self._parsed, self._table, np.flatnonzero(questioned)
        if not len(asked):
            return
        expectations = _by_cell(
            [*(found for each in constraints for found in each.expect(asked)), *self._outside]
        )
        texts = np.full(len(questioned), "", object)
        placed = asked[~table.array("unplaced")[asked].astype(bool)]
        texts[placed] = table.cells["shown"].array.take(placed).tolist()
        rereads = table.cells["reread"].fillna("").to_numpy() if "reread" in table.cells else None
        confidences = table.array("ocr_confidence") if "ocr_confidence" in table.cells else None
        for name, members in parsed.fields.items():
            cells = members[questioned[members]]
            if not len(cells):
                continue
            rows = table.array("row")[cells]
            notation = notation_for(table.recipe.column(name))
            facts = zip(
                texts[cells].tolist(),
                parsed.reading[cells].tolist(),
                parsed.inherited[cells].tolist(),
                parsed.resolution[cells].tolist(),
                (tuple(expectations[cell]) for cell in cells.tolist()),
                self._twins(name, cells, rows),
                [""] * len(cells) if rereads is None else rereads[cells].tolist(),
                [np.nan] * len(cells) if confidences is None else confidences[cells].tolist(),
                [bool((parsed.likeliest[members] < 0).any())] * len(cells),
                parsed.evident[cells].tolist(),
                strict=True,
            )
            yield from zip(cells.tolist(), (CellEvidence(notation, *fact) for fact in facts), strict=True)

    @cached_property
    def _print_order(self) -> tuple[Ints, Ints]:
        order = np.lexsort([self._table.array(name) for name in ("print_column", "print_row", "print_block")])
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return order, rank

    def _twins(self, name: str, cells: Ints, rows: Ints) -> list[str]:
        reading, twins = self._parsed.reading, np.full(len(cells), "", object)
        column = np.append(self._table.by_row(name, reading), np.nan)
        for step, where in ((1, "below it"), (-1, "above it")):
            twins[column[rows + step] == reading[cells]] = where
        order, rank = self._print_order
        print_row = self._table.array("print_row")
        for step, where in reversed(_BESIDE.items()):
            other = order.take(rank[cells] + step, mode="clip")
            same = (
                (other != cells) & (print_row[other] == print_row[cells]) & (reading[other] == reading[cells])
            )
            twins[same] = where
        return list(twins)


def _by_cell(stated: Iterable[Expectation]) -> dict[int, list[CellExpectation]]:
    expectations = defaultdict(list)
    for found in stated:
        trust = (
            np.broadcast_to(part, len(found.cells)) for part in (found.weight, found.bumpy, found.leeway)
        )
        traits = (found.is_bound, found.is_count, found.is_inexact, found.joint)
        usable = np.isfinite(found.spread) & (found.spread > 0) & (found.low <= found.high)
        columns = (
            part[usable].tolist() for part in (found.cells, found.low, found.high, found.spread, *trust)
        )
        for cell, *numbers in zip(*columns, strict=True):
            expectations[cell].append(CellExpectation._make((found.code, found.basis, *numbers, *traits)))
    return expectations
