"""Findings and the summary as short lines of text."""

from collections.abc import Iterator
from pathlib import Path

from comrie.model.finding import Finding
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.summary import TableSummary
from comrie.outputs.report.wording import count

_MOST_ERRORS_SHOWN = 25
_MOST_UNCHECKED_SHOWN = 5
# In characters.
_LONGEST_TEXT = 24
_LONGEST_DESCRIPTION = 80


def error_lines(overview: Overview, whole_list: Path) -> Iterator[str]:
    """The first open errors in reading order, and an empty line after them."""
    errors = [(s, finding) for s in overview.tables for finding in s.table.findings if finding.is_open_error]
    for summary, finding in errors[:_MOST_ERRORS_SHOWN]:
        place = f"{finding.source}:{finding.line}" if finding.line else finding.source
        yield _printable(f"{place}: {finding.code}: {describe(summary, finding)}")
    if len(errors) > _MOST_ERRORS_SHOWN:
        yield f"... and {len(errors) - _MOST_ERRORS_SHOWN:,} more; {whole_list} has them all."
    if errors:
        yield ""


def describe(summary: TableSummary, finding: Finding) -> str:
    """A finding in a few words. Its `evidence` has the rest."""
    if proposal := summary.proposal(finding):
        slip = f": {finding.repairs[0].slip}" if finding.repairs and finding.repairs[0].slip else ""
        text = f"{_shorten(finding.raw, _LONGEST_TEXT) or 'empty'} -> {proposal}{slip}"
    elif finding.sums:
        broken = finding.sums[0]
        text = f"printed as {broken.printed}, {'averages' if broken.mean else 'adds up'} to {broken.added}"
    else:
        text = finding.evidence
    return _shorten(text, _LONGEST_DESCRIPTION)


def summary_lines(overview: Overview) -> Iterator[str]:
    yield overview.trust_sentence
    size = f"{count(len(overview.tables), 'table')}, {count(overview.cells, 'cell')}"
    yield f"{size}: {count(overview.open['error'], 'error')}, {count(overview.open['warning'], 'warning')}."
    # "No errors" must not pass for "sound" where nothing could have shown an error.
    if unchecked := [summary.name for summary in overview.tables if not summary.checked_share]:
        names = [*unchecked[:_MOST_UNCHECKED_SHOWN], *["..."] * (len(unchecked) > _MOST_UNCHECKED_SHOWN)]
        yield f"No check applies to the values of {count(len(unchecked), 'table')}: {', '.join(names)}"


def _shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3].rstrip() + "..."


def _printable(text: str) -> str:
    """Input text must not reach the terminal as a control sequence."""
    return "".join(character if character.isprintable() else " " for character in text)
