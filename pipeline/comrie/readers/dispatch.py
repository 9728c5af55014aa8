"""Handing a file to the reader of its format."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie import limits
from comrie.limits import ContentError
from comrie.model.reading import Format, ReadOptions
from comrie.readers import delimited, plain, text
from comrie.readers.characters import Characters
from comrie.readers.decoding import read_text
from comrie.readers.formats import BOXED_FORMATS, binary_format, text_format
from comrie.readers.scan.words import Page
from comrie.readers.scan.writing import write_out
from comrie.readers.sidecar import find_image


def read(path: Path, options: ReadOptions) -> tuple[Sequence[str], pd.DataFrame]:
    lines, tokens = _read_format(path, options)
    _check_tokens(tokens)
    return lines, tokens


def _read_format(path: Path, options: ReadOptions) -> tuple[Sequence[str], pd.DataFrame]:
    # The libraries for workbooks and scans are slow to import, and most files need none of them.
    name = options.format or binary_format(path)
    if name in ("pdf", "image"):
        from comrie.readers import pages

        return write_out(pages.read(path))
    if name == "xlsx":
        from comrie.readers import xlsx

        return xlsx.read(path)
    content = read_text(path, options.encoding)
    name = name or text_format(path, content)
    if name in BOXED_FORMATS:
        return write_out(_boxed_pages(path, name, content, options))
    characters = Characters(content)
    return characters.lines, _text_tokens(characters, name, options)


def _boxed_pages(path: Path, name: Format, content: str, options: ReadOptions) -> list[Page]:
    """An OCR engine's pages, measured in the pixels of their image if that is at hand."""
    from comrie.readers import images
    from comrie.readers.scan import alto, hocr, page_xml, tsv

    pages = {"hocr": hocr, "alto": alto, "page": page_xml, "tesseract": tsv}[name].read(content)
    image = find_image(path, options)
    for index, (width, height) in enumerate(images.page_sizes(image)[: len(pages)] if image else []):
        if min(pages[index].size) >= 1:
            pages[index] = pages[index].scaled(width / pages[index].size[0], height / pages[index].size[1])
    return pages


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
