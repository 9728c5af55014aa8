"""A PDF's letters to words, with those that are raised or lowered as such."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from comrie.readers.boxes.words import Box, Word
from comrie.readers.display import shifted

# In heights of the letter.
_WORD_GAP = 0.3
_WIDEST_GAP_BEFORE_MARK = 0.15
_LINE_GAP = 0.6
_LARGEST_MARK = 0.9
_LEAST_RISE_IF_SMALL = 0.12
_LEAST_SHIFT_AT_FULL_SIZE = 0.22
# Text that slants more than this, such as a watermark, belongs to no row or column.
_STEEPEST_DEGREES = 15


class Letter(NamedTuple):
    text: str
    # As tall as its font, and around its ink.
    box: Box
    ink: Box
    turn: int
    slant: float
    # Whether a space comes before it: "set" in the file, "guessed" from the gap, or "".
    space: str


def words_of(letters: Iterable[Letter]) -> list[Word]:
    groups: list[list[Letter]] = []
    for letter in letters:
        if letter.slant > _STEEPEST_DEGREES:
            continue
        letter = letter._replace(box=letter.box.upright(letter.turn))
        if groups and _follows(letter, groups[-1][-1]):
            groups[-1].append(letter)
        else:
            groups.append([letter])
    return [_word(group) for group in groups]


def _follows(letter: Letter, last: Letter) -> bool:
    box, height = letter.box, max(letter.box.height, last.box.height)
    if (
        letter.space == "set"
        or letter.turn != last.turn
        or abs(box.bottom - last.box.bottom) > _LINE_GAP * height
    ):
        return False
    # PDFium may guess a break where the baseline moves, or between the letters of turned text.
    gap = _WIDEST_GAP_BEFORE_MARK if letter.space else _WORD_GAP
    return last.box.left - _WORD_GAP * height <= box.left <= last.box.right + gap * height


def _word(letters: Sequence[Letter]) -> Word:
    # Signs often come from another font, whose box says nothing of the baseline.
    plain = [letter.box for letter in letters if letter.text.isalnum()] or [letters[0].box]
    base = next(box for box in plain if box.height >= _LARGEST_MARK * max(each.height for each in plain))
    shifts = [_shift(letter.box, base) for letter in letters]
    text = "".join(shifted(letter.text, shift) for letter, shift in zip(letters, shifts, strict=True))
    whole = Box.around([letter.box for letter in letters])
    box = whole._replace(top=base.top, bottom=base.bottom) if any(shifts) else whole
    return Word(text, box.upright(-letters[0].turn), turn=letters[0].turn)


def _shift(box: Box, base: Box) -> int:
    """Up or down from the base's line. A font's box reaches about a fifth of its height below the line."""
    rise = (base.bottom - box.bottom - (base.height - box.height) / 5) / max(base.height, 1)
    if box.height < _LARGEST_MARK * base.height:
        return (rise > _LEAST_RISE_IF_SMALL) - (rise < -_LEAST_RISE_IF_SMALL / 2)
    is_same_size = box.height * _LARGEST_MARK <= base.height
    return is_same_size * ((rise > _LEAST_SHIFT_AT_FULL_SIZE) - (rise < -_LEAST_SHIFT_AT_FULL_SIZE))
