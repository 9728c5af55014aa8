"""hOCR 1.2: HTML whose classes mark pages, lines and words, and whose titles give their boxes."""

import math
import re
from collections.abc import Iterator

from comrie.readers import xml
from comrie.readers.boxes.reader import BoxReader, opens_with
from comrie.readers.boxes.words import Box, Page, Word, numbers, quarter_turns, words_along
from comrie.readers.display import shifted
from comrie.readers.text.css import Style, style_of
from comrie.readers.xml import Element

_LINES = frozenset({"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"})
_WORDS = frozenset({"ocrx_word", "ocr_word"})
# In heights of the type.
_LETTER_WIDTH = 0.6
_PROPERTY = re.compile(r'\b(\w++)\s+((?:"[^"]*"|[^;"])*)')


def read(text: str) -> list[Page]:
    root = xml.parse(text, as_html=True)
    return [_page(page) for page in _of_class(root, frozenset({"ocr_page"})) or [root]]


def _page(page: Element) -> Page:
    box = _box(page) if "bbox" in _properties(page) else Box(0, 0, 0, 0)
    return Page((box.right, box.bottom), [_line(line) for line in _of_class(page, _LINES | _WORDS)])


def _line(line: Element) -> list[Word]:
    angles = (_properties(each).get("textangle") for each in (line, *line.iterancestors()))
    angle = next(filter(None, angles), None)
    turn = quarter_turns(numbers(angle, 1, line.sourceline)[0]) if angle else None
    words: list[Word] = []
    bare = ""
    style = style_of(line.tag, line.attrib, {}, Style())
    for part in [(line, style)] if _is_word(line) else _parts(line, style):
        if isinstance(part, str):
            bare += part
        elif own := _words(*part, turn):
            words += _between(bare, words, own[0].box, line, turn) + own
            bare = ""
    return words + _between(bare, words, None, line, turn)


def _parts(element: Element, style: Style) -> Iterator[str | tuple[Element, Style]]:
    """The text that is displayed, and each word that is marked within it."""
    seen = not style.removed and not style.invisible
    yield shifted(element.text or "", style.shift) * seen
    for child in element:
        if isinstance(child.tag, str) and not _is_alternative(child):
            own = style_of(child.tag, child.attrib, {}, style)
            yield own.edge
            yield from [(child, own)] if _is_word(child) else _parts(child, own)
        yield shifted(child.tail or "", style.shift) * seen


def _is_word(element: Element) -> bool:
    return not _WORDS.isdisjoint(element.get("class", "").split())


def _is_alternative(element: Element) -> bool:
    """Tesseract lists its choices for each letter after the word. Other engines put theirs in <del>."""
    return element.get("id", "").startswith(("lstm_choices", "choice_", "timestep", "symbol_"))


def _text(element: Element, style: Style) -> str:
    """A word's text. Space between its elements is only the file's indentation."""
    pieces = (part if isinstance(part, str) else _text(*part) for part in _parts(element, style))
    return "".join(piece.strip() if "\n" in piece or piece.isspace() else piece for piece in pieces)


def _between(text: str, before: list[Word], after: Box | None, line: Element, turn: int | None) -> list[Word]:
    """Text that no word marks stands midway between its neighbours, or fills the line if it has none."""
    if before and text[:1].strip():
        attached = text.split()[0]
        before[-1], text = before[-1]._replace(text=before[-1].text + attached), text[len(attached) :]
    if not text.strip():
        return []
    if not before and after is None:
        return words_along(text, _box(line), _confidence(line), turn)
    boxes = [box.upright(turn or 0) for box in (before[-1].box if before else None, after) if box]
    whole = _box(line).upright(turn or 0) if "bbox" in _properties(line) else Box.around(boxes)
    left, right = boxes[0].right if before else whole.left, boxes[-1].left if after else whole.right
    width = min(_LETTER_WIDTH * boxes[0].height * len(text.strip()), max(right - left, 1))
    left = left if not before else right - width if after is None else (left + right - width) / 2
    box = Box(left, boxes[0].top, left + width, boxes[0].bottom)
    return words_along(text, box.upright(-(turn or 0)), turn=turn)


def _of_class(parent: Element, classes: frozenset[str]) -> list[Element]:
    """The outermost elements below this one that have any of these classes."""
    found = []
    for child in parent:
        found += [child] if classes & set(child.get("class", "").split()) else _of_class(child, classes)
    return found


def _words(element: Element, style: Style, turn: int | None) -> list[Word]:
    text = _text(element, style)
    return words_along(text, _box(element), _confidence(element), turn) if text.strip() else []


def _confidence(element: Element) -> float:
    percent = _properties(element).get("x_wconf")
    return numbers(percent, 1, element.sourceline)[0] / 100 if percent else math.nan


def _properties(element: Element) -> dict[str, list[str]]:
    return {name: value.split() for name, value in _PROPERTY.findall(element.get("title", ""))}


def _box(element: Element) -> Box:
    return Box(*numbers(_properties(element).get("bbox", [None]), 4, element.sourceline))


BoxReader("hocr", opens_with(r"""<.*?class=["']?ocr(?:_page|_line|x_word)\b"""), lambda file: read(file.text))
