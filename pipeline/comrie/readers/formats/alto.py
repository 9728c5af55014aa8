"""ALTO, versions 1 to 4."""

import math

from comrie.limits import ContentError
from comrie.readers import xml
from comrie.readers.boxes.reader import BoxReader, opens_with
from comrie.readers.boxes.words import (
    ASSUMED_DPI,
    Box,
    Page,
    Word,
    joined,
    numbers,
    quarter_turns,
    words_along,
)
from comrie.readers.display import shifted
from comrie.readers.xml import Element

_PIXELS_A_UNIT = {"pixel": 1.0, "mm10": ASSUMED_DPI / 254, "inch1200": ASSUMED_DPI / 1200}
_DEFAULT_UNIT = "mm10"
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


def read(text: str) -> list[Page]:
    root = xml.parse(text)
    unit = (root.findtext(".//MeasurementUnit") or _DEFAULT_UNIT).strip()
    if unit not in _PIXELS_A_UNIT:
        raise ContentError(f"ALTO has no unit {unit[:20]!r}", f"Use one of {', '.join(_PIXELS_A_UNIT)}.")
    # A string may name its style, or have it named among the file's text styles.
    styles = {style.get("ID"): style.get("FONTSTYLE", "") for style in root.iter("TextStyle")}
    for string in root.iterfind(".//String[@STYLEREFS]"):
        named = (styles.get(name, "") for name in string.get("STYLEREFS").split())
        string.set("STYLE", " ".join([string.get("STYLE", ""), *named]))
    return [_page(page).scaled(_PIXELS_A_UNIT[unit], _PIXELS_A_UNIT[unit]) for page in root.iter("Page")]


def _page(page: Element) -> Page:
    width, height = numbers([page.get("WIDTH", "0"), page.get("HEIGHT", "0")], 2, page.sourceline)
    return Page((width, height), [_line(line) for line in page.iter("TextLine")])


def _line(line: Element) -> list[Word]:
    strings = line.findall("String")
    rotation = [block.get("ROTATION") for block in line.iterancestors() if block.get("ROTATION")][:1]
    turn = quarter_turns(numbers(rotation, 1, line.sourceline)[0]) if rotation else None
    # A String's box is optional.
    if strings and not all(name in string.attrib for string in strings for name in _BOX):
        return words_along(" ".join(map(_text, strings)), _box(line), turn=turn)
    words: list[Word] = []
    for string in strings:
        own = words_along(_text(string), _box(string), _confidence(string), turn)
        if words and own and _shift(string) and string.getprevious().tag == "String":
            own[0] = joined([words[-1], own[0]])._replace(text=words.pop().text + own[0].text)
        words += own
    return words


def _styles(string: Element) -> list[str]:
    return string.get("STYLE", "").split()


def _shift(string: Element) -> int:
    return ("superscript" in _styles(string)) - ("subscript" in _styles(string))


def _text(string: Element) -> str:
    return "" if "strikethrough" in _styles(string) else shifted(string.get("CONTENT", ""), _shift(string))


def _box(element: Element) -> Box:
    return Box.sized(*numbers([element.get(name) for name in _BOX], 4, element.sourceline))


def _confidence(string: Element) -> float:
    return numbers([string.get("WC")], 1, string.sourceline)[0] if string.get("WC") else math.nan


BoxReader("alto", opens_with(r"(?=<).*?<(?:\w+:)?alto[\s>]"), lambda file: read(file.text))
