"""A page made fit for OCR: evenly lit, level, at a good size, and without its rules."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps
from scipy import ndimage

from comrie import limits
from comrie.model.arrays import Ints, Mask
from comrie.readers.boxes.words import Box, find_slope
from comrie.readers.ocr.tesseract import LONGEST_SIDE, TYPE_HEIGHT

Grey = NDArray[np.uint8]

WHITE = 255
INK = 128
_SMALLEST_TYPE = 6
_LEAST_CONTRAST = 40
_PAPER_PATCHES = 40
# Resampling blurs, so a page that is nearly right is left as it is.
_FAIR_TYPE_HEIGHTS = (23, 36)
_LEAST_SLOPE = math.tan(math.radians(0.15))
_MOST_ENLARGEMENT = 4
_FAINT_INK = 190
# In heights of the type.
_SHORTEST_UPRIGHT_RULE = 2.2
_SHORTEST_LEVEL_RULE = 3.5
_LONGEST_BREAK_IN_RULE = 12.0
_THICKEST_RULE = 0.25
_TALLEST_STROKE = 1.45


@dataclass(frozen=True)
class CleanPage:
    pixels: Grey
    type_height: float
    # The affine map from these pixels to the original's.
    to_original: NDArray[np.float64]

    def original_box(self, box: Box) -> Box:
        corners = [(x, y, 1) for x in (box.left, box.right) for y in (box.top, box.bottom)]
        x, y = self.to_original @ np.array(corners).T
        return Box(x.min(), y.min(), x.max(), y.max())


def clean(image: Image.Image) -> CleanPage | None:
    """None for a page with no print on it."""
    image = Image.fromarray(evenly_lit(image))
    _, boxes = blots(np.asarray(image) < INK)
    heights, widths = boxes[:, 3] - boxes[:, 1], boxes[:, 2] - boxes[:, 0]
    letters = boxes[(heights >= _SMALLEST_TYPE) & (widths < 3 * heights) & (heights < 8 * widths)]
    if not len(letters):
        return None
    type_height = _usual_height(letters[:, 3] - letters[:, 1])
    letters = letters[np.abs(letters[:, 3] - letters[:, 1] - type_height) <= type_height / 4]
    slope = find_slope(letters[:, 0::2].mean(axis=1), letters[:, 1::2].mean(axis=1), type_height)
    scale = _scale(image, type_height)
    image, to_original = _levelled(image, slope if abs(slope) >= _LEAST_SLOPE else 0, scale)
    pixels = _without_rules(np.array(image), type_height * scale)
    return CleanPage(pixels, type_height * scale, to_original)


def dark_on_light(image: Image.Image) -> Image.Image:
    """The page, inverted if it is a negative: print is what departs far and seldom from its surroundings."""
    if np.median(np.asarray(image)[::4, ::4]) > _FAINT_INK:
        return image
    around = image.filter(ImageFilter.BoxBlur(max(max(image.size) // _PAPER_PATCHES // 2, 8)))
    departure = np.asarray(image, np.float32)[::2, ::2] - np.asarray(around)[::2, ::2]
    return ImageOps.invert(image) if np.mean(departure**3) > 0 else image


def evenly_lit(image: Image.Image) -> Grey:
    """White paper and black ink, whatever the lamp and the paper's age did."""
    patch = max(max(image.size) // _PAPER_PATCHES // 4, 4)
    paper = image.reduce(patch).filter(ImageFilter.MaxFilter(5)).filter(ImageFilter.BoxBlur(2))
    lit = np.asarray(image, np.float32) / np.maximum(
        np.asarray(paper.resize(image.size, Image.Resampling.BILINEAR)), 1
    )
    levels = (np.minimum(lit, 1) * WHITE).astype(np.uint8)
    ink, paper_level = _two_levels(np.array(Image.fromarray(levels).histogram()))
    if paper_level - ink < _LEAST_CONTRAST:
        return np.full_like(levels, WHITE)
    # Thin strokes are paler than the mean of the ink, and must stay on its side of the threshold.
    stretched = np.interp(
        np.arange(WHITE + 1), [ink, (2 * ink + 3 * paper_level) / 5, paper_level], [0, INK, WHITE]
    )
    return stretched.astype(np.uint8)[levels]


def _two_levels(histogram: Ints) -> tuple[float, float]:
    """The mean levels of ink and of paper, parted by Otsu's method."""
    below, mass = histogram.cumsum(), (histogram * np.arange(len(histogram))).cumsum()
    above = below[-1] - below
    ink, paper = mass / np.maximum(below, 1), (mass[-1] - mass) / np.maximum(above, 1)
    best = np.argmax((paper - ink) ** 2 * below * above)
    return (ink[best], paper[best]) if below[best] and above[best] else (WHITE, WHITE)


def blots(ink: Mask) -> tuple[NDArray[np.int32], Ints]:
    """Connected ink, numbered from 1, and the left, top, right and bottom of each blot."""
    labels, _ = ndimage.label(ink, np.ones((3, 3)))
    boxes = [(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)]
    return labels, np.array(boxes, np.int64).reshape(-1, 4)


def _usual_height(heights: Ints) -> float:
    """Weighted by height, so that a swarm of specks or broken strokes does not outvote the type."""
    heights = np.sort(heights)
    return float(heights[np.searchsorted(heights.cumsum(), heights.sum() / 2)])


def _scale(image: Image.Image, type_height: float) -> float:
    smallest, largest = _FAIR_TYPE_HEIGHTS
    wanted = 1 if smallest <= type_height <= largest else TYPE_HEIGHT / type_height
    room = math.sqrt(limits.PIXELS.most / (image.width * image.height))
    return min(wanted, _MOST_ENLARGEMENT, room, LONGEST_SIDE / sum(image.size))


def _levelled(image: Image.Image, slope: float, scale: float) -> tuple[Image.Image, NDArray[np.float64]]:
    if scale != 1:
        size = (max(round(image.width * scale), 1), max(round(image.height * scale), 1))
        image = image.resize(size, Image.Resampling.LANCZOS)
    turn = np.array([[1, -slope], [slope, 1]]) / math.hypot(1, slope)
    turned_size = np.ceil(np.abs(turn) @ image.size)
    affine = np.column_stack([turn, (image.size - turn @ turned_size) / 2])
    if slope:
        size = (int(turned_size[0]), int(turned_size[1]))
        coefficients = affine.ravel().tolist()
        image = image.transform(
            size, Image.Transform.AFFINE, coefficients, Image.Resampling.BICUBIC, fillcolor=WHITE
        )
    return image, affine / scale


def _without_rules(pixels: Grey, type_height: float) -> Grey:
    """Tesseract reads a rule as 1, | or ], and fuses it with the figures beside it."""
    faint = pixels < _FAINT_INK
    upright = _runs(faint, _SHORTEST_UPRIGHT_RULE * type_height, axis=0)
    level = _runs(faint, _SHORTEST_LEVEL_RULE * type_height, axis=1)
    pixels[ndimage.maximum_filter(upright | level, 3)] = WHITE

    # A worn rule leaves splinters along its course, and strokes too thin and tall to be type.
    labels, boxes = blots(pixels < _FAINT_INK)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T / type_height
    is_stroke = np.append(False, (widths <= _THICKEST_RULE) & (heights > _TALLEST_STROKE))
    widened = ndimage.maximum_filter1d(
        upright | is_stroke[labels], int(_THICKEST_RULE * type_height) | 1, axis=1
    )
    course = _bridged(widened, _LONGEST_BREAK_IN_RULE * type_height)
    off_course = np.bincount(labels[~course], minlength=len(is_stroke)) > 0
    pixels[(is_stroke | ~off_course)[labels] & (labels > 0)] = WHITE
    return pixels


def _runs(mask: Mask, length: float, axis: int) -> Mask:
    """The parts of a mask that run unbroken for this length."""
    size = int(length) | 1
    return ndimage.maximum_filter1d(ndimage.minimum_filter1d(mask, size, axis, mode="constant"), size, axis)


def _bridged(mask: Mask, length: float) -> Mask:
    """The mask with its breaks, up to this length down the page, filled in."""
    size = int(length) | 1
    padded = np.pad(mask, ((size, size), (0, 0)))
    return ndimage.minimum_filter1d(ndimage.maximum_filter1d(padded, size, 0), size, 0)[size:-size]
