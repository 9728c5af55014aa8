"""Tell a dash that OCR read as junk from a value that it lost."""

import numpy as np

from comrie.localize.numbers import status_of
from comrie.localize.policy import POLICY
from comrie.localize.rounds import Inquiry
from comrie.localize.verdicts import Verdicts
from comrie.localize.weighing import Weighing
from comrie.model.finding import Severity, Status
from comrie.model.table import NO_CELL

# A repair dearer than about one slip explains junk no better than a dash does.
_PLAUSIBLE = 6.0
# With no prediction to bear it out, a reading must have all its marks: `600` is not 6:00.
_PLAUSIBLE_UNAIDED = 3.0


def blank_misread_dashes(verdicts: Verdicts, inquiry: Inquiry) -> None:
    """Junk is a dash where the series has stopped or has dashes beside it; between two values it is lost."""
    readout = verdicts.readout
    recipe, values = readout.table.recipe, readout.values(inquiry.values)
    for name in (name for name in readout.fields if recipe.column(name).dashes):
        by = recipe.series_of(name)
        rows, _, series = values.series(None, by or ())
        cells = values.cells(name)[rows]
        junk = np.array([_is_junk(inquiry.weighings.get(cell)) for cell in cells.tolist()], bool)
        empty = (cells == NO_CELL) | readout.blank[cells]
        places = np.flatnonzero(junk)
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else ():
            sides = (run[0] - 1, run[-1] + 1)
            enclosed = all(
                0 <= at < len(rows) and series[at] == series[run[0]] and not empty[at] for at in sides
            )
            for cell in [] if by is not None and enclosed else cells[run].tolist():
                verdicts.set(cell, Status.BLANK)
                verdicts.proposal[cell] = verdicts.confidence[cell] = np.nan
                evidence = (
                    f"the text {verdicts.raw(cell)!r} fits nothing here, and is taken for a misread dash."
                )
                verdicts.report(cell, Severity.NOTE, "misread-dash", evidence)


def _is_junk(weighing: Weighing | None) -> bool:
    if weighing is None or not weighing.case.raw:
        return False
    case, best = weighing.case, next(iter(weighing.candidates), None)
    if np.isfinite(case.reading) and case.notation.column.allows(case.reading):
        return False
    if best is None or best.probability < POLICY.worth_proposing:
        return True
    predicted = any(clue.is_prediction for clue in case.clues)
    if predicted and status_of(weighing) is Status.NORMALIZED:
        return False
    return case.notation.misread_cost(best.value, case.raw) > (
        _PLAUSIBLE if predicted else _PLAUSIBLE_UNAIDED
    )
