"""Tesseract's TSV, saved as a file."""

from comrie.readers.boxes import tsv
from comrie.readers.boxes.reader import BoxReader, opens_with

BoxReader(
    "tesseract",
    opens_with(r"(?i).*?\blevel\W{1,5}page.num\W{1,5}block.num"),
    lambda file: tsv.read(file.text),
)
