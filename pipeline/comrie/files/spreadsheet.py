"""CSV that is safe to open in a spreadsheet, and that can be read after one has saved it."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from comrie.files.decoding import read_text
from comrie.model.errors import InputError

_MARK = "'"
# Spreadsheets skip leading space, and some take the full-width signs for the plain ones.
_FORMULA = re.compile(r"['\t\r\n]|\s*[-=+@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]*\.?[0-9]+")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_DELIMITERS = ",;\t"


def guard(text: str) -> str:
    """The text behind an apostrophe if a spreadsheet could run it as a formula. `unguard` undoes it."""
    return _MARK + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def pin(text: str) -> str:
    """The text behind an apostrophe, so that a spreadsheet cannot make 4.2 of `4.20` or a date of `1-2`."""
    return _MARK + text if text else text


def unguard(text: str) -> str:
    return text.removeprefix(_MARK)


def is_guarded(text: str) -> bool:
    return text.startswith(_MARK)


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """Rows as CSV. Unlike `csv.writer`, this quotes all that any spreadsheet may take to end a cell."""

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    return "".join(",".join(map(quoted, row)) + "\n" for row in rows)


def read_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line on which it starts, whatever the delimiter."""
    text = _read_saved(path)
    first = re.search(r"^.*\w.*", text, re.MULTILINE)
    delimiter = max(_DELIMITERS, key=(first[0] if first else "").count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    line = 1
    try:
        for row in reader:
            # A spreadsheet that expected another delimiter keeps each whole row in one cell.
            cells = next(csv.reader(row, delimiter=delimiter)) if len(row) == 1 else row
            if any(cell.strip() for cell in cells) and not cells[0].startswith("sep="):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(path, f"this row is not CSV ({error})", "Check its quotation marks.", line) from None


def _read_saved(path: Path) -> str:
    text = read_text(path).lstrip("\ufeff")
    if path.is_file() and path.read_bytes().startswith(codecs.BOM_UTF8):
        # Excel opens UTF-8 as Windows text, and "CSV UTF-8" then saves ° as Â°.
        with suppress(UnicodeError):
            return text.encode("cp1252").decode("utf-8")
    return text
