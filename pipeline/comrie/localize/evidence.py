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
        parsed, frame, asked = self._parsed, self._table.cells, np.flatnonzero(questioned)
        if not len(asked):
            return
        expectations = _by_cell(
            [*(found for each in constraints for found in each.expect(asked)), *self._outside]
        )
        for name, members in parsed.fields.items():
            cells = members[questioned[members]]
            if not len(cells):
                continue
            rows = frame["row"].to_numpy(np.int64)[cells]
            notation = notation_for(self._table.recipe.column(name))
            chosen = frame.take(cells)
            facts = zip(
                chosen["shown"].mask(chosen["unplaced"].astype(bool), "").tolist(),
                parsed.reading[cells].tolist(),
                parsed.inherited[cells].tolist(),
                parsed.resolution[cells].tolist(),
                (tuple(expectations[cell]) for cell in cells.tolist()),
                self._twins(name, cells, rows),
                chosen["reread"].fillna("").tolist() if "reread" in chosen else [""] * len(cells),
                chosen["ocr_confidence"].tolist() if "ocr_confidence" in chosen else [np.nan] * len(cells),
                [bool((parsed.likeliest[members] < 0).any())] * len(cells),
                parsed.evident[cells].tolist(),
                strict=True,
            )
            yield from zip(cells.tolist(), (CellEvidence(notation, *fact) for fact in facts), strict=True)

    @cached_property
    def _print_order(self) -> tuple[Ints, Ints]:
        frame = self._table.cells
        order = np.lexsort([frame[name].to_numpy() for name in ("print_column", "print_row", "print_block")])
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return order, rank

    def _twins(self, name: str, cells: Ints, rows: Ints) -> list[str]:
        reading, twins = self._parsed.reading, np.full(len(cells), "", object)
        column = np.append(self._table.by_row(name, reading), np.nan)
        for step, where in ((1, "below it"), (-1, "above it")):
            twins[column[rows + step] == reading[cells]] = where
        order, rank = self._print_order
        print_row = self._table.cells["print_row"].to_numpy()
        for step, where in reversed(_BESIDE.items()):
            other = order[np.clip(rank[cells] + step, 0, len(order) - 1)]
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
