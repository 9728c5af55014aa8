"""How the printed columns make up the clean table: as they stand, in panels, or along the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import chain, pairwise

import numpy as np

from comrie.constraints.series import evenness, has_round_step, trend, typical, usual_step
from comrie.constraints.smooth.smoothness import is_smooth
from comrie.infer.keys import find_key
from comrie.infer.samples import Sample
from comrie.infer.stubs import are_labels
from comrie.infer.styles import infer_column
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.model.labels import MONTH, role_of
from comrie.notations.base import unnamed
from comrie.notations.conventions import Conventions
from comrie.notations.marks import is_word
from comrie.notations.parsing import resolutions, values_of

_LEAST_HEADING_SIMILARITY = 0.8
_LEAST_KEY_TREND = 0.8
_LEAST_EVENNESS = 0.5
# How many steps may lie between the middle of one panel's last three keys and that of the next one's first.
_MOST_STEPS_BETWEEN = 6
# The usual numbers of values in a row: tenths, fifths, sixths of a degree, months and quarters.
_ROW_LENGTHS = (20, 12, 10, 6, 5, 4)
_FEWEST_ACROSS = 3
_FIRST_ROWS = 30
# The share by which a step may differ from those beside it.
_STEP_TOLERANCE = 0.05
_LEAST_SHARE_WITHOUT_JUMP = 0.2


@dataclass(frozen=True)
class SampledField:
    """A column of the clean table, with its sampled cells in the order of the series."""

    heading: str
    column: Column
    texts: list[str]
    values: Floats

    @classmethod
    def of(
        cls, heading: str, texts: list[str], conventions: Conventions, *, is_stub: bool = False
    ) -> "SampledField":
        # `Total` under a column of years is no value of it.
        own = [
            "" if not text[:1].isdigit() and is_word(text) and role_of(text) != "data" else text
            for text in texts
        ]
        column = infer_column(own, conventions, heading)
        if is_stub and not column.traits.is_name and are_labels(own) and not _are_whole_dates(column, own):
            column = unnamed(notation="text")
        elif column.is_text and not is_stub and not any(map(str.isalnum, "".join(own))):
            # Nothing but dashes and stars: they stand for numbers, and one number makes it such a column.
            column = infer_column([*own, "0"], conventions, heading)
        return cls(heading, column, texts if column.traits.is_name else own, values_of(column, own))


@dataclass(frozen=True)
class Shape:
    """`panels` maps, for each panel, a position in `fields` to one in the sample's columns."""

    fields: list[SampledField]
    panels: list[dict[int, int]]
    # Each panel runs down through all the parts before the next one starts.
    through_parts: bool = False
    # For a series that runs across the rows: what each panel adds to the key, which is the first field.
    offsets: list[float] = field(default_factory=list)


def _are_whole_dates(column: Column, texts: Sequence[str]) -> bool:
    printed = [text for text in texts if is_word(text)]
    return column.is_text and all(any(map(str.isdigit, text)) for text in printed)


def reshape(sample: Sample, conventions: Conventions) -> Shape:
    fields = [
        SampledField.of(heading, texts, conventions, is_stub=_is_stub(sample, at))
        for at, (heading, texts) in enumerate(zip(sample.headings, sample.columns, strict=True))
    ]
    as_printed = Shape(fields, [{at: at for at in range(len(fields))}])
    return _side_by_side(sample, fields, conventions) or _across(sample, fields, conventions) or as_printed


def _is_stub(sample: Sample, at: int) -> bool:
    """The first column, and any that repeats its heading."""
    return not at or (sample.headings[at] == sample.headings[0] and any(sample.headings))


def _side_by_side(sample: Sample, printed: Sequence[SampledField], conventions: Conventions) -> Shape | None:
    width, columns = len(printed), sample.columns
    parts = [np.flatnonzero(sample.part == part).tolist() for part in np.unique(sample.part)]
    for size in (size for size in range(2, width // 2 + 1) if width % size == 0):
        panels = [{at: start + at for at in range(size)} for start in range(0, width, size)]
        is_repeated = _headings_repeat(sample.headings, size)
        kinds = [{each.column.is_text for each in printed[at::size]} for at in range(size)]
        if not is_repeated and max(map(len, kinds)) > 1:
            continue
        keys = [
            at for at in range(size) if kinds[at] != {True} and _may_be_key(printed[at::size], is_repeated)
        ]
        # With no key, only a column of names in each shows that the panels are one list.
        if not keys and not (is_repeated and {True} in kinds):
            continue
        for through_parts in (False, True)[: 1 + bool(sample.part.any())]:
            pieces = [(start, rows) for rows in parts for start in range(0, width, size)]
            if through_parts:
                pieces.sort(key=lambda piece: piece[0])
            texts = [[columns[s + at][row] for s, rows in pieces for row in rows] for at in range(size)]
            fields = [
                SampledField.of(sample.headings[at], texts[at], conventions, is_stub=not at)
                for at in range(size)
            ]
            cuts = np.cumsum([len(rows) for _, rows in pieces])[:-1]
            may_skip = is_repeated or not sample.complete
            if any(_is_continuous(np.split(fields[at].values, cuts), may_skip) for at in keys or [0]):
                return Shape(fields, panels, through_parts)
        if is_repeated and not keys and abs(trend(printed[0].values)) < _LEAST_KEY_TREND:
            return Shape(fields, panels, through_parts)
    return None


def _may_be_key(printed: Sequence[SampledField], is_headed_alike: bool) -> bool:
    """Whether these columns, one from each panel, all step evenly. The last may be too short to show it."""
    full = printed[:-1] if len(printed[-1].texts) > 2 * np.isfinite(printed[-1].values).sum() else printed
    if not all(evenness(each.values) >= _LEAST_EVENNESS for each in full):
        return False
    return is_headed_alike or all(has_round_step(each.values) for each in full)


def _headings_repeat(headings: Sequence[str], size: int) -> bool:
    """The later panels repeat the first one's headings, or have none."""
    first, *later = ("|".join(headings[at : at + size]) for at in range(0, len(headings), size))
    matchers = (SequenceMatcher(None, first, other) for other in later if other.strip("|") and other != first)
    # The quick ratio is a bound on the other.
    return bool(first.strip("|")) and all(
        each.quick_ratio() >= _LEAST_HEADING_SIMILARITY and each.ratio() >= _LEAST_HEADING_SIMILARITY
        for each in matchers
    )


def _is_continuous(pieces: Sequence[Floats], may_skip: bool) -> bool:
    """Whether each piece of a key continues the one before."""
    known = [piece[np.isfinite(piece)] for piece in pieces if np.isfinite(piece).any()]
    if len(known) < 2 or abs(direction := np.sign(trend(known[0]))) == 0:
        return False
    for before, after in pairwise(known):
        step = np.fmax(abs(typical(np.diff(before[-6:]))), abs(typical(np.diff(after[:6]))))
        gap = direction * (np.median(after[:3]) - np.median(before[-3:]))
        if gap <= 0 or (not may_skip and not gap <= _MOST_STEPS_BETWEEN * step):
            return False
    return True


def _across(sample: Sample, printed: Sequence[SampledField], conventions: Conventions) -> Shape | None:
    """Log tables: the columns after the key are the steps between one row's key and the next."""
    key, count = find_key([printed[0].values]), len(printed) - 1
    is_monthly = sum(MONTH.search(heading) is not None for heading in sample.headings) > count / 2
    if key is None or not key.even or is_monthly:
        return None
    step = usual_step(printed[0].values)
    for length in dict.fromkeys(n for n in (count, *_ROW_LENGTHS) if _FEWEST_ACROSS <= n <= count):
        has_text = any(each.column.is_text for each in printed[1 : 1 + length])
        if has_text or not _reads_across(
            sample.columns[1 : 1 + length], printed[0].values, step, conventions
        ):
            continue
        # The last column may repeat the next row's first, as 60′ does.
        repeats = length < count and np.mean(printed[length + 1].values[:-1] == printed[1].values[1:]) > 0.5
        taken = length + int(repeats)
        series = SampledField.of("", [*chain(*zip(*sample.columns[1 : 1 + taken], strict=True))], conventions)
        if _goes_on_beside(series, printed[1 + taken :]):
            continue
        others = [_padded(each, taken) for each in printed[1 + taken :]]
        panels = [{0: 0, 1: 1 + at} for at in range(taken)]
        panels[0] |= {2 + at: 1 + taken + at for at in range(len(others))}
        texts, values = np.repeat(printed[0].texts, taken).tolist(), np.repeat(printed[0].values, taken)
        keys = replace(printed[0], texts=texts, values=values)
        offsets = [round(at * step / length, 10) + 0.0 for at in range(taken)]
        return Shape([keys, series, *others], panels, offsets=offsets)
    return None


def _goes_on_beside(series: SampledField, others: Sequence[SampledField]) -> bool:
    """Whether the columns after a row's steps hold more such values, and are no table of differences."""
    low, high = np.nanquantile(series.values, [0.1, 0.9])
    alike = sum(low <= typical(each.values) <= high for each in others)
    return alike > max(len(others) / 2, 1)


def _reads_across(
    columns: Sequence[Sequence[str]], keys: Floats, step: float, conventions: Conventions
) -> bool:
    """Whether the step from a row's last value to the next row's first is like the steps within the rows."""
    count = min(len(keys), _FIRST_ROWS)
    series = SampledField.of("", [column[row] for row in range(count) for column in columns], conventions)
    if series.column.is_text or count < _FEWEST_ACROSS:
        return False
    grid, unit = series.values.reshape(count, -1), typical(resolutions(series.column, series.texts))
    within = (grid[:-1, -1] - grid[:-1, -2] + grid[1:, 1] - grid[1:, 0]) / 2
    jumps = (grid[1:, 0] - grid[:-1, -1] - within) / (unit + _STEP_TOLERANCE * np.abs(within))
    moves = typical(np.abs(np.diff(grid[:, 0]))) >= len(columns) * unit
    # Misreads make jumps of either sign; a grid of two arguments makes them all of one.
    if not moves or not abs(typical(jumps)) <= 1 or np.mean(np.abs(jumps) <= 1) < _LEAST_SHARE_WITHOUT_JUMP:
        return False
    x = (keys[:count, None] + step * np.arange(len(columns)) / len(columns)).ravel()
    return is_smooth(x, series.values, unit)


def _padded(own: SampledField, length: int) -> SampledField:
    """A column that has one cell for each printed row, which goes with the row's first value."""
    texts, values = [""] * (len(own.texts) * length), np.full(len(own.texts) * length, np.nan)
    texts[::length], values[::length] = own.texts, own.values
    return SampledField(own.heading, own.column, texts, values)
