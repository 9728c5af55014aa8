"""Latitudes and longitudes, each in a cell of its own or both in one: 6½S-156E, 34.15N 118.17W, 34°09′N."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import Notation, Reading, unnamed
from comrie.notations.error_model import COSTS
from comrie.notations.fractions import (
    QUARTERS,
    Mixed,
    cheapest,
    flatten,
    format_mixed,
    has_figure,
    mixed_readings,
    read_mixed,
)
from comrie.notations.glyphs import DIGITS, USUAL, Confusions


class Hemispheres(NamedTuple):
    name: str
    positive: str
    negative: str
    limit: float
    # Where there is no hemisphere to print.
    borders: tuple[float, ...]


LATITUDE = Hemispheres("latitude", "N", "S", 90, (0,))
LONGITUDE = Hemispheres("longitude", "E", "W", 180, (0, 180))

_LOOK_ALIKES = {"N": "nÑНИRH", "S": "58s$§Ѕ", "E": "e£ÉÈЕΕ€FB王正", "W": "w₩¥V"}

_DASHES = "-–—"
_SEPARATOR = re.compile(rf"[{_DASHES},;]|(?<=[NS]) ?")
# Not a dash that stands last before the hemisphere, which is the bar of a fraction.
_DASH_AFTER_LATITUDE = re.compile(rf".*[{_DASHES}](?! ?[EW]$)")
_HEMISPHERE = re.compile("[NSEW]")
_SMUDGE = re.compile(r"[•·.~=_* ]+")

_MOST_GLYPHS = 48
# More damage than this, and a reading would be a guess.
_DEAREST_COORDINATE, DEAREST_LOCATION = 12.0, 17.0


class Halves(NamedTuple):
    """One way to cut a location into its two coordinates."""

    latitude: str
    longitude: str
    cost: float


def cuts(flat: str) -> list[Halves]:
    """The ways to cut a flattened location. It needs a separator or a hemisphere to pass for one."""
    if len(flat) > _MOST_GLYPHS or not has_figure(flat):
        return []
    spans = [(*match.span(), 0.0) for match in _SEPARATOR.finditer(flat)]
    if _HEMISPHERE.search(flat) and not _DASH_AFTER_LATITUDE.match(flat):
        spans += [(*match.span(), COSTS.separator_smudged) for match in _SMUDGE.finditer(flat)]
        spans += [(at, at, COSTS.separator_lost) for at in range(len(flat))]
    halves = (Halves(flat[:start].strip(), flat[end:].strip(), cost) for start, end, cost in spans)
    return [cut for cut in halves if cut.latitude and cut.longitude and cut.longitude[0] not in _DASHES]


def _exact_angle(seen: str) -> float | None:
    if "°" in (seen := seen.removesuffix("°").strip()):
        values = (notation_for(unnamed(notation="degrees", parts=parts)).read(seen) for parts in (2, 3))
        return next((value for value in values if value is not None), None)
    return read_mixed(seen)


def read_coordinate(flat: str, axis: Hemispheres) -> float | None:
    """The value of one undamaged coordinate."""
    has_letter = flat.endswith((axis.positive, axis.negative))
    angle = _exact_angle(flat[:-1].strip() if has_letter else flat)
    if angle is None or not 0 <= angle <= axis.limit or not (has_letter or angle in axis.borders):
        return None
    return -angle + 0.0 if flat.endswith(axis.negative) else angle


def _hemisphere_cost(letter: str, seen: str, axis: Hemispheres) -> float | None:
    if seen == letter:
        return 0.0
    if axis.positive in seen or axis.negative in seen:
        return None
    if len(seen) != 1:
        return COSTS.letter_in_two + sum(glyph in DIGITS for glyph in seen) if seen else COSTS.letter_lost
    if seen in _LOOK_ALIKES[letter]:
        return COSTS.letter_alike
    return COSTS.letter_as_digit if seen in DIGITS else COSTS.letter_as_junk


def _angles(seen: str, decimals: int | None) -> list[Mixed]:
    seen = seen.removesuffix("°").strip()
    if "°" in seen and (exact := _exact_angle(seen)) is not None:
        return [Mixed(exact, 0.0)]
    if decimals:
        readings = notation_for(unnamed(decimals=decimals)).readings(seen)
        return [Mixed(*reading) for reading in readings if reading.value >= 0]
    return mixed_readings(seen)


@lru_cache(maxsize=4096)
def coordinate_readings(flat: str, axis: Hemispheres, decimals: int | None = None) -> tuple[Mixed, ...]:
    """What one coordinate may say with none of its legible digits changed. It may lie off the globe."""
    found = [reading for reading in _spellings(flat, axis, decimals) if reading.cost <= _DEAREST_COORDINATE]
    return tuple(sorted(found, key=lambda reading: (reading.cost, reading.value)))


def _spellings(flat: str, axis: Hemispheres, decimals: int | None) -> Iterator[Mixed]:
    for letters in range(min(len(flat), 3)):
        figures, seen = flat[: len(flat) - letters], flat[len(flat) - letters :]
        if " " in seen or any(letter in figures for letter in (axis.positive, axis.negative)):
            continue
        for angle in _angles(figures.strip(), decimals):
            if not seen and angle.value in axis.borders:
                yield angle
                continue
            for sign, letter in ((1, axis.positive), (-1, axis.negative)):
                if (cost := _hemisphere_cost(letter, seen, axis)) is not None:
                    yield Mixed(sign * angle.value + 0.0, angle.cost + cost, angle.guessed)


class Coordinate(Notation, names=("latitude", "longitude")):
    """Reads its own half of a location, or a cell that holds only its coordinate."""

    is_half = True

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self.axis, self._other = sorted((LATITUDE, LONGITUDE), key=lambda axis: axis.name != column.notation)
        self.period = 360 if self.axis is LONGITUDE else None

    def describe(self) -> dict[str, Any]:
        return {"signs": {self.axis.positive: 1, self.axis.negative: -1}}

    def clean(self, text: str) -> str:
        return super().clean(flatten(text))

    def _on_globe(self, flat: str, axis: Hemispheres) -> list[Mixed]:
        return [
            r for r in coordinate_readings(flat, axis, self.column.decimals) if abs(r.value) <= axis.limit
        ]

    def read(self, text: str) -> float | None:
        flat = self.clean(text)
        if (alone := read_coordinate(flat, self.axis)) is not None:
            return alone
        for cut in (cut for cut in cuts(flat) if not cut.cost):
            own, other = getattr(cut, self.axis.name), getattr(cut, self._other.name)
            if (value := read_coordinate(own, self.axis)) is not None and self._is_other_half(other):
                return value
        return None

    def _is_other_half(self, flat: str) -> bool:
        if read_coordinate(flat, self._other) is not None:
            return True
        return bool(coordinate_readings(flat, self._other, self.column.decimals))

    def readings(self, text: str) -> list[Reading]:
        """A cost counts the damage to the whole location, so that a piece of one does not pass for it."""
        flat = self.clean(text)
        found = [
            Reading(own.value, own.cost + cut.cost + other.cost)
            for cut in cuts(flat)
            for other in self._on_globe(getattr(cut, self._other.name), self._other)[:1]
            for own in self._on_globe(getattr(cut, self.axis.name), self.axis)
        ]
        if flat.endswith((self.axis.positive, self.axis.negative)) and not any(d in flat for d in _DASHES):
            found += [Reading(own.value, own.cost) for own in self._on_globe(flat, self.axis)]
        return cheapest([reading for reading in found if reading.cost <= DEAREST_LOCATION])

    def resolution(self, text: str = "") -> float:
        return super().resolution() if self.column.decimals else QUARTERS[0]

    def format(self, value: float) -> str:
        angle = abs(value)
        if self.column.decimals:
            figures = f"{angle:.{self.column.decimals}f}"
        else:
            figures = format_mixed(angle) if angle % QUARTERS[0] == 0 else f"{angle:.10g}"
        if value in self.axis.borders:
            return figures
        return figures + (self.axis.negative if value < 0 else self.axis.positive)

    def forms(self, value: float) -> list[str]:
        return [flatten(self.format(value))]

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        flat = self.clean(text)
        halves = {flat, *(getattr(cut, self.axis.name) for cut in cuts(flat) if not cut.cost)}
        as_read = [reading.cost for reading in self.readings(text) if reading.value == value]
        return min([*as_read, *(confusions.cost(flatten(self.format(value)), half) for half in halves)])
