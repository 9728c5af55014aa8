"""What a format registers, and the file that it is handed."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from comrie import limits
from comrie.files.decoding import read_bytes, read_text
from comrie.limits import ContentError
from comrie.model.document import Scan, Tokens
from comrie.model.reading import FORMATS, ReadOptions
from comrie.model.source_map import SourceMap

_HEAD_BYTES = 40_000
_REFUSED = {
    b"\x1f\x8b": ("a gzip archive", "Unpack it."),
    b"AT&TFORM": ("a DjVu file", "Convert it to PDF or TIFF."),
    b"{\\rtf": ("an RTF document", "Save it as text or HTML."),
}


class InputFile:
    """A file and its format, which the options name or else its content shows."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self.head = read_bytes(path, limits.SCAN_BYTES, _HEAD_BYTES)
        # Without its zeros, UTF-16 shows its tags as well as any other encoding does.
        self.head_text = self.head.replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff").lstrip()
        for signature, (what, remedy) in _REFUSED.items():
            if self.head.startswith(signature):
                raise ContentError(f"this is {what}", remedy)
        readers = (each for each in sorted(FORMATS.values(), key=lambda r: r.rank) if each.recognises(self))
        self.reader: Reader = FORMATS[options.format] if options.format else next(readers)

    @cached_property
    def text(self) -> str:
        return read_text(self.path, self.options.encoding)

    def warn(self, message: str) -> None:
        logging.getLogger(__name__).warning("%s: %s", self.path, message)

    @cached_property
    def scan(self) -> Scan | None:
        return self.reader.find_scan(self)


class Content(NamedTuple):
    """As in a Document."""

    lines: Sequence[str]
    tokens: Tokens
    source_maps: tuple[SourceMap, ...] = ()


@dataclass(frozen=True)
class Reader:
    """A format. Making one registers it."""

    name: str
    recognises: Callable[[InputFile], object]
    read: Callable[[InputFile], Content]
    # Lower ranks are asked first: 0 for a signature, 1 for a mark in the text, more for weaker signs.
    rank: int = 0

    def __post_init__(self) -> None:
        FORMATS.add(self.name, self)

    def find_scan(self, file: InputFile) -> Scan | None:
        return None


def check_tokens(tokens: Tokens) -> None:
    """Refuse a document that is empty, or has a row past a limit."""
    lengths = tokens["text"].str.len().to_numpy()
    if not lengths.any():
        raise ContentError("the file is empty, or holds no text", "Check that it is the right file.")
    firsts = np.flatnonzero(np.diff(tokens["row"].to_numpy(), prepend=0))
    counts, characters = np.diff(firsts, append=len(tokens)), np.add.reduceat(lengths, firsts)
    for limit, size in ((limits.COLUMNS, counts), (limits.LINE_LENGTH, characters)):
        limit.check(size.max(), int(tokens["line"].iat[firsts[size.argmax()]]))
