"""Tell a dash that OCR read as junk from a value that it lost."""

import numpy as np

from comrie.localize.numbers import status_of
from comrie.localize.policy import POLICY
from comrie.localize.results import Results
from comrie.localize.rounds import Rounds
from comrie.localize.weighing import Posterior
from comrie.model.finding import Severity, Status
from comrie.model.table import NO_CELL

# A repair dearer than about one slip explains junk no better than a dash does.
_PLAUSIBLE = 6.0
# With no prediction to bear it out, a reading must have all its marks: `600` is not 6:00.
_PLAUSIBLE_UNAIDED = 3.0


def blank_misread_dashes(results: Results, rounds: Rounds) -> None:
    """Junk is a dash where the series has stopped or has dashes beside it; between two values it is lost."""
    parsed = results.parsed
    recipe, values = parsed.table.recipe, parsed.values(rounds.values)
    for name in (name for name in parsed.fields if recipe.column(name).dashes):
        by = recipe.series_of(name)
        rows, _, series = values.series(None, by or ())
        cells = values.cells(name)[rows]
        junk = np.array([_is_junk(rounds.posteriors.get(cell)) for cell in cells.tolist()], bool)
        empty = (cells == NO_CELL) | parsed.blank[cells]
        places = np.flatnonzero(junk)
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else ():
            sides = (run[0] - 1, run[-1] + 1)
            enclosed = all(
                0 <= at < len(rows) and series[at] == series[run[0]] and not empty[at] for at in sides
            )
            for cell in [] if by is not None and enclosed else cells[run].tolist():
                results.set(cell, Status.BLANK)
                results.proposal[cell] = results.confidence[cell] = np.nan
                sentence = (
                    f"the text {results.raw(cell)!r} fits nothing here, and is taken for a misread dash."
                )
                results.report(cell, Severity.NOTE, "misread-dash", sentence)


def _is_junk(posterior: Posterior | None) -> bool:
    if posterior is None or not posterior.evidence.raw:
        return False
    evidence, best = posterior.evidence, posterior.best
    if np.isfinite(evidence.reading) and evidence.notation.column.allows(evidence.reading):
        return False
    if best is None or best.probability < POLICY.worth_proposing:
        return True
    predicted = bool(evidence.predictions)
    if predicted and status_of(posterior) is Status.NORMALIZED:
        return False
    return evidence.notation.misread_cost(best.value, evidence.raw) > (
        _PLAUSIBLE if predicted else _PLAUSIBLE_UNAIDED
    )
