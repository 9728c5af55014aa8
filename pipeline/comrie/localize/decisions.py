"""Match decisions to the cells that they decide."""

import math
from collections.abc import Sequence

import numpy as np

from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.table import Table


def refusal(decision: Decision, cause: str, remedy: str) -> InputError:
    return InputError(decision.file, cause, remedy, decision.file_line)


def match_decisions(table: Table, decisions: Sequence[Decision]) -> dict[int, Decision]:
    """This table's decisions by cell. One whose cell or text has gone may no longer be true, so it stops."""
    own = [d for d in decisions if d.table in (table.name, table.name.rpartition("/")[2])]
    if not own:
        return {}
    frame = table.cells
    near = frame[np.isin(frame["line"].to_numpy(), [decision.line for decision in own])]
    places: dict[tuple[str, int, int], list[int]] = {}
    for cell, *place in zip(near.index, near["field"], near["line"], near["start"], strict=True):
        places.setdefault((place[0], place[1], place[2]), []).append(cell)
    matched: dict[int, Decision] = {}
    for decision in own:
        where = f"{decision.field} at {table.source}:{decision.line}, character {decision.start}"
        cells = places.get((decision.field, decision.line, decision.start), [])
        cell = next((cell for cell in cells if frame["raw"].iat[cell] == decision.raw), None)
        if cell is None:
            now = f"it now reads {frame['raw'].iat[cells[0]]!r}" if cells else "there is no such cell now"
            cause = f"stale decision: it is about {decision.raw!r}, the {where}, but {now}"
            raise refusal(decision, cause, "Delete this row, or decide the cell again.")
        if cell in matched and matched[cell] != decision:
            cause = f"the {where} is also decided on line {matched[cell].file_line}"
            raise refusal(decision, cause, "Keep one of the two rows.")
        matched[cell] = decision
    return matched


def decided_number(decision: Decision, reading: float) -> float:
    """The value that a decision gives a cell of numbers; NaN for a blank."""
    if decision.action == "blank":
        return math.nan
    if decision.action == "confirm":
        if math.isnan(reading):
            cause = f"{decision.raw!r} has no reading to confirm"
            raise refusal(decision, cause, "Give a value with the action `correct`, or use `blank`.")
        return reading
    try:
        value = float(decision.value)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in decision.value:
        cause = f"the value {decision.value!r} is not a number"
        raise refusal(decision, cause, "Write a plain number in the column's unit, such as 576.6 for 9:36.6.")
    return value
