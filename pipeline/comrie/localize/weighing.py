"""Weigh what one cell could hold, by its glyphs, against what it should hold, by the checks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from comrie.localize.likelihood import Clue, consensus
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, Confusions
from comrie.notations.leading_digits import with_lead

# Costs, as minus the log of a chance, of faults that glyphs do not explain.
_COPIED = 8.5
_MISCALCULATED = 7.0
# A miscalculation grows rarer as this power of its size.
_FALLING_OFF = 1.5
_ONE_UNIT_OUT = 5.5
_GARBLED, _GARBLED_GLYPH = 8.0, 3.5
# A candidate this far behind before its fault is priced cannot matter.
_HOPELESS = 4.0
_MOST_STEPS = 12
# A second look at the same print repeats many of the first one's mistakes.
_REREAD_WEIGHT, _REREAD_MOST = 0.6, 11.0
_USUAL_CONFIDENCE = 0.9


@dataclass(frozen=True, slots=True)
class Case:
    """All that bears on one cell. `reading` is NaN for a damaged text, and `raw` empty if it was lost."""

    notation: Notation
    raw: str
    reading: float
    inherited: float
    resolution: float
    clues: tuple[Clue, ...]
    # Where a neighbour with the very same reading stands, if there is one: the eye may have slipped to it.
    twin: str = ""
    reread: str = ""
    ocr_confidence: float = math.nan
    # Whether any value of its column reads as negative.
    signed: bool = True

    def is_printable(self, value: float) -> bool:
        """Whether a value has no more decimals than the column."""
        steps = value / self.resolution
        return self.notation.column.decimals is None or abs(steps - round(steps)) < 1e-3


class Candidate(NamedTuple):
    value: float
    probability: float
    # Whether the text says this with no legible digit changed, and whether it says anything about it.
    is_reading: bool
    is_estimate: bool


@dataclass(frozen=True, slots=True)
class Weighing:
    case: Case
    # Best first.
    candidates: tuple[Candidate, ...]
    # The chance that the cell holds something other than a reading of its text.
    chance_wrong: float

    def odds_against(self, value: float) -> float:
        """As a log, so that near certainties can be compared."""
        held = sum(candidate.probability for candidate in self.candidates if candidate.value == value)
        rest = sum(candidate.probability for candidate in self.candidates if candidate.value != value)
        return math.log(max(rest, 1 - held, 1e-300) / max(held, 1e-300))

    @property
    def readings(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.is_reading]

    @property
    def repairs(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if not candidate.is_reading]


def weigh(case: Case, confusions: Confusions) -> Weighing:
    def fit(value: float) -> float:
        return sum([clue.log_chance(value, case.resolution) for clue in case.clues])

    readings = _readings(case, confusions)
    scores = {
        value: (_fit_of_reading(case) if value == case.reading else fit(value))
        - cost
        - _second_look(case, value, confusions)
        for value, cost in readings.items()
    }
    right = _log_sum(list(scores.values()))
    # A value that stands for several untried ones counts for them all against the reading.
    against: list[float] = []
    estimates = set()
    lead = right
    others = [(fit(value), value, width) for value, width in dict(_alternatives(case)).items()]
    for chance, value, width in sorted(others, reverse=True):
        if value in readings or (against and chance + math.log(width) < lead - _HOPELESS):
            continue
        chance -= _second_look(case, value, confusions)
        misread, unexplained = (
            _misread_cost(case, value, confusions),
            _unexplained_cost(case, value, readings),
        )
        if misread > unexplained:
            estimates.add(value)
        scores[value] = chance + _log_sum([-misread, -unexplained])
        against.append(chance + _log_sum([-misread, math.log(width) - unexplained]))
        lead = max(lead, scores[value])
    total = _log_sum([right, *against])
    ranked = sorted(scores, key=lambda value: (-scores[value], value))
    candidates = (Candidate(v, math.exp(scores[v] - total), v in readings, v in estimates) for v in ranked)
    return Weighing(case, tuple(candidates), -math.expm1(right - total) if readings else 1.0)


def blend(first: Weighing, second: Weighing) -> Weighing:
    """The mean of two weighings of one cell, with the evidence of the more accusing."""
    lenient, accusing = sorted((first, second), key=lambda weighing: weighing.chance_wrong)
    merged: dict[float, Candidate] = {}
    for candidate in (*lenient.candidates, *accusing.candidates):
        so_far = merged[candidate.value].probability if candidate.value in merged else 0.0
        merged[candidate.value] = candidate._replace(probability=so_far + candidate.probability / 2)
    ranked = sorted(merged.values(), key=lambda candidate: (-candidate.probability, candidate.value))
    return Weighing(accusing.case, tuple(ranked), (first.chance_wrong + second.chance_wrong) / 2)


def _fit_of_reading(case: Case) -> float:
    """How well the reading fits, given that sound tables are often a unit out in the last place."""
    total = 0.0
    for clue in case.clues:
        chances = [clue.log_chance(case.reading, case.resolution)]
        if clue.is_inexact:
            nearer = case.reading + math.copysign(case.resolution, clue.low - case.reading)
            chances.append(clue.log_chance(nearer, case.resolution) - _ONE_UNIT_OUT)
        total += _log_sum(chances)
    return total


def _log_sum(logs: Sequence[float]) -> float:
    top = max(logs) if logs else -math.inf
    return top + math.log(sum([math.exp(log - top) for log in logs])) if top > -math.inf else top


def _readings(case: Case, confusions: Confusions) -> dict[float, float]:
    """What the text may say with no legible digit changed, and the cost of each."""
    notation, column = case.notation, case.notation.column
    if not math.isnan(case.reading) and not notation.is_short(case.raw):
        return {case.reading: _distrust(case)}
    expected, _ = consensus(case.clues)
    if math.isnan(case.reading):
        found = [
            Reading(value, min(cost, notation.misread_cost(value, case.raw, confusions)))
            for value, cost in notation.readings(case.raw)
            if math.isnan(expected) or case.is_printable(value)
        ]
    else:
        found = [Reading(round(case.reading - case.inherited, 10), 0.0)]
    period = column.carry or column.wraps
    costs: dict[float, float] = {}
    for value, cost in found:
        if not period or not (column.wraps or notation.leaves_lead(value, case.raw)):
            costs[value] = cost
            continue
        if not math.isnan(expected):
            costs.setdefault(
                with_lead(value, expected, period), cost + COSTS.unprinted_change * bool(column.carry)
            )
        costs[round(value + case.inherited, 10)] = cost
    return costs


def _distrust(case: Case) -> float:
    """How much the OCR engine's own doubt counts against a reading."""
    return 0.0 if math.isnan(case.ocr_confidence) else min(4 * (_USUAL_CONFIDENCE - case.ocr_confidence), 2.0)


def _second_look(case: Case, value: float, confusions: Confusions) -> float:
    if not case.reread or case.reread == case.raw:
        return 0.0
    return _REREAD_WEIGHT * min(case.notation.misread_cost(value, case.reread, confusions), _REREAD_MOST)


def _misread_cost(case: Case, value: float, confusions: Confusions) -> float:
    return case.notation.misread_cost(value, case.raw, confusions) if case.raw else math.inf


def _unexplained_cost(case: Case, value: float, readings: dict[float, float]) -> float:
    """The text is garbled, or is a fair reading of a cell that is simply wrong."""
    wrong = [
        cost + _MISCALCULATED + _FALLING_OFF * math.log1p(abs(value - read) / case.resolution)
        for read, cost in readings.items()
    ]
    if case.twin:
        wrong.append(_COPIED)
    garbled = _GARBLED + _GARBLED_GLYPH * len(case.raw) if math.isnan(case.reading) else math.inf
    return min([garbled, *wrong])


def _alternatives(case: Case) -> Iterator[tuple[float, float]]:
    """Values worth pricing, each with the number of like values that it stands for."""
    unit = case.resolution
    mean, spread = consensus(case.clues)
    low = max((clue.low for clue in case.clues if not clue.is_prediction), default=-math.inf)
    high = min((clue.high for clue in case.clues if not clue.is_prediction), default=math.inf)
    spans = [(clue.low, 3 * clue.spread) for clue in case.clues if clue.is_prediction]
    if len(spans) > 1:
        spans.append((mean, 3 * spread))
    elif not spans and math.isfinite(high - low):
        spans.append(((low + high) / 2, abs(high - low) / 2))
    elif not spans:
        spans += [(bound, 0.0) for bound in (low, high) if math.isfinite(bound)]
    sampled = math.isnan(mean) and bool(case.clues)
    for centre, reach in spans:
        steps = math.ceil(reach / unit + 0.25)
        stride = math.ceil(steps / _MOST_STEPS)
        sampled |= stride > 1 and (centre == mean or len(spans) == 1)
        for step in range(-(steps // stride), steps // stride + 1):
            yield _on_grid(centre + step * stride * unit, unit), stride
    if sampled:
        # A lost minus satisfies any upper bound, so it needs a prediction or a precedent.
        floor = -math.inf if case.signed or not math.isnan(mean) or high < 0 else 0.0
        yield from ((value, 1) for value in _one_slip_away(case, mean) if value >= floor)
    if case.reread:
        yield from ((found.value, 1) for found in case.notation.readings(case.reread)[:2])


def _on_grid(value: float, unit: float) -> float:
    return (
        float(f"{round(value / unit) * unit:.15g}") + 0.0 if unit < 1 else float(round(value / unit) * unit)
    )


def _one_slip_away(case: Case, expected: float) -> Iterator[float]:
    """Where the checks leave too many values to try, those that the text is one slip away from."""
    notation, column = case.notation, case.notation.column
    period = column.carry or column.wraps
    texts = [notation.format(found.value) for found in notation.readings(case.raw)[:2]]
    for text in dict.fromkeys([case.raw[:24], *texts]):
        for slipped in _slips(text, column.point):
            if (value := notation.read(slipped)) is None:
                continue
            if period and 0 <= value < period:
                value = value + case.inherited if math.isnan(expected) else with_lead(value, expected, period)
            yield round(value, 10)


def _slips(text: str, point: str) -> Iterator[str]:
    yield "-" + text
    for at in range(len(text) + 1):
        before, after = text[:at], text[at:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        yield before.replace(point, "") + point + after.replace(point, "")
        for digit in DIGITS:
            yield before + digit + after[1:]
            yield before + digit + after
