"""Everything printed along a line: the digits that the typeface finds, and the marks between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.readers.ocr.cleaning import blots
from comrie.readers.ocr.typeface import DARK, Digit, LineImage, Typeface

UNKNOWN = "\ufffd"

# In heights of the type.
_WIDEST_PITCH = 1.25
_SMALLEST_MARK = 0.09
_WIDEST_SLIVER = 0.14
_LARGEST_POINT = 0.34
_THICKEST_DASH = 0.36
_SHORTEST_DASH = 0.22
_COMMA_HEIGHTS = (0.29, 0.55)
_WIDEST_GAP_BETWEEN_DIGITS = 0.35
_WIDEST_GAP_BESIDE_A_MARK = 0.6
# Down from the middle of the line.
_BELOW_A_DASH = 0.25
_BELOW_A_POINT = 0.42
_BEYOND_THE_LINE = 0.6


class Glyph(NamedTuple):
    text: str
    left: float
    right: float
    margin: float = np.inf


def find_groups(strips: Sequence[LineImage], typeface: Typeface) -> list[list[list[Glyph]]]:
    """For each line, its glyphs in groups that spaces part."""
    lines = [typeface.find(strip) for strip in strips]
    half = _pitch(lines, typeface) / 2
    return [
        _grouped(
            [Glyph(digit.text, digit.centre - half, digit.centre + half, digit.margin) for digit in digits]
            + _other_glyphs(strip, digits, typeface.height),
            typeface.height,
        )
        for strip, digits in zip(strips, lines, strict=True)
    ]


def _pitch(lines: list[list[Digit]], typeface: Typeface) -> float:
    """The width on which every digit is set, so that the space beside a 1 is no gap."""
    widest = max(shape.shape[1] for shape in typeface.digits.values())
    steps = np.concatenate([np.diff([digit.centre for digit in digits]) for digits in lines])
    steps = steps[steps < _WIDEST_PITCH * typeface.height]
    return max(widest, float(np.median(steps))) if len(steps) else widest


def _other_glyphs(strip: LineImage, digits: list[Digit], height: float) -> list[Glyph]:
    """Points, dashes and whatever else is left when the digits are taken away."""
    ink = strip.ink > DARK
    uncut = set(map(tuple, blots(ink)[1].tolist()))
    for digit in digits:
        ink[:, max(digit.left, 0) : digit.right] = False
    labels, boxes = blots(ink)
    glyphs: list[Glyph] = []
    for box, area in sorted(zip(boxes.tolist(), np.bincount(labels.ravel())[1:], strict=True)):
        left, top, right, bottom = box
        drop = ((top + bottom) / 2 - len(ink) / 2) / height
        is_sliver = tuple(box) not in uncut and right - left <= _WIDEST_SLIVER * height
        is_other_line = abs(drop) > _BEYOND_THE_LINE and (top == 0 or bottom == len(ink))
        if is_sliver or is_other_line or area < (_SMALLEST_MARK * height) ** 2:
            continue
        text = _mark((right - left) / height, (bottom - top) / height, drop, area / height**2)
        if glyphs and {glyphs[-1].text, text} == {".", "·"} and left < glyphs[-1].right:
            glyphs[-1] = glyphs[-1]._replace(text=":")
        else:
            glyphs.append(Glyph(text, left, right))
    return glyphs


def _mark(width: float, height: float, drop: float, area: float) -> str:
    """A small blot's meaning, from its shape and from how far below the line's middle it stands."""
    if height < _THICKEST_DASH and width > max(_SHORTEST_DASH, 1.8 * height) and abs(drop) < _BELOW_A_DASH:
        return "-"
    if drop > _BELOW_A_POINT and height > 1.3 * width and _COMMA_HEIGHTS[0] < height < _COMMA_HEIGHTS[1]:
        return ","
    is_round = max(width, height) <= min(_LARGEST_POINT, 2 * min(width, height)) and area > width * height / 2
    if is_round:
        return "." if drop > _BELOW_A_DASH else "·"
    return UNKNOWN


def _grouped(glyphs: list[Glyph], height: float) -> list[list[Glyph]]:
    groups: list[list[Glyph]] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.left + glyph.right):
        if groups and _are_close(groups[-1][-1], glyph, height):
            groups[-1].append(glyph)
        else:
            groups.append([glyph])
    return groups


def _are_close(first: Glyph, second: Glyph, height: float) -> bool:
    widest = _WIDEST_GAP_BETWEEN_DIGITS if (first.text + second.text).isdigit() else _WIDEST_GAP_BESIDE_A_MARK
    return second.left - first.right < widest * height
