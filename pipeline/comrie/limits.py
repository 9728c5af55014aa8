"""How much input comrie takes: above what real books need, and below what would exhaust a machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from comrie.model.errors import InputError

MEGABYTE = 1_000_000


class ContentError(InputError):
    """A fault found by code that does not know which file it is reading; `naming` adds the file."""

    def __init__(self, cause: str, remedy: str, line: int | None = None) -> None:
        super().__init__("", cause, remedy, line)


@contextmanager
def naming(path: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(path), error.cause, error.remedy, error.line) from error


class Limit(NamedTuple):
    most: int
    what: str
    remedy: str

    def exceeded(self, line: int | None = None) -> ContentError:
        return ContentError(f"more than the limit of {self.most:,} {self.what}", self.remedy, line)

    def check(self, amount: float, line: int | None = None) -> None:
        if amount > self.most:
            raise self.exceeded(line)


_SPLIT = "Split it into several files."

TEXT_BYTES = Limit(100 * MEGABYTE, "bytes in a text file", _SPLIT)
SCAN_BYTES = Limit(2000 * MEGABYTE, "bytes in a PDF or image file", _SPLIT)
UNPACKED_BYTES = Limit(
    200 * MEGABYTE, "bytes in an unpacked workbook or Word file", "Split it, or save it as CSV."
)
LINES = Limit(5_000_000, "lines", _SPLIT)
CELLS = Limit(10_000_000, "cells and words", _SPLIT)
LINE_LENGTH = Limit(100_000, "characters in a row", "Check that the file has kept its line breaks.")
COLUMNS = Limit(5_000, "cells or words in a row", "Check the line breaks and the delimiter.")
NESTING = Limit(100, "levels of nesting", "Close the open elements or groups, or save the table alone.")
PIXELS = Limit(150_000_000, "pixels in a page", "Scale the image down; 300 to 400 dpi reads best.")
PAGES = Limit(5_000, "pages", _SPLIT)
