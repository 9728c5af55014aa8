"""The summary of a whole build, for the front page and `reconciliation.md`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

from comrie.model.finding import Finding, Status
from comrie.model.result import SourceResult
from comrie.outputs.report.relations import VERDICTS, RelationSummary
from comrie.outputs.report.summary import Erratum, TableSummary
from comrie.outputs.report.trust import LEVELS, trust_sentence
from comrie.outputs.report.wording import count

# Of a table's values, for it to be called fit to use.
_LEAST_SHARE_CHECKED = 0.5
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
        self.tables = [TableSummary(table, result.citation) for result in current for table in result.tables]
        relations = [RelationSummary(r.name, each) for r in current for each in r.reconciliations]
        self.relations = sorted(relations, key=lambda each: VERDICTS.index(each.relation.verdict))
        self.by_name = {summary.name: summary for summary in self.tables}
        self.counts = {status.value: sum(a.counts[status] for a in self.tables) for status in Status}
        self.cells = sum(self.counts.values())
        self.trust = {level: sum(summary.trust[level] for summary in self.tables) for level in LEVELS}
        self.little_checked = [s for s in self.tables if s.checked_share < _LEAST_SHARE_CHECKED]
        self.open = sum((summary.open for summary in self.tables), Counter[str]())
        self.conflicting = sum(c.relation.verdict == "conflicts" for c in self.relations)
        self.in_workspace = any(result.citation for result in results)

    @property
    def fit(self) -> bool:
        return bool(self.tables) and not (self.failed or self.open["error"] or self.little_checked)

    @property
    def verdict(self) -> str:
        if self.failed:
            return f"Incomplete: {count(len(self.failed), 'source')} failed to build"
        if not self.tables:
            return "No tables were checked"
        if self.open["error"]:
            return f"Not yet fit to use in full: {count(self.open['error'], 'error')} to decide"
        if not any(summary.checked_share for summary in self.tables):
            return "Not checked: nothing vouches for these values"
        if self.little_checked:
            tables = count(len(self.little_checked), "table")
            return f"No error is open, but most values are unchecked in {tables}"
        return "Fit to use: no error is open"

    @property
    def trust_sentence(self) -> str:
        return trust_sentence(self.trust)

    @property
    def explanation(self) -> str:
        return f"{self.trust_sentence} {self.details}"

    @property
    def details(self) -> str:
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
        return " ".join(sentences)

    @cached_property
    def labels(self) -> dict[TableSummary, str]:
        """Each table's caption and page, and its name too where those do not tell it from another."""
        uses = Counter(summary.label for summary in self.tables)
        return {s: s.label if uses[s.label] == 1 else f"{s.label} ({s.name})" for s in self.tables}

    @cached_property
    def worst_tables(self) -> list[TableSummary]:
        return sorted(self.tables, key=lambda summary: (-summary.open["error"], -summary.open["warning"]))

    @cached_property
    def queue(self) -> list[tuple[TableSummary, Finding]]:
        """The findings that the pages show, quickest to settle first, and otherwise table by table."""
        shown = [(summary, finding) for summary in self.worst_tables for finding in summary.findings]
        return sorted(shown, key=lambda pair: pair[0].effort(pair[1]))

    @property
    def errors(self) -> list[tuple[TableSummary, Finding]]:
        return [pair for pair in self.queue if pair[1].is_open_error]

    @cached_property
    def errata(self) -> dict[str, list[Erratum]]:
        groups: dict[str, list[Erratum]] = {kind: [] for kind in _ERRATA_HEADINGS}
        for summary in self.tables:
            for erratum in summary.errata:
                decision = erratum.decision
                groups["confirm" if decision.action == "confirm" else decision.cause].append(erratum)
        return {_ERRATA_HEADINGS[kind]: errata for kind, errata in groups.items() if errata}
