"""The whole of a build, as both the front page and `reconciliation.md` tell it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

from comrie.model.finding import Finding, Status
from comrie.model.result import SourceResult
from comrie.outputs.report.account import Account, Erratum, accounts_of
from comrie.outputs.report.comparison import comparisons_of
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
        self.accounts = accounts_of(current)
        self.comparisons = comparisons_of(current)
        self.by_name = {account.name: account for account in self.accounts}
        self.counts = {status.value: sum(a.counts[status] for a in self.accounts) for status in Status}
        self.cells = sum(self.counts.values())
        self.open = sum((account.open for account in self.accounts), Counter[str]())
        self.conflicting = sum(c.relation.verdict == "conflicts" for c in self.comparisons)
        self.in_workspace = any(result.citation for result in results)

    @property
    def fit(self) -> bool:
        return bool(self.accounts) and not self.failed and not self.open["error"]

    @property
    def verdict(self) -> str:
        if self.failed:
            return f"Incomplete: {count(len(self.failed), 'source')} failed to build"
        if not self.accounts:
            return "No tables were checked"
        if self.open["error"]:
            return f"Not yet fit to use in full: {count(self.open['error'], 'error')} to decide"
        return "Fit to use: no error is open"

    @property
    def explanation(self) -> str:
        withheld = self.counts[Status.SUSPECT] + self.counts[Status.LOST]
        printed = self.cells - self.counts[Status.BLANK]
        sentences = [
            f"Of {count(printed, 'printed cell')} in {count(len(self.accounts), 'table')}, "
            f"{printed - withheld:,} published and {withheld:,} withheld as null."
        ]
        if self.failed and self.open["error"]:
            sentences.append(f"{count(self.open['error'], 'error')} to decide.")
        if self.open["warning"]:
            sentences.append(f"{count(self.open['warning'], 'warning')} to look at.")
        if self.comparisons:
            sentences.append(
                f"Conflicts in {self.conflicting} of {count(len(self.comparisons), 'relation')}."
            )
        if unchecked := sum(account.unchecked_columns for account in self.accounts):
            sentences.append(f"No check could test {count(unchecked, 'column')} of numbers.")
        return " ".join(sentences)

    @cached_property
    def worst_tables(self) -> list[Account]:
        return sorted(self.accounts, key=lambda account: (-account.open["error"], -account.open["warning"]))

    @cached_property
    def errors(self) -> list[tuple[Account, Finding]]:
        """The open errors that the pages show, worst first."""
        shown = [(a, finding) for a in self.accounts for finding in a.findings if finding.is_open_error]
        return sorted(shown, key=lambda pair: (not pair[1].cells, pair[0].badness(pair[1])))

    @cached_property
    def errata(self) -> dict[str, list[Erratum]]:
        groups: dict[str, list[Erratum]] = {kind: [] for kind in _ERRATA_HEADINGS}
        for account in self.accounts:
            for erratum in account.errata:
                decision = erratum.decision
                groups["confirm" if decision.action == "confirm" else decision.cause].append(erratum)
        return {_ERRATA_HEADINGS[kind]: errata for kind, errata in groups.items() if errata}
