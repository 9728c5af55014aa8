"""Checks a source's tables, alone and against whatever its recipe relates them to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from comrie.reconcile.source import validate_source

__all__ = ["validate_source"]


def __getattr__(name: str) -> Any:
    # The workflow imports `needs` to plan its jobs, and must not pay for pandas.
    if name == "validate_source":
        from comrie.reconcile.source import validate_source

        return validate_source
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
