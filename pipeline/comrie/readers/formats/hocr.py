"""hOCR 1.2: HTML whose classes mark pages, lines and words, and whose titles give their boxes."""

import math
import re

from comrie.readers import xml
from comrie.readers.boxes.reader import BoxReader
from comrie.readers.boxes.words import Box, Page, Word, numbers, words_along
from comrie.readers.xml import Element

_LINES = frozenset({"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"})
_WORDS = frozenset({"ocrx_word", "ocr_word"})
_PROPERTY = re.compile(r'\b(\w++)\s+((?:"[^"]*"|[^;"])*)')


def read(text: str) -> list[Page]:
    root = xml.parse(text, as_html=True)
    return [_page(page) for page in _of_class(root, frozenset({"ocr_page"})) or [root]]


def _page(page: Element) -> Page:
    runs = []
    for element in _of_class(page, _LINES | _WORDS):
        words = _of_class(element, _WORDS)
        runs.append([word for each in words or [element] for word in _words(each)])
    box = _box(page) if "bbox" in _properties(page) else Box(0, 0, 0, 0)
    return Page((box.right, box.bottom), runs)


def _of_class(parent: Element, classes: frozenset[str]) -> list[Element]:
    """The outermost elements below this one that have any of these classes."""
    found = []
    for child in parent:
        found += [child] if classes & set(child.get("class", "").split()) else _of_class(child, classes)
    return found


def _words(element: Element) -> list[Word]:
    # Where the engine gives alternatives, <ins> holds its choice and <del> the rest.
    pieces = element.xpath(".//text()[not(ancestor::del)]")
    is_word = _WORDS.intersection(element.get("class", "").split())
    text = "".join(piece for piece in pieces if not (is_word and piece.isspace()))
    if not text.strip():
        return []
    percent = _properties(element).get("x_wconf")
    confidence = numbers(percent, 1, element.sourceline)[0] / 100 if percent else math.nan
    return words_along(text, _box(element), confidence)


def _properties(element: Element) -> dict[str, list[str]]:
    return {name: value.split() for name, value in _PROPERTY.findall(element.get("title", ""))}


def _box(element: Element) -> Box:
    return Box(*numbers(_properties(element).get("bbox", [None]), 4, element.sourceline))


BoxReader("hocr", r"""<.*?class=["']?ocr(?:_page|_line|x_word)\b""", read)
