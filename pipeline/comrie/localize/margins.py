"""Give each published value the tightest margin that any evidence gives it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.finding import Status
from comrie.model.table import NO_CELL
from comrie.model.texts import text_column

# A kind of evidence, some cell ids, and the margin that it gives each of them.
Vouching = tuple[str, Ints, Floats]

VOUCHABLE = (Status.OK, Status.NORMALIZED, Status.CORRECTED, Status.CONFIRMED)
# Evidence that holds a cell within this many last digits is named, though other evidence holds it tighter.
_NAMED_WITHIN = 10


def with_margins(cells: pd.DataFrame, vouchings: Iterable[Vouching]) -> pd.DataFrame:
    """Validated cells with more evidence. A margin that one has is tightened, or lost if doubted."""
    (codes, named), margin = pd.factorize(cells["checked_by"].array), cells["margin"].to_numpy()
    known: dict[str, Floats] = {}
    for code, kinds in enumerate(named):
        for kind in kinds.split(","):
            known.setdefault(kind, np.full(len(cells), np.inf))[codes == code] = margin[codes == code]
    is_vouchable = cells["status"].array.isin(VOUCHABLE) & ~np.isnan(cells["value"].to_numpy())
    return cells.assign(**margin_columns(cells["resolution"].to_numpy(), is_vouchable, vouchings, known))


def margin_columns(
    resolution: Floats, is_vouchable: Mask, vouchings: Iterable[Vouching], known: Mapping[str, Floats]
) -> dict[str, Any]:
    """`margin` and `checked_by`. `known` has the margins that each kind of evidence has already given."""
    unit, by_kind = np.nan_to_num(resolution, nan=1.0), dict(known)
    given = defaultdict(list)
    for kind, *found in vouchings:
        given[kind].append(found)
    for kind, parts in given.items():
        ids, margins = map(np.concatenate, zip(*parts, strict=True))
        ids, margins = ids[ids != NO_CELL], margins[ids != NO_CELL]
        np.fmin.at(by_kind.setdefault(kind, np.full(len(unit), np.inf)), ids, _rounded(margins, unit[ids]))
    kinds = sorted(by_kind)
    each = np.array([by_kind[kind] for kind in kinds]).reshape(len(kinds), len(unit))
    each[:, ~is_vouchable] = np.inf
    margin = each.min(axis=0, initial=np.inf)
    is_named = np.isfinite(each) & (each <= np.maximum(margin, _NAMED_WITHIN * unit * 1.001))
    codes, sets = pd.factorize(2 ** np.arange(len(kinds)) @ is_named)
    names = [",".join(kind for at, kind in enumerate(kinds) if bits >> at & 1) or None for bits in sets]
    return {"margin": np.where(np.isfinite(margin), margin, np.nan), "checked_by": text_column(names, codes)}


def _rounded(margins: Floats, unit: Floats) -> Floats:
    """Down to whole last digits, as no error lies between them; then up to two digits, to be stable."""
    with np.errstate(all="ignore"):
        count = np.floor(margins / unit + 1e-6)
        step = 10.0 ** np.floor(np.log10(np.maximum(count, 10)) - 1)
        return np.asarray((np.ceil(count / step) * step * unit).round(15))
