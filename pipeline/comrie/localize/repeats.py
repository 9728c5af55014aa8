"""Reconcile the rows and columns that one file prints in several tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from textwrap import shorten
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comrie.layout.repeats import Repeat, find_repeats
from comrie.localize.margins import Vouching, with_margins
from comrie.model.finding import Finding, Repair, Severity, Status
from comrie.model.result import PAIR_COLUMNS, PairText, Reconciliation, Verdict
from comrie.model.table import Table
from comrie.notations import notation_for

_MOST_NAMED, _LONGEST_NAME = 3, 70
_ALLOWED = (
    "One unit of the last digit, which rounding can give. A figure that is marked as revised, and several "
    "that no misreading explains in one row or column, are expected to differ."
)
_FLAGGED = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)
_DECIDED = (Status.CORRECTED, Status.CONFIRMED)


def settle_repeats(tables: Sequence[Table]) -> tuple[tuple[Table, ...], tuple[Reconciliation, ...]]:
    """The tables with what their repeats add, and a reconciliation for each two tables that have any."""
    edits, reconciliations = {table.name: _Edits(table) for table in tables}, []
    for source in dict.fromkeys(table.source for table in tables):
        book = [each for each in edits.values() if each.table.source == source]
        by_tables = defaultdict(list)
        for repeat in find_repeats([each.table for each in book]):
            by_tables[repeat.first.table, repeat.second.table].append(repeat)
        reconciliations += [
            _reconcile(book[a], book[b], repeats) for (a, b), repeats in sorted(by_tables.items())
        ]
    return tuple(each.applied() for each in edits.values()), tuple(reconciliations)


class _Edits:
    """What the repeats add to one table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.vouchings: list[Vouching] = []
        self.findings: dict[int, Finding] = {}

    @cached_property
    def cells(self) -> dict[str, Any]:
        names = ("field", "line", "start", "raw", "read", "status", "margin", "resolution", "mark")
        return {name: self.table.array(name) for name in names}

    def doubt(self, cell: int, other: "_Copy", severity: Severity, verdict: str) -> None:
        field, line, start, raw, read = (
            self.cells[n][cell] for n in ("field", "line", "start", "raw", "read")
        )
        both = f"This has {raw!r}, and its repeat on line {other.get('line')} has {other.get('raw')!r}."
        printed = notation_for(self.table.recipe.column(field)).format(other.value)
        finding = Finding(
            severity,
            "differs-from-repeat",
            self.table.name,
            self.table.source,
            f"{both} {verdict}",
            *(field, int(line), int(start), raw, None if np.isnan(read) else float(read), other.value),
            repairs=(Repair(other.value, printed, 0.5, "the repeat's reading"),),
            cells=(cell,),
        )
        self.findings.setdefault(cell, finding)

    def applied(self) -> Table:
        if not self.vouchings:
            return self.table
        cells, doubted = self.table.cells, list(self.findings)
        if doubted:
            cells = cells.copy()
            cells.loc[doubted, "status"] = Status.DOUBTFUL.value
            cells.loc[doubted, "proposal"] = np.array(
                [each.proposal for each in self.findings.values()], float
            )
        kept = [each for each in self.table.findings if not (each.cells and each.cells[0] in self.findings)]
        repeated = set(self.cells["field"][np.concatenate([ids for _, ids, _ in self.vouchings])])
        checks = {
            n: (*ran, *["a repeat in another table"] * (n in repeated))
            for n, ran in self.table.checks_run.items()
        }
        findings = (*kept, *self.findings.values())
        return replace(
            self.table, cells=with_margins(cells, self.vouchings), findings=findings, checks_run=checks
        )


class _Copy(NamedTuple):
    edits: _Edits
    cell: int
    value: float

    def get(self, name: str) -> Any:
        return self.edits.cells[name][self.cell]


def _reconcile(first: _Edits, second: _Edits, repeats: Sequence[Repeat]) -> Reconciliation:
    gross = Counter(each.first.labels[at] for each in repeats for at in each.first_at[each.is_gross].tolist())
    pairs = pd.DataFrame(
        [row for each in repeats for row in _pairs(first, second, each, gross)], columns=list(PAIR_COLUMNS)
    )
    names = [shorten(repeat.first.name, _LONGEST_NAME) for repeat in repeats if repeat.first.name]
    named = f" They include {'; '.join(names[:_MOST_NAMED])}." if names else ""
    titles = [shorten(each.table.recipe.title or each.table.name, _LONGEST_NAME) for each in (first, second)]
    return Reconciliation(
        name=f"repeat-{first.table.name.rpartition('/')[2]}-{second.table.name.rpartition('/')[2]}",
        title="Repeated in “{}” and “{}”".format(*titles),
        left=first.table.name,
        right=second.table.name,
        unit="",
        x_label="pair",
        tolerance=None,
        verdict=next(each for each in Verdict if each in set(pairs["outcome"])),
        note=f"Rows or columns that are repeated: {len(repeats)}.{named}",
        allowed=_ALLOWED,
        texts={pair.Index: _text(first, second, pair) for pair in pairs[pairs["culprit"] != ""].itertuples()},
        pairs=pairs.assign(x=np.arange(1.0, len(pairs) + 1)),
    )


def _text(first: _Edits, second: _Edits, pair: Any) -> PairText:
    sides = {"left": (first, pair.left_cell), "right": (second, pair.right_cell)}
    said = {
        side: f"{edits.table.name} line {edits.cells['line'][cell]} reads {edits.cells['raw'][cell]}"
        for side, (edits, cell) in sides.items()
    }
    either = "neither: the checks of each table uphold its own" if pair.cause == "original" else "either"
    return PairText(said["left"], said["right"], said.get(pair.culprit, either).partition(" reads ")[0])


def _pairs(first: _Edits, second: _Edits, repeat: Repeat, gross: Counter[str]) -> Iterator[tuple[Any, ...]]:
    """A row of PAIR_COLUMNS for each two cells. `gross` counts the gross differences under each label."""
    one, two = repeat.first, repeat.second
    own, other = one.cells[repeat.first_at], two.cells[repeat.second_at]
    units = np.fmax(first.cells["resolution"][own], second.cells["resolution"][other])
    vouches = (one.values[repeat.first_at] == two.values[repeat.second_at]) & repeat.is_firm
    vouches &= [not gross[one.labels[at]] for at in repeat.first_at.tolist()]
    for edits, cells in ((first, own), (second, other)):
        # A difference is excused by a mark or a finding, so a pair with either vouches for nothing.
        vouches &= pd.isna(edits.cells["mark"][cells]) & ~np.isin(edits.cells["status"][cells], _FLAGGED)
    for edits, cells in ((first, own), (second, other)):
        edits.vouchings.append(("repeat", cells, np.where(vouches, units, np.nan)))
    for i, j, unit, is_gross in zip(repeat.first_at, repeat.second_at, units, repeat.is_gross, strict=True):
        left = _Copy(first, int(one.cells[i]), float(one.values[i]))
        right = _Copy(second, int(two.cells[j]), float(two.values[j]))
        gap = round(left.value - right.value, 9)
        outcome, cause, culprit = Verdict.WITHIN_TOLERANCE if gap else Verdict.AGREES, "", ""
        # Several gross differences in one line, or under one label such as "Other", mean another definition.
        if is_gross and max(repeat.is_gross.sum(), gross[one.labels[i]]) > 1:
            outcome = Verdict.EXPECTED
        elif abs(gap) > unit * 1.001:
            outcome, cause, culprit = _settle(left, right)
        places = (
            part for copy in (left, right) for part in (copy.edits.table.name, copy.cell, copy.get("line"))
        )
        yield (
            f"{one.name}, {one.labels[i]}",
            0.0,
            left.value,
            right.value,
            gap,
            outcome.value,
            cause,
            culprit,
            *places,
        )


def _settle(left: _Copy, right: _Copy) -> tuple[Verdict, str, str]:
    """The outcome of two cells that differ, its cause and its culprit. A flagged cell has its finding."""
    sides = {"left": left, "right": right}
    if flagged := [side for side, copy in sides.items() if copy.get("status") in _FLAGGED]:
        return Verdict.CONFLICTS, "ocr", flagged[0] if len(flagged) == 1 else "both"
    if any(pd.notna(copy.get("mark")) for copy in sides.values()) and str(left.get("mark")) != str(
        right.get("mark")
    ):
        # One is marked as revised or preliminary, or has a footnote that the other lacks.
        return Verdict.EXPECTED, "", ""
    gap = abs(left.value - right.value)
    open_sides = [
        s for s, copy in sides.items() if not copy.get("margin") < gap and copy.get("status") not in _DECIDED
    ]
    if not open_sides:
        return Verdict.CONFLICTS, "original", "both"
    if len(open_sides) == 1:
        own, other = (left, right) if open_sides == ["left"] else (right, left)
        own.edits.doubt(own.cell, other, Severity.WARNING, "The checks uphold that one.")
        return Verdict.CONFLICTS, "unknown", open_sides[0]
    # One fault is one alarm, so the second cell only gets a note.
    left.edits.doubt(left.cell, right, Severity.WARNING, "Nothing says which is right.")
    right.edits.doubt(right.cell, left, Severity.NOTE, "Nothing says which is right.")
    return Verdict.CONFLICTS, "unknown", "both"
