"""Turn OCR'd printed tables into data that people can trust."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from comrie.model.errors import InputError

if TYPE_CHECKING:
    from os import PathLike

    import pandas as pd
    from pandera.pandas import DataFrameSchema

    from comrie.api import CheckResult, check

__all__ = ["CheckResult", "InputError", "check", "load", "schema"]


def __getattr__(name: str) -> Any:
    if name not in ("CheckResult", "check"):
        raise AttributeError(f"module 'comrie' has no attribute {name!r}")
    from comrie import api  # `import comrie` must not pay for pandas

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def load(name: str, workspace: str | PathLike[str] | None = None) -> pd.DataFrame:
    """The clean table `source/table`, with its units and citation in `attrs`.

    It comes from `workspace` if that is given. Otherwise it comes from the workspace that holds the
    current folder, else from the corpus in the package. Raises InputError if there is no such table.
    """
    from comrie.outputs.loading import load_table

    return load_table(name, workspace)


def schema(name: str, workspace: str | PathLike[str] | None = None) -> DataFrameSchema:
    """The pandera schema of the clean table `source/table`, which is found as by `load`."""
    from comrie.outputs.loading import workspace_with
    from comrie.outputs.schema import clean_schema

    return clean_schema(workspace_with(name, workspace), name)
