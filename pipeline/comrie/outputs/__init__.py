"""Files for programs: Parquet, the Data Package and the findings."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from comrie.outputs.cells import write_cells
    from comrie.outputs.findings import write_findings
    from comrie.outputs.tables import write_tables

__all__ = ["write_cells", "write_findings", "write_tables"]


def __getattr__(name: str) -> Any:
    # `comrie --help` and the Snakefile import `files`, and must not pay for pandas.
    if name in __all__:
        return getattr(import_module(f"{__name__}.{name.removeprefix('write_')}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
