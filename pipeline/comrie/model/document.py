"""What a reader gives: text, and the tokens in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

Tokens: TypeAlias = "pd.DataFrame"
UNPLACED = -1

TOKEN_COLUMNS = ("text", "line", "start", "block", "row", "column", "span")
SCAN_COLUMNS = ("page", "left", "top", "right", "bottom", "ocr_confidence")


class Scan(NamedTuple):
    """The image or PDF that a document's boxes refer to."""

    path: str
    format: str


@dataclass(frozen=True)
class Document:
    """One input file, as lines of text and a frame of tokens in reading order.

    Token columns:
      text    stands at `lines[line - 1][start:]`, without surrounding space; "" for an empty cell
      line    from 1; for a scan or a spreadsheet, the line as the reader wrote it out
      start   character offset from 0
      block   which table the format itself puts it in (HTML or Markdown table, sheet), else UNPLACED
      row     the printed row, from 1 and rising through the file; in plain text it equals `line`
      column  from 0 where delimiters or boxes say which; UNPLACED for a word between spaces
      span    how many columns it covers

    Scans add SCAN_COLUMNS: the page from 1, the box in that page's pixels, and a confidence in 0..1.
    """

    source: str
    lines: Sequence[str]
    tokens: Tokens
    format: str = ""
    scan: Scan | None = None
