"""Files to tokens with their positions: one module a format. Readers know nothing of numbers."""

from contextlib import suppress
from pathlib import Path

from comrie import limits
from comrie.limits import ContentError
from comrie.model.document import Document
from comrie.model.reading import ReadOptions
from comrie.readers.base import InputFile, check_tokens

_DEFAULTS = ReadOptions()
# How to read a page image with an engine whose errors are not those of the first.
SECOND_ENGINE = ReadOptions.model_construct(format="rapidocr")


def read_document(path: Path, source: str, options: ReadOptions = _DEFAULTS) -> Document:
    """Read the file at `path`, which messages and outputs call `source`."""
    with limits.naming(source):
        file = InputFile(Path(path), options)
        lines, tokens, source_maps = file.reader.read(file)
        check_tokens(tokens)
        return Document(source, lines, tokens, file.reader.name, file.scan, source_maps)


def image_beside(path: Path, options: ReadOptions) -> Path | None:
    """The separate page image that reading this file also reads. Faults are left for reading to report."""
    with suppress(ContentError):
        if (scan := InputFile(path, options).scan) and Path(scan.path) != path:
            return Path(scan.path)
    return None
