"""Files to tokens with their positions: one module a format. Readers know nothing of numbers."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from comrie import limits
from comrie.limits import ContentError
from comrie.model.document import Document, Tokens
from comrie.model.reading import ReadOptions
from comrie.readers.base import InputFile

_DEFAULTS = ReadOptions()


def read_document(path: Path, source: str, options: ReadOptions = _DEFAULTS) -> Document:
    """Read the file at `path`, which messages and outputs call `source`."""
    with limits.naming(source):
        file = InputFile(Path(path), options)
        lines, tokens = file.reader.read(file)
        _check_tokens(tokens)
        return Document(source, lines, tokens, file.reader.name, file.scan)


def image_beside(path: Path, options: ReadOptions) -> Path | None:
    """The separate page image that reading this file also reads. Faults are left for reading to report."""
    with suppress(ContentError):
        if (scan := InputFile(path, options).scan) and Path(scan.path) != path:
            return Path(scan.path)
    return None


def _check_tokens(tokens: Tokens) -> None:
    lengths = tokens["text"].str.len().to_numpy()
    if not lengths.any():
        raise ContentError("the file is empty, or holds no text", "Check that it is the right file.")
    firsts = np.flatnonzero(np.diff(tokens["row"].to_numpy(), prepend=0))
    counts, characters = np.diff(firsts, append=len(tokens)), np.add.reduceat(lengths, firsts)
    for limit, size in ((limits.COLUMNS, counts), (limits.LINE_LENGTH, characters)):
        limit.check(size.max(), int(tokens["line"].iat[firsts[size.argmax()]]))
