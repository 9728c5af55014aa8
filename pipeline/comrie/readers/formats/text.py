"""Text, delimited or not. The `csv` module tells no positions, so fields are cut here."""

import re
from collections import Counter

import numpy as np

from comrie.limits import ContentError
from comrie.model.arrays import Ints
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.boxes.replies import OPENING
from comrie.readers.text import inline, mixed, plain
from comrie.readers.text.characters import Characters, rank_in_group
from comrie.readers.text.shown import Shown

# In order of preference: a comma may also be a decimal mark.
_DELIMITERS = "\t;|,"
_EXCEL_HINT = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*\n', re.I)
_DOUBLED_QUOTE = re.compile('""')
_SAMPLE = 100_000
_QUOTED_IN_SAMPLE = re.compile(r'(?:^|(?<=[\t;|,])) *"[^"\t;|,\n][^"\n]*"', re.M)
# As Excel saves text: cells that hold a comma are quoted.
_QUOTED_TAB_CELL = re.compile(r'\t"[^"\t\n]+"[\t\n]')
_COMMA_OUTSIDE_FIGURES = re.compile(r"(?<!\d),|,(?!\d)")
_SPACED_FIGURES = re.compile(r"\d +[-+−]?\d")
_LEAST_SHARE_IF_NAMED_CSV = 0.3
_LEAST_SHARE_IN_ANY_TEXT = 0.75
_LEAST_ROWS_IN_ANY_TEXT = 3
# Prose and spaced columns have more words than this between commas.
_MOST_SPACES_A_FIELD = 0.5


def read(file: InputFile) -> Content:
    if not file.options.format and OPENING.match(file.head_text):
        raise ContentError(
            "this is JSON from no OCR service that comrie knows", "Save its tables as Markdown, HTML or CSV."
        )
    characters, delimiter = Characters(file.text), file.options.delimiter
    if not delimiter and file.options.format != "text":
        delimiter = find_delimiter(characters.text, named_csv=file.reader.name == "csv")
    if delimiter == " ":
        return Content(characters.lines, plain.read(characters.hiding(characters.matches("\t"))))
    return _fields(characters, delimiter) if delimiter else mixed.read(characters)


def _fields(characters: Characters, delimiter: str) -> Content:
    opening, closing = _quoted_fields(characters.text, delimiter)
    stops = characters.find(delimiter + "\n")
    if len(opening):
        stops = stops[~characters.within(opening, closing)[stops]]
    begin, end = np.append(0, stops[:-1] + 1), stops.copy()
    closes_row = characters.codes[stops] == ord("\n")
    opens_row = np.append(True, closes_row[:-1])
    column = rank_in_group(opens_row)
    row = (characters.line_of(begin[opens_row]) + 1)[opens_row.cumsum() - 1]

    quoted = np.searchsorted(stops, opening)
    # Of a doubled quote that ends the text, as in 15" or a ditto, one stands for both.
    doubled = (characters.codes[closing - 1] == ord('"')) & (closing - opening > 2)
    begin[quoted], end[quoted] = opening + 1, closing - doubled
    begin, end = characters.trim(begin, end)

    kept = ~(opens_row & closes_row & (begin == end))
    if _EXCEL_HINT.match(characters.text):
        kept &= row > 1
    tokens = characters.tokens(begin[kept], end[kept], column=column[kept], row=row[kept])
    is_quoted = np.isin(np.flatnonzero(kept), quoted)
    chosen = mixed.has_markup(characters, tokens)
    chosen[is_quoted] |= tokens["text"][is_quoted].str.contains('\n|""').to_numpy(bool)

    def render(at: int, text: Shown) -> Shown:
        text = text.sub(_DOUBLED_QUOTE, lambda _: '"') if is_quoted[at] else text
        return inline.embedded(text) if re.search(inline.SIGN, text.text) else text

    return mixed.rewritten(characters, tokens, chosen, render)


def _quoted_fields(text: str, delimiter: str) -> tuple[Ints, Ints]:
    """Where each quoted field's quotes stand. Any other quote is text, such as a ditto."""
    stop = re.escape(delimiter) + r"\n"
    # Two bare dittos must not pass for the ends of one field. But ",5" is a half, and ",," a ditto itself.
    one_line = ("" if delimiter == "," else f"(?![{stop}])") + r'(?:[^"\n]++|"")*+'
    several_lines = rf'(?![{stop}])(?:[^"]++|"")*+'
    field = re.compile(rf'(?<![^{stop}]) *+("(?:{one_line}|{several_lines})") *+(?=[{stop}])')
    matches = field.finditer(text) if '"' in text else ()
    spans = np.fromiter((edge for match in matches for edge in match.span(1)), np.int64)
    return spans[0::2], spans[1::2] - 1


def find_delimiter(text: str, *, named_csv: bool) -> str | None:
    """The mark that gives most lines the same number of fields, if one does.

    A file that is not named as CSV must show it beyond doubt, and tabs and bars are left to others.
    """
    if hint := _EXCEL_HINT.match(text):
        return hint[1]
    lines = [line for line in _QUOTED_IN_SAMPLE.sub("q", text[:_SAMPLE]).split("\n") if line.strip()]
    least = _LEAST_SHARE_IF_NAMED_CSV if named_csv else _LEAST_SHARE_IN_ANY_TEXT
    agreeing = {mark: _agreeing_lines(lines, mark) for mark in _DELIMITERS}
    agreeing = {mark: rows for mark, rows in agreeing.items() if rows and len(rows) >= least * len(lines)}
    commas_may_be_decimal = not any(map(_COMMA_OUTSIDE_FIGURES.search, agreeing.get(",", ())))
    if commas_may_be_decimal and len(agreeing) > 1:
        agreeing.pop(",", None)
    if not agreeing:
        return None
    best = max(agreeing, key=lambda mark: len(agreeing[mark]))
    rows = agreeing[best]
    if best == "\t" and _QUOTED_TAB_CELL.search(text, 0, _SAMPLE):
        return best
    if not named_csv:
        return best if _is_beyond_doubt(rows, best, commas_may_be_decimal) else None
    if best == "," and commas_may_be_decimal and all(map(_SPACED_FIGURES.search, rows)):
        raise ContentError(
            f"the commas in {rows[0][:40]!r} may be delimiters or decimal marks",
            "Say which with --delimiter comma or --delimiter space.",
        )
    return best


def _agreeing_lines(lines: list[str], mark: str) -> list[str]:
    counts = Counter(line.count(mark) for line in lines if mark in line)
    usual = max(counts, key=counts.__getitem__, default=None)
    return [line for line in lines if line.count(mark) == usual]


def _is_beyond_doubt(rows: list[str], mark: str, commas_may_be_decimal: bool) -> bool:
    if mark not in ",;" or len(rows) < _LEAST_ROWS_IN_ANY_TEXT:
        return False
    fields = [field.strip() for row in rows for field in row.split(mark)]
    spaces = sum(len(field.split()) - 1 for field in fields if field)
    if mark == "," and commas_may_be_decimal:
        return not spaces and len(fields) > 2 * len(rows)
    return spaces < _MOST_SPACES_A_FIELD * len(fields) and not any("<t" in row or "&" in row for row in rows)


Reader("csv", lambda file: file.path.suffix.lower() in (".csv", ".tsv"), read, rank=3)
Reader("text", lambda file: True, read, rank=4)
