"""ALTO, versions 1 to 4."""

import math

from comrie.limits import ContentError
from comrie.readers import xml
from comrie.readers.boxes.reader import BoxReader
from comrie.readers.boxes.words import ASSUMED_DPI, Box, Page, Word, numbers, words_along
from comrie.readers.xml import Element

_PIXELS_A_UNIT = {"pixel": 1.0, "mm10": ASSUMED_DPI / 254, "inch1200": ASSUMED_DPI / 1200}
_DEFAULT_UNIT = "mm10"
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


def read(text: str) -> list[Page]:
    root = xml.parse(text)
    unit = (root.findtext(".//MeasurementUnit") or _DEFAULT_UNIT).strip()
    if unit not in _PIXELS_A_UNIT:
        raise ContentError(f"ALTO has no unit {unit[:20]!r}", f"Use one of {', '.join(_PIXELS_A_UNIT)}.")
    return [_page(page).scaled(_PIXELS_A_UNIT[unit], _PIXELS_A_UNIT[unit]) for page in root.iter("Page")]


def _page(page: Element) -> Page:
    width, height = numbers([page.get("WIDTH", "0"), page.get("HEIGHT", "0")], 2, page.sourceline)
    return Page((width, height), [_line(line) for line in page.iter("TextLine")])


def _line(line: Element) -> list[Word]:
    strings = line.findall("String")
    # A String's box is optional.
    if strings and not all(name in string.attrib for string in strings for name in _BOX):
        return words_along(" ".join(string.get("CONTENT", "") for string in strings), _box(line))
    return [
        word
        for string in strings
        for word in words_along(string.get("CONTENT", ""), _box(string), _confidence(string))
    ]


def _box(element: Element) -> Box:
    return Box.sized(*numbers([element.get(name) for name in _BOX], 4, element.sourceline))


def _confidence(string: Element) -> float:
    return numbers([string.get("WC")], 1, string.sourceline)[0] if string.get("WC") else math.nan


BoxReader("alto", r"(?=<).*?<(?:\w+:)?alto[\s>]", read)
