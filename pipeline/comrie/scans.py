"""Validation with a second reading of the flagged cells from their page image."""

from collections.abc import Sequence
from dataclasses import replace

from comrie.localize import judge
from comrie.model.decision import Decision
from comrie.model.evidence import Expectation
from comrie.model.finding import Status
from comrie.model.table import Table


def judge_with_image(
    placed: Table, decisions: Sequence[Decision] = (), outside: Sequence[Expectation] = ()
) -> Table:
    table = judge(placed, decisions, outside)
    flagged = table.cells.index[table.cells["status"].isin((Status.SUSPECT, Status.LOST, Status.DOUBTFUL))]
    if table.scan is None or flagged.empty:
        return table
    from comrie.readers.crops import read_again

    second = read_again(placed, flagged)
    cells = placed.cells.assign(reread=[second.get(cell, "") for cell in placed.cells.index])
    return judge(replace(placed, cells=cells), decisions, outside)
