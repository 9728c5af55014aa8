"""A page image to its words, whichever way up it is."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from comrie.readers.boxes.words import Box, Page, Word
from comrie.readers.ocr import tesseract
from comrie.readers.ocr.cleaning import INK, clean, dark_on_light, evenly_lit
from comrie.readers.ocr.proofreading import proofread

Lines = Sequence[Sequence[Word]]

# Other ways up are tried only below this legibility, and must beat it by the margin.
_CLEARLY_UPRIGHT = 0.6
_LEAST_GAIN = 0.15
# The side of the part of a page on which they are tried, in heights of the type.
_SAMPLE_SIDE = 30
_LETTERS_OF_A_TELLING_WORD = 2


def read_page(image: Image.Image) -> Page:
    image = dark_on_light(image)
    page, turn = clean(image), 0
    if page is None:
        return Page(image.size, [])
    lines = tesseract.read_image(Image.fromarray(page.pixels))
    if _legibility(lines) < _CLEARLY_UPRIGHT:
        letter = page.original_box(Box(0, 0, page.type_height, page.type_height)).height
        turn = _best_turn(_sample(image, round(_SAMPLE_SIDE * letter)))
        if turn and (turned := clean(image.rotate(-90 * turn, expand=True))):
            page, lines = turned, tesseract.read_image(Image.fromarray(turned.pixels))
        else:
            turn = 0
    left, top, _, _ = Box(0, 0, *image.size).upright(turn)

    def on_page(word: Word) -> Word:
        box = page.original_box(word.box)
        return word._replace(
            box=Box.sized(box.left + left, box.top + top, box.width, box.height).upright(-turn), turn=turn
        )

    return Page(image.size, [[on_page(word) for word in line] for line in proofread(page, lines)])


def _legibility(lines: Lines) -> float:
    """The mean confidence of the letters. Lone ones and those read down the page count as none."""
    words = [word for line in lines for word in line if any(map(str.isalnum, word.text))]
    is_telling = [
        len(w.text) >= _LETTERS_OF_A_TELLING_WORD and w.box.height < 1.5 * w.box.width for w in words
    ]
    confidences = np.nan_to_num([word.confidence for word in words]) * is_telling
    return float(np.average(confidences, weights=[len(word.text) for word in words])) if words else 0.0


def _sample(image: Image.Image, side: int) -> Image.Image:
    """A square around the middle of the ink."""
    rows, columns = np.nonzero(evenly_lit(image) < INK)
    left, top = (max(int(np.median(each)) - side // 2, 0) for each in (columns, rows))
    return image.crop((left, top, min(left + side, image.width), min(top + side, image.height)))


def _best_turn(sample: Image.Image) -> int:
    pages = (clean(sample.rotate(-90 * turn, expand=True)) for turn in range(4))
    scores = [
        _legibility(tesseract.read_image(Image.fromarray(page.pixels))) if page else 0 for page in pages
    ]
    return int(np.argmax(scores)) if max(scores) >= scores[0] + _LEAST_GAIN else 0
