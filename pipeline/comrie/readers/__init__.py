"""Files to tokens with their positions: one module a format."""

from pathlib import Path

from comrie.model.document import Document
from comrie.model.reading import ReadOptions
from comrie.readers import plain
from comrie.readers.characters import Characters
from comrie.readers.decoding import read_text


def read_document(path: Path, source: str, options: ReadOptions = ReadOptions()) -> Document:  # noqa: B008
    characters = Characters(read_text(path, options.encoding))
    return Document(source, characters.lines, plain.read(characters))
