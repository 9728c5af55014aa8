"""Adding decisions to a `decisions.csv`. Earlier ones are overwritten only on request."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from comrie.files.atomic import PARTIAL_SUFFIX
from comrie.files.decisions import cell_key, read_decisions, same_effect, write_decisions
from comrie.files.locks import exclusive
from comrie.model.decision import Decision


class MergeResult(NamedTuple):
    kind: Literal["recorded", "replaced", "unchanged", "conflict"]
    decision: Decision
    earlier: Decision | None = None


def merge(
    path: Path, decisions: Sequence[Decision], replace: bool = False, dry_run: bool = False
) -> list[MergeResult]:
    """Merge decisions into the file at `path`. Rows keep their order, and new ones go last."""
    # Reading is inside the lock too, or two runs would each write back what lacks the other's rows.
    with exclusive(path.parent, f"Waiting for another comrie that is writing to {path}."):
        by_cell = {cell_key(decision): decision for decision in read_decisions(path)}
        results = []
        for decision in decisions:
            result = _compare(decision, by_cell.get(cell_key(decision)), replace)
            results.append(result)
            if result.kind in ("recorded", "replaced"):
                by_cell[cell_key(decision)] = decision
        if not dry_run and any(result.kind in ("recorded", "replaced") for result in results):
            for abandoned in path.parent.glob(f".*{PARTIAL_SUFFIX}"):
                abandoned.unlink()
            write_decisions(path, by_cell.values())
    return results


def _compare(decision: Decision, earlier: Decision | None, replace: bool) -> MergeResult:
    if earlier is None:
        return MergeResult("recorded", decision)
    if replace:
        return MergeResult("unchanged" if decision == earlier else "replaced", decision, earlier)
    agrees = same_effect(decision, earlier) and decision.cause in (earlier.cause, "unknown")
    return MergeResult("unchanged" if agrees else "conflict", decision, earlier)
