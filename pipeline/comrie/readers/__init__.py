"""Files to tokens with their positions: one module a format. Readers know nothing of numbers."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie import limits
from comrie.limits import ContentError
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.reading import Format, ReadOptions
from comrie.readers import delimited, plain, text
from comrie.readers.characters import Characters
from comrie.readers.decoding import read_text
from comrie.readers.formats import binary_format, text_format

_DEFAULTS = ReadOptions()


def read_document(path: Path, source: str, options: ReadOptions = _DEFAULTS) -> Document:
    """Read the file at `path`, which messages and outputs call `source`."""
    try:
        lines, tokens = _read(Path(path), options)
        _check_tokens(tokens)
    except ContentError as error:
        raise error.in_file(source) from error
    except InputError as error:
        raise InputError(source, error.cause, error.remedy, error.line) from error
    return Document(source, lines, tokens)


def _read(path: Path, options: ReadOptions) -> tuple[Sequence[str], pd.DataFrame]:
    # The libraries for workbooks and scans are slow to import, and most files need none of them.
    announced = binary_format(path)
    name = options.format or announced
    if name == "xlsx":
        from comrie.readers import xlsx

        return xlsx.read(path)
    content = read_text(path, options.encoding)
    name = name or text_format(path, content)
    characters = Characters(content)
    return characters.lines, _text_tokens(characters, name, options)


def _text_tokens(characters: Characters, name: Format, options: ReadOptions) -> pd.DataFrame:
    if name == "html":
        return text.read(characters, is_web_page=True)
    delimiter = options.delimiter
    if not delimiter and options.format != "text":
        delimiter = delimited.find_delimiter(characters.text, named_csv=name == "csv")
    if delimiter == " ":
        return plain.read(characters.hiding(characters.matches("\t")))
    return delimited.read(characters, delimiter) if delimiter else text.read(characters)


def _check_tokens(tokens: pd.DataFrame) -> None:
    lengths = np.asarray(pc.utf8_length(pa.array(tokens["text"])))
    if not lengths.any():
        raise ContentError("the file is empty, or holds no text", "Check that it is the right file.")
    firsts = np.flatnonzero(np.diff(tokens["row"].to_numpy(), prepend=0))
    sizes = {
        limits.COLUMNS: np.diff(firsts, append=len(tokens)),
        limits.LINE_LENGTH: np.add.reduceat(lengths, firsts),
    }
    for limit, size in sizes.items():
        limit.check(size.max(), int(tokens["line"].iat[firsts[size.argmax()]]))
