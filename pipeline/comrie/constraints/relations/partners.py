"""Which rows of one table go with which of another. Keys are frames indexed by row."""

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats
from comrie.model.relations import RelationError

_MOST_CANDIDATES = 20_000_000


def _numbered(keys: pd.DataFrame, side: str) -> pd.DataFrame:
    # The constant lets rows pair when there is no key at all.
    return keys.dropna().assign(everything=0).rename_axis(side).reset_index()


def _require_alike(left: pd.DataFrame, right: pd.DataFrame) -> None:
    if any((left[key].dtype.kind == "f") != (right[key].dtype.kind == "f") for key in left):
        raise RelationError("it pairs a text column with a numeric one", "Name columns of one kind in on.")


def sharing_key(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """Every `left`, `right` with equal keys."""
    _require_alike(left, right)
    return _numbered(left, "left").merge(_numbered(right, "right"))[["left", "right"]]


def by_key(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """Each left row's one partner. A key that the right repeats names no row, and pairs with none."""
    return sharing_key(left, right.drop_duplicates(keep=False))


def by_nearness(left: pd.DataFrame, right: pd.DataFrame, within: Floats) -> pd.DataFrame:
    """Pairs that are within the limits in every key, each row used once, nearest first."""
    left, right = left.dropna(), right.dropna()
    ours, theirs = left.to_numpy(float) / within, right.to_numpy(float) / within
    if not len(ours) or not len(theirs):
        return pd.DataFrame({"left": [], "right": []}, dtype=int)
    # Search along the key that spreads the rows widest, to keep the candidates few.
    lead = np.ptp(theirs, axis=0).argmax()
    order = theirs[:, lead].argsort(kind="stable")
    first = np.searchsorted(theirs[order, lead], ours[:, lead] - 1 - 1e-9)
    counts = np.searchsorted(theirs[order, lead], ours[:, lead] + 1 + 1e-9) - first
    if counts.sum() > _MOST_CANDIDATES:
        raise RelationError("too many rows lie within its limits of one another", "Narrow within.")
    i = np.repeat(np.arange(len(ours)), counts)
    j = order[first[i] + np.arange(len(i)) - (counts.cumsum() - counts)[i]]
    gaps = abs(ours[i] - theirs[j])
    candidates = pd.DataFrame({"left": left.index[i], "right": right.index[j], "gap": gaps.sum(axis=1)})
    candidates = candidates[(gaps <= 1 + 1e-9).all(axis=1)].sort_values("gap", kind="stable")
    rounds = [candidates[:0]]
    while len(candidates):
        mutual = candidates[~candidates["left"].duplicated() & ~candidates["right"].duplicated()]
        rounds.append(mutual)
        taken = candidates["left"].isin(mutual["left"]) | candidates["right"].isin(mutual["right"])
        candidates = candidates[~taken]
    return pd.concat(rounds).sort_values("left")[["left", "right"]]


def by_interpolation(
    left: pd.DataFrame, left_x: pd.Series, right: pd.DataFrame, right_x: pd.Series
) -> pd.DataFrame:
    """For each left row, the one or two right rows around its argument, each with a `weight`."""
    _require_alike(left, right)
    by = [*left.columns, "everything"]
    wanted = _numbered(left.assign(x=left_x.round(9)), "left").sort_values("x", kind="stable")
    knots = _numbered(right.assign(x=right_x.round(9)), "right").drop_duplicates([*by, "x"], keep=False)
    knots = knots.assign(knot=knots["x"]).sort_values("x")
    below, above = (pd.merge_asof(wanted, knots, on="x", by=by, direction=d) for d in ("backward", "forward"))
    span = above["knot"] - below["knot"]
    share = ((below["x"] - below["knot"]) / span).where(span > 0, 0)
    parts = pd.concat([below.assign(weight=1 - share)[span >= 0], above.assign(weight=share)[span > 0]])
    return parts.astype({"right": int})[["left", "right", "weight"]]
