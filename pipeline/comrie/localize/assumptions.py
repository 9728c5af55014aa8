"""Say what inference took for granted about a table's columns."""

from collections.abc import Iterator

from comrie.localize.parsed import cells_of
from comrie.model.finding import Finding, Severity
from comrie.model.table import Table

_FINDINGS = {
    "thousands": (
        Severity.NOTE,
        "assumed-thousands",
        "In {}, the mark in numbers such as {!r} is taken to part thousands: three digits follow it, and "
        "nothing says otherwise. If it marks decimals, give --decimal.",
    ),
    "labels": (
        Severity.NOTE,
        "digits-as-text",
        "In {}, cells such as {!r} are labels, and are published as text.",
    ),
    "illegible": (
        Severity.WARNING,
        "digits-as-text",
        "In {}, most cells have digits, but no notation reads ones such as {!r}. They are published as text.",
    ),
}


def assumptions(table: Table) -> Iterator[Finding]:
    """One finding for each kind of assumption, however many columns share it."""
    for kind, (severity, code, sentence) in _FINDINGS.items():
        columns = [c for c in table.recipe.columns if kind in c.assumed and c.name in table.grid]
        if not columns or (cells := table.cells.take(cells_of(table, columns[0].name))).empty:
            continue
        sample = cells.iloc[int(cells["shown"].str.contains(r"\d\D+\d").argmax())]
        evidence = sentence.format(", ".join(column.heading for column in columns), sample["shown"])
        place = (columns[0].name, int(sample["line"]), int(sample["start"]), sample["raw"])
        yield Finding(severity, code, table.name, table.source, evidence, *place, subject=kind)
