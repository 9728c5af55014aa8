"""What a reader gives: text, and the tokens in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from comrie.model.arrays import Ints
from comrie.model.source_map import SourceMap

if TYPE_CHECKING:
    import pandas as pd

Tokens: TypeAlias = "pd.DataFrame"
UNPLACED = -1

TOKEN_COLUMNS = ("text", "line", "start", "block", "row", "column", "span", "heading")
SCAN_COLUMNS = ("page", "left", "top", "right", "bottom", "ocr_confidence")


class Scan(NamedTuple):
    """The image or PDF that a document's boxes refer to."""

    path: str
    format: str


@dataclass(frozen=True)
class Document:
    """One input file, as the lines that a person would see and a frame of tokens in reading order.

    Token columns:
      text    stands at `lines[line - 1][start:]`, without surrounding space; "" for an empty cell
              Raised and lowered characters are Unicode's superscripts and subscripts.
      line    from 1, in `lines`
      start   character offset from 0
      block   which table the format itself puts it in (HTML or Markdown table, sheet), else UNPLACED
      row     the printed row, from 1 and rising through the file; in plain text it equals `line`
      column  from 0 where delimiters or boxes say which; UNPLACED for a word between spaces
      span    how many columns it covers
      heading whether the format marks its row as column headings

    Scans add SCAN_COLUMNS: the page from 1, the box in that page's pixels, and a confidence in 0..1.
    They also add `turn`, the quarter turns anticlockwise by which the text is printed. The box of
    turned text is turned back about the page's corner, so that rows always run across.
    """

    source: str
    lines: Sequence[str]
    tokens: Tokens
    format: str = ""
    scan: Scan | None = None
    # Where markup was rendered: each step from `lines` back to the file.
    source_maps: Sequence[SourceMap] = ()

    @property
    def file_lines(self) -> Sequence[str]:
        """The lines of the file itself, with any markup."""
        return self.source_maps[-1].source_lines if self.source_maps else self.lines

    def locate(self, lines: Ints, starts: Ints, texts: list[str]) -> tuple[Ints, Ints, list[str]]:
        """The line, start and text in the file itself of each displayed text."""
        for source_map in self.source_maps:
            lines, starts, texts = source_map.locate(lines, starts, texts)
        return lines, starts, texts
