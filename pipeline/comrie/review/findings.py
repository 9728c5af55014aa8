"""The findings of the last build, read back from `findings.csv`."""

from dataclasses import dataclass
from pathlib import Path

from comrie.files.decisions import ESTIMATE_BELOW
from comrie.files.spreadsheet import read_rows, unguard
from comrie.model.decision import Action, Decision
from comrie.model.errors import InputError
from comrie.model.finding import Severity
from comrie.workspace import REPORTS

FINDINGS = Path(REPORTS, "findings.csv")
_SHORTEST_ID = 4
_REBUILD = "Run `comrie run` in the workspace first."


@dataclass(frozen=True)
class FindingRow:
    """A row of `findings.csv`. `place` is None for a finding that is not about a cell."""

    id: str
    source: str
    table: str
    field: str
    place: tuple[int, int] | None
    raw: str
    legible: bool
    proposal: str
    confidence: float | None
    is_open: bool

    def decision(self, action: Action, value: str = "", estimate: bool = False) -> Decision:
        if self.place is None:
            raise InputError(self.id, "this finding is not about one cell", "Decide its cells in the report.")
        line, start = self.place
        return Decision(
            self.table, self.field, line, start, self.raw, action, value, estimate=estimate, file=self.id
        )

    def acceptance(self) -> Decision:
        if self.place and not self.proposal:
            raise InputError(self.id, "this finding has no proposal", "Use --value, --keep or --blank.")
        estimate = not self.legible or (self.confidence or 0) < ESTIMATE_BELOW
        return self.decision("correct", self.proposal, estimate)


def read_findings(root: Path) -> list[FindingRow]:
    path = root / FINDINGS
    if not path.exists():
        raise InputError(path, "there are no findings here yet", _REBUILD)
    try:
        (_, header), *rows = read_rows(path)
        return [_parse(dict(zip(header, map(unguard, cells), strict=True))) for _, cells in rows]
    except (KeyError, ValueError):
        raise InputError(
            path, "this file has been changed since comrie wrote it", f"Delete it. {_REBUILD}"
        ) from None


def _parse(row: dict[str, str]) -> FindingRow:
    return FindingRow(
        id=row["id"],
        source=row["source"],
        table=row["table"],
        field=row["field"],
        place=(int(row["line"]), int(row["start"])) if row["field"] and row["start"] else None,
        raw=row["raw"],
        legible=bool(row["read"]),
        proposal=row["proposal"] or row["proposal_text"],
        confidence=float(row["confidence"]) if row["confidence"] else None,
        is_open=row["decided"].lower() != "true" and row["severity"] != Severity.NOTE,
    )


def find(findings: list[FindingRow], prefix: str) -> FindingRow:
    wanted = prefix.lower()
    found = {f.id: f for f in findings if len(wanted) >= _SHORTEST_ID and f.id.startswith(wanted)}
    if len(found) != 1:
        cause = f"{len(found)} ids begin" if found else "no finding has an id that begins"
        raise InputError(FINDINGS, f"{cause} with {prefix!r}", "Copy the id from there or from the report.")
    return found.popitem()[1]


def confident(findings: list[FindingRow], above: float) -> list[FindingRow]:
    """The open errors and warnings whose proposal has more than this confidence."""
    return [f for f in findings if f.is_open and f.place and f.proposal and (f.confidence or 0) > above]
