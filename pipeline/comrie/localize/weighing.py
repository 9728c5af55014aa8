"""Weigh what one cell could hold, by its glyphs, against what it should hold, by the checks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from comrie.localize.likelihood import CellExpectation, consensus
from comrie.localize.policy import POLICY
from comrie.model.evidence import Candidate, JointReading
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, Confusions
from comrie.notations.leading_digits import with_lead

# A candidate this far behind before its fault is priced cannot matter.
_HOPELESS = 4.0
_MOST_STEPS = 12
# Beside an exact equation, predictions count no more than this against a value.
_MOST_AGAINST = 10.0
# A second look at the same print repeats many of the first one's mistakes.
_REREAD_WEIGHT, _REREAD_MOST = 0.6, 11.0
_USUAL_CONFIDENCE = 0.9


@dataclass(frozen=True, slots=True)
class CellEvidence:
    """All that bears on one cell. `reading` is NaN for a damaged text, and `raw` empty if it was lost."""

    notation: Notation
    raw: str
    reading: float
    inherited: float
    resolution: float
    expectations: tuple[CellExpectation, ...]
    # Where a neighbour with the very same reading stands, if there is one: the eye may have edited to it.
    twin: str = ""
    reread: str = ""
    ocr_confidence: float = math.nan
    # Whether any value of its column reads as negative.
    signed: bool = True
    # Whether the rest of its column bears out the likeliest reading of a damaged text.
    evident: bool = False

    @property
    def predictions(self) -> list[CellExpectation]:
        return [each for each in self.expectations if each.is_prediction]

    @property
    def joint(self) -> JointReading | None:
        return next((each.joint for each in self.expectations if each.joint), None)

    def is_printable(self, value: float) -> bool:
        """Whether a value has no more decimals than the column."""
        steps = value / self.resolution
        return self.notation.column.decimals is None or abs(steps - round(steps)) < 1e-3


@dataclass(frozen=True, slots=True)
class Posterior:
    evidence: CellEvidence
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
    def best(self) -> Candidate | None:
        return next(iter(self.candidates), None)

    @property
    def readings(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.is_reading]

    @property
    def repairs(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if not candidate.is_reading]


def weigh(evidence: CellEvidence, confusions: Confusions) -> Posterior:
    if joint := evidence.joint:
        return _weigh_joint(evidence, joint)

    def fit(value: float) -> float:
        return sum([each.log_chance(value, evidence.resolution) for each in evidence.expectations])

    readings = _readings(evidence, confusions)
    scores = {
        value: (_fit_of_reading(evidence) if value == evidence.reading else fit(value))
        - cost
        - _second_look(evidence, value, confusions)
        for value, cost in readings.items()
    }
    right = _log_sum(list(scores.values()))
    # A value that stands for several untried ones counts for them all against the reading.
    against: list[float] = []
    estimates = set()
    lead = right
    others = [(fit(value), value, width) for value, width in dict(_alternatives(evidence)).items()]
    for chance, value, width in sorted(others, reverse=True):
        if value in readings or (against and chance + math.log(width) < lead - _HOPELESS):
            continue
        chance -= _second_look(evidence, value, confusions)
        misread, unexplained = (
            _misread_cost(evidence, value, confusions),
            _unexplained_cost(evidence, value, readings),
        )
        if misread > unexplained:
            estimates.add(value)
        scores[value] = chance + _log_sum([-misread, -unexplained])
        against.append(chance + _log_sum([-misread, math.log(width) - unexplained]))
        lead = max(lead, scores[value])
    total = _log_sum([right, *against])
    ranked = sorted(scores, key=lambda value: (-scores[value], value))
    candidates = (Candidate(v, math.exp(scores[v] - total), v in readings, v in estimates) for v in ranked)
    return Posterior(evidence, tuple(candidates), -math.expm1(right - total) if readings else 1.0)


def _weigh_joint(evidence: CellEvidence, joint: JointReading) -> Posterior:
    others = [each for each in evidence.expectations if not each.joint]
    scores = [
        math.log(c.probability) + sum(each.log_chance(c.value, evidence.resolution) for each in others)
        for c in joint.candidates
    ]
    total, candidates = _log_sum(scores), []
    for candidate, score in sorted(zip(joint.candidates, scores, strict=True), key=lambda pair: -pair[1]):
        probability = math.exp(score - total)
        # Another reading of an undamaged text is a repair, unless the evidence leaves no other.
        rival = abs(candidate.value - evidence.reading) > 0 and probability < POLICY.one_reading
        candidates.append(
            candidate._replace(probability=probability, is_reading=candidate.is_reading and not rival)
        )
    chance_wrong = sum(each.probability for each in candidates if not each.is_reading)
    reading = evidence.reading if candidates else math.nan
    return Posterior(
        replace(evidence, raw=joint.text, reading=reading, twin=""), tuple(candidates), chance_wrong
    )


def pricing(evidence: CellEvidence, confusions: Confusions) -> tuple[Callable[[float], float], list[float]]:
    """The cost of any value, by its text and its expectations, and the values that its text may say."""
    readings = _readings(evidence, confusions)

    def cost(value: float) -> float:
        fit = sum([each.log_chance(value, evidence.resolution) for each in evidence.expectations])
        if (own := readings.get(value)) is None:
            misread = _misread_cost(evidence, value, confusions)
            own = min(misread, _unexplained_cost(evidence, value, readings))
        return own + _second_look(evidence, value, confusions) + min(-fit, _MOST_AGAINST)

    return cost, list(readings)


def blend(first: Posterior, second: Posterior) -> Posterior:
    """The mean of two posteriors of one cell, with the evidence of the more accusing."""
    lenient, accusing = sorted((first, second), key=lambda posterior: posterior.chance_wrong)
    merged: dict[float, Candidate] = {}
    for candidate in (*lenient.candidates, *accusing.candidates):
        so_far = merged[candidate.value].probability if candidate.value in merged else 0.0
        merged[candidate.value] = candidate._replace(probability=so_far + candidate.probability / 2)
    ranked = sorted(merged.values(), key=lambda candidate: (-candidate.probability, candidate.value))
    return Posterior(accusing.evidence, tuple(ranked), (first.chance_wrong + second.chance_wrong) / 2)


def _fit_of_reading(evidence: CellEvidence) -> float:
    """How well the reading fits, given that sound tables are often a unit out in the last place."""
    total = 0.0
    for each in evidence.expectations:
        chances = [each.log_chance(evidence.reading, evidence.resolution)]
        if each.is_inexact:
            nearer = evidence.reading + math.copysign(evidence.resolution, each.low - evidence.reading)
            chances.append(each.log_chance(nearer, evidence.resolution) - COSTS.one_unit_out)
        total += _log_sum(chances)
    return total


def _log_sum(logs: Sequence[float]) -> float:
    top = max(logs) if logs else -math.inf
    return top + math.log(sum([math.exp(log - top) for log in logs])) if top > -math.inf else top


def _readings(evidence: CellEvidence, confusions: Confusions) -> dict[float, float]:
    """What the text may say with no legible digit changed, and the cost of each."""
    notation, column = evidence.notation, evidence.notation.column
    if not math.isnan(evidence.reading) and not notation.is_short(evidence.raw):
        return {evidence.reading: _distrust(evidence)}
    expected, _ = consensus(evidence.expectations)
    if math.isnan(evidence.reading):
        found = [
            Reading(value, min(cost, notation.misread_cost(value, evidence.raw, confusions)))
            for value, cost in notation.readings(evidence.raw)
            if math.isnan(expected) or evidence.is_printable(value)
        ]
    else:
        found = [Reading(round(evidence.reading - evidence.inherited, 10), 0.0)]
    period = column.carry or column.wraps
    costs: dict[float, float] = {}
    for value, cost in found:
        if not period or not (column.wraps or notation.leaves_lead(value, evidence.raw)):
            costs[value] = cost
            continue
        if not math.isnan(expected):
            costs.setdefault(
                with_lead(value, expected, period), cost + COSTS.unprinted_change * bool(column.carry)
            )
        costs[round(value + evidence.inherited, 10)] = cost
    return costs


def _distrust(evidence: CellEvidence) -> float:
    """How much the OCR engine's own doubt counts against a reading."""
    return (
        0.0
        if math.isnan(evidence.ocr_confidence)
        else min(4 * (_USUAL_CONFIDENCE - evidence.ocr_confidence), 2.0)
    )


def _second_look(evidence: CellEvidence, value: float, confusions: Confusions) -> float:
    if not evidence.reread or evidence.reread == evidence.raw:
        return 0.0
    return _REREAD_WEIGHT * min(
        evidence.notation.misread_cost(value, evidence.reread, confusions), _REREAD_MOST
    )


def _misread_cost(evidence: CellEvidence, value: float, confusions: Confusions) -> float:
    return evidence.notation.misread_cost(value, evidence.raw, confusions) if evidence.raw else math.inf


def _unexplained_cost(evidence: CellEvidence, value: float, readings: dict[float, float]) -> float:
    """The text is garbled, or is a fair reading of a cell that is simply wrong."""
    wrong = [
        cost
        + COSTS.miscalculated
        + COSTS.miscalculation_power * math.log1p(abs(value - read) / evidence.resolution)
        for read, cost in readings.items()
    ]
    if evidence.twin:
        wrong.append(COSTS.copied)
    garbled = (
        COSTS.garbled + COSTS.garbled_glyph * len(evidence.raw) if math.isnan(evidence.reading) else math.inf
    )
    return min([garbled, *wrong])


def _alternatives(evidence: CellEvidence) -> Iterator[tuple[float, float]]:
    """Values worth pricing, each with the number of like values that it stands for."""
    unit = evidence.resolution
    mean, spread = consensus(evidence.expectations)
    low = max(
        (each.low for each in evidence.expectations if not each.is_prediction),
        default=-math.inf,
    )
    high = min(
        (each.high for each in evidence.expectations if not each.is_prediction),
        default=math.inf,
    )
    spans = [(each.low, 3 * each.spread) for each in evidence.predictions]
    if len(spans) > 1:
        spans.append((mean, 3 * spread))
    elif not spans and math.isfinite(high - low):
        spans.append(((low + high) / 2, abs(high - low) / 2))
    elif not spans:
        spans += [(bound, 0.0) for bound in (low, high) if math.isfinite(bound)]
    sampled = math.isnan(mean) and bool(evidence.expectations)
    for centre, reach in spans:
        steps = math.ceil(reach / unit + 0.25)
        stride = math.ceil(steps / _MOST_STEPS)
        sampled |= stride > 1 and (centre == mean or len(spans) == 1)
        for step in range(-(steps // stride), steps // stride + 1):
            yield _on_grid(centre + step * stride * unit, unit), stride
    if sampled:
        # A lost minus satisfies any upper bound, so it needs a prediction or a precedent.
        floor = -math.inf if evidence.signed or not math.isnan(mean) or high < 0 else 0.0
        yield from ((value, 1) for value in _one_edit_away(evidence, mean) if value >= floor)
    if evidence.reread:
        yield from ((found.value, 1) for found in evidence.notation.readings(evidence.reread)[:2])


def _on_grid(value: float, unit: float) -> float:
    return (
        float(f"{round(value / unit) * unit:.15g}") + 0.0 if unit < 1 else float(round(value / unit) * unit)
    )


def _one_edit_away(evidence: CellEvidence, expected: float) -> Iterator[float]:
    """Where the checks leave too many values to try, those that the text is one slip away from."""
    notation, column = evidence.notation, evidence.notation.column
    period = column.carry or column.wraps
    texts = [notation.format(found.value) for found in notation.readings(evidence.raw)[:2]]
    for text in dict.fromkeys([evidence.raw[:24], *texts]):
        for value in _read_after_an_edit(notation, text):
            if period and 0 <= value < period:
                value = (
                    value + evidence.inherited if math.isnan(expected) else with_lead(value, expected, period)
                )
            yield round(value, 10)


@lru_cache(maxsize=4096)
def _read_after_an_edit(notation: Notation, text: str) -> tuple[float, ...]:
    """Kept, since every round weighs the same texts."""
    values = map(notation.read, dict.fromkeys(_edited(text, notation.column.point)))
    return tuple(value for value in values if value is not None)


def _edited(text: str, point: str) -> Iterator[str]:
    yield "-" + text
    for at in range(len(text) + 1):
        before, after = text[:at], text[at:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        yield before.replace(point, "") + point + after.replace(point, "")
        for digit in DIGITS:
            yield before + digit + after[1:]
            yield before + digit + after
