"""Adding decisions to a ledger, so that none is lost and none is overwritten unasked."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from comrie.files.atomic import PARTIAL_SUFFIX
from comrie.files.decisions import cell_key, read_decisions, same_effect, write_decisions
from comrie.files.locks import exclusive
from comrie.model.decision import Decision


class Outcome(NamedTuple):
    kind: Literal["recorded", "replaced", "unchanged", "conflict"]
    decision: Decision
    earlier: Decision | None = None


def merge(
    path: Path, decisions: Sequence[Decision], replace: bool = False, dry_run: bool = False
) -> list[Outcome]:
    """Merge decisions into the ledger at `path`. Rows keep their order, and new ones go last."""
    # Reading is inside the lock too, or two runs would each write back what lacks the other's rows.
    with exclusive(path.parent, f"Waiting for another comrie that is writing to {path}."):
        ledger = {cell_key(decision): decision for decision in read_decisions(path)}
        outcomes = []
        for decision in decisions:
            outcome = _outcome(decision, ledger.get(cell_key(decision)), replace)
            outcomes.append(outcome)
            if outcome.kind in ("recorded", "replaced"):
                ledger[cell_key(decision)] = decision
        if not dry_run and any(outcome.kind in ("recorded", "replaced") for outcome in outcomes):
            for left_by_a_kill in path.parent.glob(f".*{PARTIAL_SUFFIX}"):
                left_by_a_kill.unlink()
            write_decisions(path, ledger.values())
    return outcomes


def _outcome(decision: Decision, earlier: Decision | None, replace: bool) -> Outcome:
    if earlier is None:
        return Outcome("recorded", decision)
    if replace:
        return Outcome("unchanged" if decision == earlier else "replaced", decision, earlier)
    agrees = same_effect(decision, earlier) and decision.cause in (earlier.cause, "unknown")
    return Outcome("unchanged" if agrees else "conflict", decision, earlier)
