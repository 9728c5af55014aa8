"""Cut a strip's sheet into cells, and into the rows of the clean table that each panel gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comrie.layout import leftovers
from comrie.layout.debris import find_debris
from comrie.layout.sheet import Sheet
from comrie.layout.strips import Strip
from comrie.model.arrays import Ints, Mask


@dataclass(frozen=True)
class PanelRows:
    """For each row that a panel gives: its printed row, its turn within a merged line, and its cells."""

    panel: int
    rows: Ints
    turns: Ints
    cells: dict[str, Ints]


@dataclass(frozen=True)
class Cut:
    # The tokens that are cells, with `field` as a position among the recipe's columns,
    # `sheet_row` and `turn` as in PanelRows, and `print_column`.
    cells: pd.DataFrame
    panels: list[PanelRows]
    # The line, start and reason of each token that was refused.
    dropped: pd.DataFrame


def cut(sheet: Sheet, strip: Strip) -> Cut:
    debris = find_debris(sheet, strip)
    exists = _rows_given(sheet, strip, debris)
    pairs = [(slot, column.name) for slot, held in enumerate(strip.columns) for column in held]
    pair_of = {pair: at for at, pair in enumerate(pairs)}
    used = np.zeros((len(sheet.rows), len(pairs)), bool)
    for panel, slots in strip.panels.items():
        used[:, [pair_of[slot, name] for name, slot in slots.items()]] |= exists[panel][:, None]
    numbered = used.cumsum().reshape(used.shape) - 1
    turns = np.arange(len(sheet.rows)) - np.searchsorted(sheet.rows, sheet.rows)
    panels = [
        PanelRows(
            panel,
            sheet.rows[exists[panel]],
            turns[exists[panel]],
            {name: numbered[exists[panel], pair_of[slot, name]] for name, slot in slots.items()},
        )
        for panel, slots in strip.panels.items()
    ]
    rows, pair = np.nonzero(used)
    position = {column.name: at for at, column in enumerate(strip.recipe.columns)}
    slot = np.array([slot for slot, _ in pairs])[pair]
    cells = sheet.tokens.take(sheet.places[rows, slot]).assign(
        field=np.array([position[name] for _, name in pairs])[pair],
        sheet_row=sheet.rows[rows],
        turn=turns[rows],
        print_column=np.array([first - 1 for first, _ in strip.spans])[slot],
    )
    return Cut(cells, panels, _dropped(sheet, np.asarray(~used.any(axis=1)), debris))


def _rows_given(sheet: Sheet, strip: Strip, debris: Mask) -> dict[int, Mask]:
    """A panel gives the rows in which it has something, and any between those that its neighbours give."""
    own = {panel: sheet.filled[:, strip.values(panel)].any(axis=1) & ~debris for panel in strip.panels}
    printed = np.logical_or.reduce(list(own.values()))
    return {
        panel: printed & np.logical_or.accumulate(rows) & np.logical_or.accumulate(rows[::-1])[::-1]
        for panel, rows in own.items()
    }


def _dropped(sheet: Sheet, unused: Mask, debris: Mask) -> pd.DataFrame:
    where = sheet.filled & unused[:, None]
    reasons = np.where(debris[np.nonzero(where)[0]], leftovers.DEBRIS, leftovers.BARE_KEY)
    return sheet.tokens[["line", "start"]].take(sheet.places[where]).assign(reason=reasons)
