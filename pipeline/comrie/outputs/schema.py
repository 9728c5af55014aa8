"""The pandera schema of a clean table."""

import numpy as np
import pandera.pandas as pa

from comrie.model.column import Column
from comrie.model.recipe import TableRecipe


def typed_columns(recipe: TableRecipe) -> dict[str, pa.Column]:
    return {column.name: _typed(column) for column in recipe.columns}


def _typed(column: Column) -> pa.Column:
    if column.timestamp:
        return pa.Column("datetime64[us, UTC]", nullable=True)
    if column.is_text:
        return pa.Column(str, nullable=True)
    return pa.Column(float, pa.Check(np.isfinite, name="finite"), nullable=True)
