"""Three ways in which people check such tables without comrie. Each gives cells in comrie's form.

All three ignore words that are only marks, take the usual count of words as the number of columns, and
give up on a row with any other count.
"""

import re
from collections.abc import Callable
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pandera.pandas as pandera
from numpy.polynomial import Polynomial

from comrie.model.arrays import Floats

NUMBER = re.compile(r"(-?)(?:([0-9]+):)?([0-9]+(?:\.[0-9]+)?)")
MAD_TO_SIGMA = 1.4826
HAMPEL_WINDOW = 7
HAMPEL_SIGMAS = 3
NEIGHBOURS = 12
DEGREE = 4
POLYNOMIAL_SIGMAS = 7
# A value is to blame only if its neighbours fit this much better without it.
LEFT_OF_MISFIT = 0.3
# Repairs are sought this many units of the last digit on each side of the prediction.
SNAP_UNITS = 3


class Series(NamedTuple):
    """One column. `values` is indexed by line, with NaN where the text is not a number."""

    texts: pd.Series
    values: pd.Series
    decimals: int


# Gives a proposal, or NaN, for each line that it flags.
Peer = Callable[[Series], pd.Series]


def number(text: str) -> float:
    if not (match := NUMBER.fullmatch(text)):
        return np.nan
    return (60 * int(match[2] or 0) + float(match[3])) * (-1 if match[1] else 1)


def monotonic(series: Series) -> pd.Series:
    """pandera: a column holds numbers, and goes one way if nine in ten of its steps do."""
    signs = np.sign(series.values.dropna().diff().dropna())
    ways = [way for way in (1, -1) if (signs != -way).mean() >= 0.9][:1]
    checks = [pandera.Check(lambda values, way=way: ~(values.diff() * way < 0)) for way in ways]
    try:
        pandera.SeriesSchema(float, checks).validate(series.values, lazy=True)
    except pandera.errors.SchemaErrors as errors:
        return pd.Series(np.nan, errors.failure_cases["index"].unique())
    return pd.Series(dtype=float)


def hampel(series: Series) -> pd.Series:
    """A value far from its window's median is replaced by interpolation."""
    values = series.values
    window = values.rolling(HAMPEL_WINDOW, center=True, min_periods=3)
    sigma = MAD_TO_SIGMA * window.apply(lambda near: (near - near.median()).abs().median())
    flagged = values.isna() | ((values - window.median()).abs() > HAMPEL_SIGMAS * sigma)
    return values.mask(flagged).interpolate("index")[flagged].round(series.decimals)


def polynomial(series: Series) -> pd.Series:
    """Predict each value from its neighbours, drop the worst, repeat; then snap repairs to the text."""
    unit = 10.0**-series.decimals
    kept = series.values.dropna()
    misses = pd.Series(
        [abs(value - _predict(kept.drop(line), line)) for line, value in kept.items()], kept.index
    )
    examined: set[int] = set()
    while len(kept) > NEIGHBOURS + 1:
        roughness = misses.rolling(2 * NEIGHBOURS + 1, center=True, min_periods=1).quantile(0.25)
        is_far = misses > POLYNOMIAL_SIGMAS * np.maximum(MAD_TO_SIGMA * roughness, unit / 2)
        suspects = misses[is_far & ~misses.index.isin(examined)]
        if suspects.empty:
            break
        worst = suspects.idxmax()
        if (culprit := _culprit(kept, worst)) is None:
            examined.add(worst)
            continue
        kept, misses = kept.drop(culprit), misses.drop(culprit)
        for line in _nearest(kept, culprit, 2 * NEIGHBOURS)[0].astype(int):
            misses[line] = abs(kept[line] - _predict(kept.drop(line), line))
            examined.discard(line)
    flagged = series.values.index.difference(kept.index)
    if len(kept) <= DEGREE:
        return pd.Series(np.nan, flagged)
    snapped = [_snap(_predict(kept, line), series.texts[line], series) for line in flagged]
    found = pd.Series(snapped, flagged, dtype=float)
    return found[~np.isclose(found, series.values[flagged], rtol=0, atol=unit / 2)]


def _nearest(values: pd.Series, line: int, count: int = NEIGHBOURS) -> tuple[Floats, Floats]:
    lines = values.index.to_numpy(float)
    nearest = np.argsort(np.abs(lines - line), kind="stable")[:count]
    return lines[nearest], values.to_numpy()[nearest]


def _predict(values: pd.Series, line: int) -> float:
    return Polynomial.fit(*_nearest(values, line), DEGREE)(line)


def _culprit(values: pd.Series, worst: int) -> int | None:
    """The value near the worst miss without which the rest fit best. At a kink no one value helps enough."""
    x, y = _nearest(values, worst, NEIGHBOURS + 1)

    def misfit(used: np.ndarray) -> float:
        return np.square(Polynomial.fit(x[used], y[used], DEGREE)(x[used]) - y[used]).sum()

    without = [misfit(x != line) for line in x]
    return int(x[np.argmin(without)]) if min(without) < LEFT_OF_MISFIT * misfit(np.isfinite(x)) else None


def _snap(predicted: float, text: str, series: Series) -> float:
    in_minutes = series.texts.str.contains(":").mean() > 0.5
    unit = 10.0**-series.decimals

    def likeness(value: float) -> float:
        minutes, rest = divmod(value, 60) if in_minutes else (0, value)
        printed = f"{minutes:.0f}:{rest + 100:.{series.decimals}f}".replace(":1", ":")
        return SequenceMatcher(a=printed if in_minutes else f"{rest:.{series.decimals}f}", b=text).ratio()

    steps = sorted(range(-SNAP_UNITS, SNAP_UNITS + 1), key=abs)
    return max((round(predicted + step * unit, series.decimals) for step in steps), key=likeness)


PEERS: dict[str, Peer] = {
    "pandas + pandera monotonic checks": monotonic,
    "pandas + Hampel filter": hampel,
    "robust local polynomial, snapped to the text": polynomial,
}


def run_peer(peer: Peer, page: Path) -> pd.DataFrame:
    lines = page.read_text(encoding="utf-8").split("\n")
    rows = pd.Series(
        [[word for word in line.split() if re.search(r"[^\W_]", word)] for line in lines],
        range(1, len(lines) + 1),
    ).iloc[1:]
    rows = rows[rows.str.len() == rows.str.len().mode().max()]
    columns = []
    for _, texts in pd.DataFrame(rows.tolist(), rows.index).items():
        decimals = int(texts.str.partition(".")[2].str.len().mode().max())
        values = texts.map(number).astype(float)
        proposals = peer(Series(texts, values, decimals))
        flagged = texts.index.isin(proposals.index)
        cells = pd.DataFrame(
            {"raw": texts, "value": values.mask(flagged), "proposal": proposals}, texts.index
        )
        columns.append(cells.assign(line=texts.index, status=np.where(flagged, "suspect", "ok")))
    return pd.concat(columns, ignore_index=True)
