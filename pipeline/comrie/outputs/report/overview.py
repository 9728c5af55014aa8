"""The summary of a whole build, for the front page and `reconciliation.md`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

from comrie.model.finding import Finding, Status
from comrie.model.result import SourceResult
from comrie.outputs.report.relations import VERDICTS, RelationSummary
from comrie.outputs.report.summary import Erratum, TableSummary, summarize
from comrie.outputs.report.wording import count

_ERRATA_HEADINGS = {
    "misprint": "Misprints in the original",
    "misread": "Misread by the OCR",
    "unknown": "Changed, cause unknown",
    "confirm": "Readings upheld",
}


class Overview:
    def __init__(self, results: Sequence[SourceResult], failed: Mapping[str, str]) -> None:
        # Whatever is left of a failed source is from an earlier build.
        current = [result for result in results if result.name not in failed]
        self.failed = dict(sorted(failed.items()))
        self.tables = [summary for result in current for summary in summarize(result)]
        relations = [RelationSummary(r.name, each) for r in current for each in r.reconciliations]
        self.relations = sorted(relations, key=lambda each: VERDICTS.index(each.relation.verdict))
        self.by_name = {summary.name: summary for summary in self.tables}
        self.counts = {status.value: sum(a.counts[status] for a in self.tables) for status in Status}
        self.cells = sum(self.counts.values())
        self.open = sum((summary.open for summary in self.tables), Counter[str]())
        self.conflicting = sum(c.relation.verdict == "conflicts" for c in self.relations)
        self.in_workspace = any(result.citation for result in results)

    @property
    def fit(self) -> bool:
        return bool(self.tables) and not self.failed and not self.open["error"]

    @property
    def verdict(self) -> str:
        if self.failed:
            return f"Incomplete: {count(len(self.failed), 'source')} failed to build"
        if not self.tables:
            return "No tables were checked"
        if self.open["error"]:
            return f"Not yet fit to use in full: {count(self.open['error'], 'error')} to decide"
        return "Fit to use: no error is open"

    @property
    def explanation(self) -> str:
        withheld = self.counts[Status.SUSPECT] + self.counts[Status.LOST]
        printed = self.cells - self.counts[Status.BLANK]
        sentences = [
            f"Of {count(printed, 'printed cell')} in {count(len(self.tables), 'table')}, "
            f"{printed - withheld:,} published and {withheld:,} withheld as null."
        ]
        if self.failed and self.open["error"]:
            sentences.append(f"{count(self.open['error'], 'error')} to decide.")
        if self.open["warning"]:
            sentences.append(f"{count(self.open['warning'], 'warning')} to look at.")
        if self.relations:
            sentences.append(f"Conflicts in {self.conflicting} of {count(len(self.relations), 'relation')}.")
        if unchecked := sum(summary.unchecked_columns for summary in self.tables):
            sentences.append(f"No check could test {count(unchecked, 'column')} of numbers.")
        return " ".join(sentences)

    @cached_property
    def worst_tables(self) -> list[TableSummary]:
        return sorted(self.tables, key=lambda summary: (-summary.open["error"], -summary.open["warning"]))

    @cached_property
    def errors(self) -> list[tuple[TableSummary, Finding]]:
        """The open errors that the pages show, worst first."""
        shown = [(a, finding) for a in self.tables for finding in a.findings if finding.is_open_error]
        return sorted(shown, key=lambda pair: (not pair[1].cells, pair[0].priority(pair[1])))

    @cached_property
    def errata(self) -> dict[str, list[Erratum]]:
        groups: dict[str, list[Erratum]] = {kind: [] for kind in _ERRATA_HEADINGS}
        for summary in self.tables:
            for erratum in summary.errata:
                decision = erratum.decision
                groups["confirm" if decision.action == "confirm" else decision.cause].append(erratum)
        return {_ERRATA_HEADINGS[kind]: errata for kind, errata in groups.items() if errata}
