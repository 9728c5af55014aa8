"""The page's own ten digits, learnt from Tesseract's reading of it, and found again along its lines.

Tesseract knows type in general and errs on worn type. But a page prints each digit hundreds of times,
most of them read rightly, and their average is a far better model of that digit on that page.
"""

import string
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage

from comrie.model.arrays import Floats, Ints, Mask
from comrie.readers.boxes.words import Word
from comrie.readers.ocr.cleaning import INK, WHITE, CleanPage, blots

Ink = NDArray[np.float32]

DARK = 0.4

# In heights of the type.
_STRIP_HEIGHT = 1.3
_PATCH_WIDTH = 1.05
_TOP_OF_A_POINT = 0.15
_BLUR = 0.035
_WANDER = 0.09
_LETTER_HEIGHTS = (0.65, 1.45)
_LEAST_SAMPLES = 4
_LEAST_DIGITS = 5
_GAP_WEIGHT = 5
_REFINEMENTS = 3
_LEAST_LIKENESS = 0.82
_BASELINE_LETTERS = 9


class Digit(NamedTuple):
    text: str
    left: int
    right: int
    # How much more of the ink it explains than any other digit does, as a share of its own.
    margin: float

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


@dataclass(frozen=True)
class LineImage:
    """One line of words, straightened."""

    words: Sequence[Word]
    # From 0 for paper to 1, with the letters' centres along the middle row.
    ink: Ink
    # The page's row under each column's middle.
    middle: Floats
    letters: Ints


@dataclass(frozen=True)
class Typeface:
    height: float
    # Each cut to the width of its ink.
    digits: dict[str, Ink]

    def find(self, strip: LineImage) -> list[Digit]:
        """The digits on a line, from the left. Sliding the shapes copes with broken and touching type."""
        ink, wander = _blurred(strip.ink, self.height), _wander(self.height)
        names, shapes = list(self.digits), list(self.digits.values())
        gains, likeness = np.stack([_match(ink, shape, wander) for shape in shapes], axis=1)
        peaks = (gains == ndimage.maximum_filter1d(gains, 5, axis=1)) & (likeness >= _LEAST_LIKENESS)
        nearby_gains = ndimage.maximum_filter1d(gains, int(self.height / 3) | 1, axis=1)
        taken, found = np.zeros(ink.shape[1], bool), []
        for kind, centre in np.argwhere(peaks)[np.argsort(-gains[peaks], kind="stable")]:
            left = int(centre) - shapes[kind].shape[1] // 2
            right = left + shapes[kind].shape[1]
            lead = gains[kind, centre] - np.delete(nearby_gains[:, centre], kind).max()
            if lead > 0 and not taken[left + wander : right - wander].any():
                taken[left:right] = True
                found.append(Digit(names[kind], left, right, float(lead / (shapes[kind] ** 2).sum())))
        return sorted(found, key=lambda digit: digit.left)


def cut_strips(page: CleanPage, lines: Sequence[Sequence[Word]]) -> list[LineImage]:
    _, boxes = blots(page.pixels < INK)
    heights = (boxes[:, 3] - boxes[:, 1]) / page.type_height
    boxes = boxes[(heights > _LETTER_HEIGHTS[0]) & (heights < _LETTER_HEIGHTS[1])]
    boxes = boxes[np.argsort(boxes[:, 0], kind="stable")]
    x, y = boxes[:, 0::2].mean(axis=1), boxes[:, 1::2].mean(axis=1)
    columns = np.arange(page.pixels.shape[1])
    reach = int(_STRIP_HEIGHT * page.type_height / 2) + _wander(page.type_height)
    strips = []
    for words in lines:
        left, top, right, bottom = np.array([word.box for word in words]).T
        rough = np.interp(x, (left + right) / 2, ndimage.median_filter((top + bottom) / 2, 3, mode="mirror"))
        own = np.abs(y - rough) < page.type_height / 2
        if own.any():
            middle = np.interp(
                columns, x[own], ndimage.median_filter(y[own], _BASELINE_LETTERS, mode="mirror")
            )
        else:
            middle = np.full(len(columns), np.median(top + bottom) / 2)
        rows = (middle.astype(int) + np.arange(-reach, reach + 1)[:, None]).clip(0, len(page.pixels) - 1)
        ink = 1 - page.pixels[rows, columns].astype(np.float32) / WHITE
        strips.append(LineImage(words, ink, middle, boxes[own]))
    return strips


def learn(strips: Sequence[LineImage], height: float) -> Typeface | None:
    """None where the page has too few figures to learn from."""
    samples = {
        text: found for text, found in _samples(strips, height).items() if len(found) >= _LEAST_SAMPLES
    }
    if len(samples) < _LEAST_DIGITS:
        return None
    names, wander = sorted(samples), _wander(height)
    patches = np.concatenate([samples[name] for name in names])
    kinds = np.repeat(np.arange(len(names)), [len(samples[name]) for name in names])
    size = (patches.shape[1] - 2 * wander, patches.shape[2] - 2 * wander)
    shifted = sliding_window_view(patches, size, axis=(1, 2))
    shapes = [np.median(shifted[kinds == kind, wander, wander], axis=0) for kind in range(len(names))]
    for _ in range(_REFINEMENTS):
        shapes = _refined(shifted, kinds, shapes)
    return Typeface(height, {name: _trimmed(shape) for name, shape in zip(names, shapes, strict=True)})


def _samples(strips: Sequence[LineImage], height: float) -> dict[str, list[Ink]]:
    """Pictures of each digit, from the words that can be cut into as many glyphs as were read."""
    samples = defaultdict(list)
    widest = int(_PATCH_WIDTH * height)
    patch_width = (widest + 2 * _wander(height)) | 1
    for strip in strips:
        runs = _pieces(strip.ink[_wander(height) : -_wander(height)] > DARK, height)
        centres = runs.mean(axis=1)
        for word in strip.words:
            own = runs[(centres > word.box.left) & (centres < word.box.right)]
            read = word.text.replace(".", "").replace(",", "") or word.text
            glyphs = _glyph_spans(own.tolist(), len(read))
            if len(glyphs) != len(read) or any(right - left > widest for left, right in glyphs):
                continue
            for text, (left, right) in zip(read, glyphs, strict=True):
                if text in string.digits:
                    before, odd = divmod(patch_width - (right - left), 2)
                    alone = np.pad(strip.ink[:, left:right], ((0, 0), (before, before + odd)))
                    samples[text].append(_blurred(alone, height))
    return samples


def _pieces(inked: Mask, height: float) -> Ints:
    """The runs of inked columns, but for points and commas: Tesseract often misses those."""
    runs = np.flatnonzero(np.diff(inked.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
    rising = np.append(0, inked[: int(len(inked) / 2 + _TOP_OF_A_POINT * height)].any(axis=0).cumsum())
    return runs[rising[runs[:, 1]] > rising[runs[:, 0]]]


def _glyph_spans(runs: list[list[int]], count: int) -> list[list[int]]:
    """Worn type breaks at its hairlines, so join narrow, close pieces until few enough are left."""
    while len(runs) > count:
        costs = [b[1] - a[0] + _GAP_WEIGHT * (b[0] - a[1]) for a, b in pairwise(runs)]
        first = costs.index(min(costs))
        runs[first : first + 2] = [[runs[first][0], runs[first + 1][1]]]
    return runs


def _refined(shifted: Ink, kinds: Ints, shapes: list[Ink]) -> list[Ink]:
    """Average each digit's samples again, brought into register and without those that look like another."""
    stack = np.stack(shapes)
    count, down, across = shifted.shape[:3]
    products = [np.tensordot(shifted[:, y, x], stack, ([1, 2], [1, 2])) for y, x in np.ndindex(down, across)]
    gains = 2 * np.stack(products, axis=1) - (stack**2).sum(axis=(1, 2))
    shift, nearest = np.divmod(gains.reshape(count, -1).argmax(axis=1), len(shapes))
    registered = shifted[np.arange(count), shift // across, shift % across]
    agreed = [(nearest == kind) & (kinds == kind) for kind in range(len(shapes))]
    return [
        registered[own].mean(axis=0) if own.any() else old for own, old in zip(agreed, shapes, strict=True)
    ]


def _trimmed(shape: Ink) -> Ink:
    inked = np.flatnonzero(shape.max(axis=0) >= shape.max() / 4)
    return shape[:, inked[0] : inked[-1] + 1]


def _match(ink: Ink, shape: Ink, wander: int) -> Ink:
    """For a shape centred on each column: the squared error that it takes away, and its correlation there."""
    height, width = shape.shape
    products, energies = np.zeros((2, 2 * wander + 1, ink.shape[1]), np.float32)
    padded = np.pad(ink, ((0, 0), (width // 2, width - width // 2)))
    for shift in range(2 * wander + 1):
        band = padded[shift : shift + height]
        by_column = shape.T @ band
        products[shift] = sum(by_column[x, x : x + ink.shape[1]] for x in range(width))
        energies[shift] = np.convolve((band**2).sum(axis=0), np.ones(width), "valid")[:-1]
    energy = (shape**2).sum()
    likeness = products / np.sqrt(np.maximum(energies, energy / 3) * energy)
    return np.stack([2 * products.max(axis=0) - energy, likeness.max(axis=0)])


def _blurred(ink: Ink, height: float) -> Ink:
    return ndimage.gaussian_filter(ink, _BLUR * height)


def _wander(height: float) -> int:
    return max(round(_WANDER * height), 1)
