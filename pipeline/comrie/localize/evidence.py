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
from comrie.model.table import NO_CELL
from comrie.notations import notation_for

# Where a twin is looked for, in order, and what each place is called.
_BESIDE, _ABOVE_AND_BELOW = np.array([[-1], [1], [-2], [2]]), np.array([[-1], [1]])
_WHERE = (*("to its left", "to its right") * 2, "above it", "below it", "")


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
        reading, print_row, (order, rank) = (
            self._parsed.reading,
            self._table.array("print_row"),
            self._print_order,
        )
        beside = order.take(rank[cells] + _BESIDE, mode="clip")
        in_row = (beside != cells) & (print_row[beside] == print_row[cells])
        ids, near = self._table.ids[name], rows + _ABOVE_AND_BELOW
        around = ids.take(near, mode="clip")
        in_column = (near >= 0) & (near < len(ids)) & (around != NO_CELL)
        same = np.concatenate([in_row, in_column]) & (
            reading[np.concatenate([beside, around])] == reading[cells]
        )
        return [_WHERE[at] for at in np.where(same.any(axis=0), same.argmax(axis=0), -1).tolist()]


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
