"""Statistics of a column of values, robust to misread cells."""

from collections.abc import Iterator

import numpy as np

from comrie.model.arrays import Floats, Mask
from comrie.notations.error_model import CROSSED_ZEROS

_REACH = 4
_FEWEST_TAILS = 8
# Fewer equal steps than these come by chance.
_FEWEST_EQUAL_STEPS = 3
_ROUND_STEPS = ("1", "2", "3", "4", "5", "6", "12", "15", "18", "25", "36", "125")
_ROUND_SECONDS = (1, 10, 30, 60, 120, 300, 600, 1200)


def typical(numbers: Floats) -> float:
    """The median of what is known; NaN if nothing is."""
    # For a short column, sorting is ten times as quick as `np.median`.
    known = np.sort(numbers[np.isfinite(numbers)])
    return float((known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2) if len(known) else np.nan


def medians(rows: Floats) -> Floats:
    """`typical` for each row."""
    is_known = np.isfinite(rows)
    known, count, each = np.sort(np.where(is_known, rows, np.nan)), is_known.sum(axis=1), np.arange(len(rows))
    return np.asarray((known[each, (count - 1) // 2] + known[each, count // 2]) / 2)


def quantile(numbers: Floats, share: float) -> float:
    """As `np.nanquantile`, which takes ten times as long for a short column."""
    known = np.sort(numbers[~np.isnan(numbers)])
    if not len(known):
        return np.nan
    whole, part = divmod((len(known) - 1) * share, 1)
    low, high = float(known[int(whole)]), float(known[min(int(whole) + 1, len(known) - 1)])
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)


def swing(values: Floats, units: Floats) -> float:
    """How far the values range in units of their last digit, leaving out a few at each extreme."""
    return float(np.divide(quantile(values, 0.85) - quantile(values, 0.15), typical(units)))


def without_first_figure(values: Floats) -> Floats | None:
    """OCR often spoils the same figure all down a column, as when every leading 0 is a 6 or an 8."""
    size = typical(np.abs(values))
    return (np.abs(values) % 10.0 ** max(np.floor(np.log10(size)), 0)).round(12) if size > 0 else None


def usual_step(values: Floats) -> float:
    """The commonest step between neighbours that differ; NaN if none do."""
    steps = np.diff(values).round(9)
    distinct, counts = np.unique(steps[np.isfinite(steps) & (steps != 0)], return_counts=True)
    return float(distinct[counts.argmax()]) if len(distinct) else np.nan


def trend(values: Floats) -> float:
    """1 if every value is above the last, -1 if every one is below."""
    known = values[np.isfinite(values)]
    return float(np.sign(np.diff(known)).mean()) if len(known) > 1 else 0.0


def evenness(values: Floats) -> float:
    """The share of the values that lie on a progression with their neighbours."""
    values = _evener(values)
    if _is_close(np.diff(values), usual_step(values)).sum() < _FEWEST_EQUAL_STEPS:
        return 0.0
    return float(_on_progression(values).sum() / np.isfinite(values).sum())


def _is_close(steps: Floats, wanted: Floats | float) -> Mask:
    return np.asarray(np.abs(steps - wanted) <= 1e-6 * np.abs(wanted))


def _evener(values: Floats) -> Floats:
    """The values, or what they would be if their first figure or their last zeros were mostly misread."""
    tail = without_first_figure(values)
    forms = [form for form in (tail, *_with_last_zeros(values)) if form is not None]
    forms = [form for form in forms if len(np.unique(form)) > _FEWEST_TAILS]
    least = _on_progression(values).sum() + _REACH
    if least >= len(values) or not forms:
        return values
    counts = [_on_progression(form).sum() for form in forms]
    return forms[int(np.argmax(counts))] if max(counts) > least else values


def _on_progression(values: Floats) -> Mask:
    steps = np.diff(values)
    middles = _is_close(steps[1:], steps[:-1]) & (steps[1:] != 0)
    on = np.zeros(len(values), bool)
    for start in range(3):
        on[start : start + len(middles)] |= middles
    # Where neighbours are misread, two others a little further off will do.
    step, agreeing = usual_step(values), np.zeros(len(values))
    for lag in range(1, min(_REACH + 1, len(values))):
        agrees = _is_close(values[lag:] - values[:-lag], lag * step)
        agreeing[lag:] += agrees
        agreeing[:-lag] += agrees
    return np.asarray(on | (agreeing >= 2))


def _with_last_zeros(values: Floats) -> Iterator[Floats]:
    """The values as read, and then with each 6, 8 or 9 in ever more last places taken for a misread zero."""
    known = values[np.isfinite(values)]
    scale = next((10**n for n in range(9) if np.allclose(known * 10**n, (known * 10**n).round(), 0, 1e-6)), 1)
    yield values
    for place in (1, 10, 100):
        digit = (np.abs(values) * scale).round() // place % 10
        values = np.where(
            np.isin(digit, CROSSED_ZEROS), values - np.sign(values) * digit * place / scale, values
        )
        yield values


def _bridged(values: Floats, on: Mask) -> Mask:
    """Keys that stand where a progression passes, since the sound keys on both sides keep its count."""
    sound, bridged = np.flatnonzero(on), np.zeros(len(values), bool)
    steps = np.diff(values[sound]) / np.diff(sound)
    beside = np.diff(values)[on[1:] & on[:-1]]
    for at in np.flatnonzero(np.isin(steps.round(9), beside.round(9)) & (np.diff(sound) > 1)):
        bridged[sound[at] + 1 : sound[at + 1]] = True
    return bridged


def uneven_share(values: Floats) -> float:
    """Keys that keep their order but break the count. A misread key seldom does both."""
    values = _evener(values)
    known = np.isfinite(values)
    on = np.any([_on_progression(form) for form in _with_last_zeros(values)], axis=0)
    off, values = ~(on | _bridged(values, on))[known], values[known]
    onward = np.diff(values) * np.sign(typical(np.diff(values))) > 0
    in_order = np.append(True, onward) & np.append(onward, True)
    return float(max((off & in_order).sum() - 1, 0) / len(values))


def has_round_step(values: Floats) -> bool:
    """A step that a table's maker would choose, in decimals or in minutes of arc."""
    step = abs(usual_step(_evener(values)))
    figures = f"{step:.7e}".partition("e")[0].replace(".", "").rstrip("0")
    return figures in _ROUND_STEPS or round(step * 3600, 4) in _ROUND_SECONDS
