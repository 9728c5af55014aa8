"""What a page image adds to a table: a picture of each cell, and a second reading of the doubted ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from comrie.limits import ContentError
from comrie.model.finding import Status
from comrie.readers.formats import binary_format
from comrie.readers.sidecar import find_image

# `image_beside` is called while a build is planned, so all that is slow to import waits until it is used.
if TYPE_CHECKING:
    from comrie.model.decision import Decision
    from comrie.model.evidence import Expectation
    from comrie.model.reading import ReadOptions
    from comrie.model.table import Table
    from comrie.readers.ocr.crops import Place

_WORTH_ANOTHER_LOOK = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)
_PLACE_COLUMNS = ["page", "left", "top", "right", "bottom"]


def image_beside(path: Path, options: ReadOptions) -> Path | None:
    """The separate page image that reading this file also reads. Reading it reports whatever is amiss."""
    try:
        return find_image(path, options)
    except ContentError:
        return None


def judge_with_image(
    transcription: Table,
    path: Path,
    decisions: Sequence[Decision] = (),
    outside: Sequence[Expectation] = (),
) -> Table:
    """Judge a table; if its image is at hand, read the flagged cells again from it and judge once more."""
    from comrie.localize import judge

    table = judge(transcription, decisions, outside)
    image = _image_of(transcription, path)
    if image is None:
        return table
    from comrie.readers.ocr import crops, tesseract

    flagged = table.cells.index[table.cells["status"].isin(_WORTH_ANOTHER_LOOK)]
    if flagged.empty or not tesseract.is_installed():
        return table
    with _blaming(transcription.source):
        second = crops.read_again(image, _places(transcription, flagged))
    cells = transcription.cells.assign(reread=[second.get(cell, "") for cell in transcription.cells.index])
    return judge(replace(transcription, cells=cells), decisions, outside)


def crops(table: Table, path: Path, cell_positions: Iterable[int]) -> dict[int, bytes]:
    """A PNG of each of these cells as it was printed; none if no image is at hand."""
    image = _image_of(table, path)
    if image is None:
        return {}
    from comrie.readers.ocr.crops import pictures

    with _blaming(table.source):
        return pictures(image, _places(table, cell_positions))


def _image_of(transcription: Table, path: Path) -> Path | None:
    if "page" not in transcription.cells or not path.is_file():
        return None
    return path if binary_format(path) else image_beside(path, transcription.recipe.read)


def _places(transcription: Table, positions: Iterable[int]) -> dict[int, Place]:
    from comrie.readers.scan.words import Box

    boxed = transcription.cells.loc[sorted(set(positions)), _PLACE_COLUMNS].dropna()
    return {int(cell): (int(page), Box(*box)) for cell, page, *box in boxed.itertuples()}


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except ContentError as error:
        raise error.in_file(source) from error
