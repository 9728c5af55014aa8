"""Give each published value the tightest margin that any evidence gives it."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats, Ints
from comrie.model.finding import Status
from comrie.model.table import NO_CELL

# A kind of evidence, some cell ids, and the margin that it gives each of them.
Vouching = tuple[str, Ints, Floats]

VOUCHABLE = (Status.OK, Status.NORMALIZED, Status.CORRECTED, Status.CONFIRMED)
# Evidence that holds a cell within this many last digits is named, though other evidence holds it tighter.
_NAMED_WITHIN = 10


def with_margins(cells: pd.DataFrame, vouchings: Iterable[Vouching] = ()) -> pd.DataFrame:
    """The cells with `margin` and `checked_by`. A margin that one has is tightened, or lost if doubted."""
    unit = np.nan_to_num(cells["resolution"].to_numpy(), nan=1.0)
    by_kind: dict[str, Floats] = {}
    if "margin" in cells:
        codes, named = pd.factorize(cells["checked_by"])
        for code, kinds in enumerate(named):
            for kind in kinds.split(","):
                own = by_kind.setdefault(kind, np.full(len(cells), np.inf))
                own[codes == code] = cells["margin"].to_numpy()[codes == code]
    given = defaultdict(list)
    for kind, *found in vouchings:
        given[kind].append(found)
    for kind, parts in given.items():
        ids, margins = map(np.concatenate, zip(*parts, strict=True))
        ids, margins = ids[ids != NO_CELL], margins[ids != NO_CELL]
        np.fmin.at(by_kind.setdefault(kind, np.full(len(cells), np.inf)), ids, _rounded(margins, unit[ids]))
    kinds = sorted(by_kind)
    each = np.array([by_kind[kind] for kind in kinds]).reshape(len(kinds), len(cells))
    each[:, ~cells["status"].array.isin(VOUCHABLE) | np.isnan(cells["value"].to_numpy())] = np.inf
    margin = each.min(axis=0, initial=np.inf)
    is_named = np.isfinite(each) & (each <= np.maximum(margin, _NAMED_WITHIN * unit * 1.001))
    codes, sets = pd.factorize(2 ** np.arange(len(kinds)) @ is_named)
    names = [",".join(kind for at, kind in enumerate(kinds) if bits >> at & 1) or None for bits in sets]
    checked_by = pd.array(names, dtype="str").take(codes)
    return cells.assign(margin=np.where(np.isfinite(margin), margin, np.nan), checked_by=checked_by)


def _rounded(margins: Floats, unit: Floats) -> Floats:
    """Down to whole last digits, as no error lies between them; then up to two digits, to be stable."""
    with np.errstate(all="ignore"):
        count = np.floor(margins / unit + 1e-6)
        step = 10.0 ** np.floor(np.log10(np.maximum(count, 10)) - 1)
        return np.asarray((np.ceil(count / step) * step * unit).round(15))
