"""Findings about how text was placed, or why it was not."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from comrie.layout import unused
from comrie.layout.tokens import Remark, TokenArray
from comrie.model.finding import Finding, Severity
from comrie.model.labels import YEAR
from comrie.model.layout import Layout
from comrie.notations.marks import is_figure, plain

# Makes a finding of a severity, a code, and then keywords.
Report = Callable[..., Finding]

_REMARKS = {
    Remark.SIDE_ASSUMED: (
        Severity.WARNING,
        "assumed-sides",
        "Each row fills one of two columns, and the sums say which rows share a column. No total says which "
        "column is which, so that was assumed from the headings or their order. Check one row.",
    ),
    Remark.NAME_CUT: (
        Severity.WARNING,
        "doubtful-name",
        "The name may be cut short: letters stand before the number beside it.",
    ),
    Remark.NAMES_MERGED: (
        Severity.WARNING,
        "doubtful-name",
        "This may be the names of several rows: the cell beside it holds several numbers.",
    ),
}
_YEAR = re.compile(rf"\W*{YEAR}(?:\W[0-9]{{2,4}})?\W*")
_CONTINUED = re.compile(r"(?i)\bcont(?:inued|d)?\b")
_DIGITS = re.compile("[0-9]+")
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_LONGEST_QUOTE = 80
# Words that are left out of more than this share of the rows are a column that the recipe does not use.
_MOST_ROWS_WITH_STRAYS = 0.2


def remarks_on(tokens: TokenArray, report: Report) -> Iterator[Finding]:
    marked = np.flatnonzero(tokens["remark"])
    for at, text in zip(marked.tolist(), tokens.texts(marked), strict=True):
        severity, code, evidence = _REMARKS[tokens["remark"][at]]
        line, start = int(tokens["line"][at]), int(tokens["start"][at])
        yield report(severity, code, evidence=evidence, line=line, start=start, raw=text)


def left_out(
    aside: TokenArray, layout: Layout, rows_placed: int, is_last: bool, report: Report
) -> list[Finding]:
    """One finding for each run of rows that is set aside within the body; `aside` has each token's reason."""
    texts, reasons = aside.text.to_pylist(), aside["reason"]
    rows = [range(*bounds) for bounds in pairwise(aside.bounds.tolist())]
    headings = {_digits(texts, own) for own in rows if reasons[own[0]] == unused.ABOVE} - {""}
    above = {" ".join(texts[own.start : own.stop]) for own in rows if reasons[own[0]] == unused.ABOVE}
    labels = {row for first, last in layout.wrapped for row in range(first, last + 1)}
    panels = [panel for block in layout.blocks for panel in block.panels]
    panel_labels = {value for panel in panels for value in panel.labels.values()}
    whole = {aside["row"][own[0]] for own in rows if reasons[own[0]] != unused.NO_COLUMN}
    body_end = end = max(block.rows[1] for block in layout.blocks)
    runs: list[list[tuple[int, range, bool]]] = []
    for own in rows:
        row, reason, text = int(aside["row"][own[0]]), reasons[own[0]], " ".join(texts[own.start : own.stop])
        digits = _digits(texts, own)
        # A heading between blocks may print the numbers that the recipe labels its panels with.
        is_heading = digits in headings or panel_labels.issuperset(map(float, _NUMBER.findall(text)))
        is_row = not is_heading and _looks_like_a_row(texts[own.start : own.stop])
        # Rows that go on directly below the last block are its body too, unless another table follows.
        goes_on = (
            reason == unused.BELOW and is_last and row == end + 1 and (is_row or (digits and end > body_end))
        )
        is_junk = reason == unused.NOT_A_ROW and row not in labels and text not in above
        is_junk = is_junk and _is_worth_a_note(text)
        if goes_on or is_junk or (reason == unused.BETWEEN and is_row):
            if not runs or not whole.issuperset(range(runs[-1][-1][0] + 1, row)):
                runs.append([])
            runs[-1].append((row, own, is_row))
            end = max(end, row)
    found = [_run_finding(aside, texts, run, report) for run in runs]
    return found + _stray_numbers(aside, texts, rows_placed, report)


def _looks_like_a_row(texts: Sequence[str]) -> bool:
    numbers = [is_figure(text) and not _YEAR.fullmatch(text) for text in texts]
    return sum(numbers) >= max(2, len(texts) / 2) or numbers[-2:] == [True, True]


def _is_worth_a_note(text: str) -> bool:
    """Not a rule, and not the caption of a continued table."""
    return any(map(str.isalnum, plain(text))) and not _CONTINUED.search(text)


def _digits(texts: Sequence[str], own: Sequence[int]) -> str:
    return "".join(_DIGITS.findall(" ".join(texts[at] for at in own)))


def _run_finding(
    aside: TokenArray, texts: Sequence[str], run: Sequence[tuple[int, range, bool]], report: Report
) -> Finding:
    first, count, with_numbers = run[0][1][0], run[-1][0] - run[0][0] + 1, sum(is_row for *_, is_row in run)
    quote = " ".join(texts[at] for at in run[0][1])[:_LONGEST_QUOTE]
    subject = f"This row, {quote!r}, is" if count == 1 else f"{count} rows, from {quote!r} on, are"
    evidence = f"{subject} within the table but in none of its cells."
    evidence += " The numbers printed there are not published." * bool(with_numbers)
    severity = Severity.WARNING if with_numbers else Severity.NOTE
    line, start = int(aside["line"][first]), int(aside["start"][first])
    return report(severity, "set-aside", evidence=evidence, line=line, start=start, raw=texts[first])


def _stray_numbers(
    aside: TokenArray, texts: Sequence[str], rows_placed: int, report: Report
) -> list[Finding]:
    beside = np.flatnonzero(aside["reason"] == unused.NO_COLUMN).tolist()
    strays = {aside["row"][at]: at for at in reversed(beside) if sum(map(str.isdigit, texts[at])) > 1}
    if len(strays) > max(_MOST_ROWS_WITH_STRAYS * rows_placed, 1):
        return []
    return [
        report(
            Severity.NOTE,
            "set-aside",
            evidence=f"{texts[at]!r} stands in a row of the table but in none of its cells.",
            line=int(aside["line"][at]),
            start=int(aside["start"][at]),
            raw=texts[at],
        )
        for at in sorted(strays.values())
    ]
