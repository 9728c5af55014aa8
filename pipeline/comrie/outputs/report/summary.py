"""What the reports say of each table: its cells, checks, findings, errata and the text set aside."""

import dataclasses
import hashlib
import re
from collections import Counter
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from comrie.constraints.smooth.window import ROUNDING
from comrie.files.decisions import ESTIMATE_BELOW
from comrie.model.arrays import Floats, Ints
from comrie.model.column import Column
from comrie.model.decision import Decision
from comrie.model.finding import Finding, Severity, Status
from comrie.model.recipe import Citation
from comrie.model.table import SET_ASIDE_COLUMNS, Table
from comrie.notations import notation_for
from comrie.outputs.report.trust import LEVELS, trust_levels

MOST_FINDINGS = 500
MOST_SET_ASIDE = 5000
_SEVERITY_RANK = {severity: rank for rank, severity in enumerate(Severity)}


class SetAside(NamedTuple):
    line: int
    text: str
    reason: str


class Erratum(NamedTuple):
    summary: "TableSummary"
    decision: Decision
    cell: int
    heading: str
    published: str


@dataclasses.dataclass(frozen=True, eq=False)
class TableSummary:
    table: Table
    citation: Citation | None

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def source(self) -> str:
        return self.table.source

    @cached_property
    def slug(self) -> str:
        """A file name of its own, even where names differ only in case or punctuation."""
        digest = hashlib.sha256(repr((self.source, self.name)).encode()).hexdigest()[:6]
        return "-".join([*re.findall(r"[a-z0-9]+", self.name.lower()[:60]), digest])

    @property
    def label(self) -> str:
        """Its caption and page, as far as they are known."""
        recipe = self.table.recipe
        return (recipe.title or self.name) + (f", page {recipe.page}" if recipe.page else "")

    def cells(self, name: str) -> np.ndarray:
        return np.asarray(self.table.array(name))

    @cached_property
    def counts(self) -> dict[str, int]:
        tally = pc.value_counts(pa.array(self.table.cells["status"].array))
        found = dict(zip(*(each.to_pylist() for each in tally.flatten()), strict=True))
        return {status.value: found.get(status.value, 0) for status in Status}

    @cached_property
    def trust_levels(self) -> np.ndarray:
        return trust_levels(*map(self.cells, ("value", "margin", "resolution")))

    @cached_property
    def trust(self) -> dict[str, int]:
        """How many published values are at each level."""
        return {level: int((self.trust_levels == level).sum()) for level in LEVELS}

    @cached_property
    def checked_share(self) -> float:
        """The share of its values that have a margin. Keys are left out: even years vouch for no amount."""
        counted, key = self.trust_levels != "", self.table.recipe.key
        if key and (amounts := counted & ~self.table.cells["field"].array.isin(key)).any():
            counted = amounts
        return float(np.mean((self.trust_levels != "unchecked")[counted])) if counted.any() else 0.0

    @cached_property
    def open(self) -> Counter[str]:
        """How many findings of each severity are undecided."""
        return Counter(finding.severity.value for finding in self.table.findings if not finding.decided)

    @cached_property
    def deviations(self) -> dict[int, float]:
        """The size of each flagged cell's residual, by cell."""
        cells = np.array([finding.cells[0] for finding in self.table.findings if finding.cells], dtype=int)
        return dict(zip(cells.tolist(), np.nan_to_num(abs(self.residuals(cells))).tolist(), strict=True))

    def residuals(self, cells: Ints) -> Floats:
        """Cells less what is expected of them, in standard deviations, their own rounding included."""
        value, reading, expected, spread, resolution = (
            self.cells(name)[cells] for name in ("value", "reading", "expected", "spread", "resolution")
        )
        miss = np.where(np.isnan(value), reading, value) - expected
        with np.errstate(all="ignore"):
            return miss / np.hypot(spread, resolution * ROUNDING)

    def priority(self, finding: Finding) -> tuple[bool, int, float]:
        """A sort key that puts the worst first."""
        deviation = self.deviations[finding.cells[0]] if finding.cells else np.inf
        return finding.decided, _SEVERITY_RANK[finding.severity], -deviation

    def effort(self, finding: Finding) -> tuple[bool, bool, bool, bool, int]:
        """A sort key that puts first the findings that one key settles: a sure proposal, then any other."""
        is_note = finding.severity is Severity.NOTE
        is_unsure = (finding.confidence or 0) < ESTIMATE_BELOW
        needs_typing = not (finding.cells and self.proposal(finding))
        return finding.decided, is_note, needs_typing, is_unsure, _SEVERITY_RANK[finding.severity]

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that the pages show: in reading order within each severity, or if cut, worst first."""
        if len(self.table.findings) > MOST_FINDINGS:
            return sorted(self.table.findings, key=self.priority)[:MOST_FINDINGS]
        return sorted(self.table.findings, key=lambda f: (self.priority(f)[:2], f.line or 0, f.start or 0))

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {column.name: column for column in self.table.recipe.columns}

    def checks(self, column: Column) -> str:
        if ran := self.table.checks_run.get(column.name):
            return "; ".join(ran)
        if column.derive:
            return f"none: derived as {column.derive}"
        if column.timestamp:
            return f"none: made of {' and '.join(column.timestamp)}"
        return "none" if column.name in self.table.grid else "none: given by the headings"

    def heading(self, field: str) -> str:
        return self.columns[field].heading if field in self.columns else field

    def printed(self, field: str, value: float | None) -> str:
        """A value as its column prints it."""
        if value is None or not np.isfinite(value):
            return ""
        column = self.columns.get(field)
        return f"{value:g}" if column is None or column.is_text else notation_for(column).format(value)

    def proposal(self, finding: Finding) -> str:
        """The proposed value as printed, or the correction once the finding is decided."""
        if finding.decided:
            return self._corrections.get(finding.cells[0], "") if finding.cells else ""
        in_words = finding.repairs and finding.repairs[0].value is None
        return finding.repairs[0].printed if in_words else self.printed(finding.field, finding.proposal)

    @cached_property
    def _corrections(self) -> dict[int, str]:
        return {each.cell: each.published for each in self.errata if each.decision.action == "correct"}

    @cached_property
    def set_aside(self) -> list[SetAside]:
        """The text that is in no cell, with the pieces of a line that share a reason joined."""
        columns = (
            np.asarray(self.table.set_aside[name].array[:MOST_SET_ASIDE]).tolist()
            for name in SET_ASIDE_COLUMNS
        )
        runs = groupby(sorted(zip(*columns, strict=True)), key=lambda piece: (piece[0], piece[3]))
        return [SetAside(line, " ".join(piece[2] for piece in run), reason) for (line, reason), run in runs]

    @property
    def set_aside_cut(self) -> int:
        return max(0, len(self.table.set_aside) - MOST_SET_ASIDE)

    @cached_property
    def errata(self) -> list[Erratum]:
        decided = {(d.field, d.line, d.start): d for d in self.table.decisions}
        if not decided:
            return []
        cells = self.table.cells
        near = cells.loc[cells["line"].isin({d.line for d in decided.values()})]
        errata = []
        for cell in near[["field", "line", "start", "value", "text"]].itertuples():
            if decision := decided.get((cell.field, cell.line, cell.start)):
                published = cell.text if isinstance(cell.text, str) else self.printed(cell.field, cell.value)
                errata.append(Erratum(self, decision, cell.Index, self.heading(cell.field), published))
        return sorted(errata, key=lambda erratum: (erratum.decision.line, erratum.decision.start))
