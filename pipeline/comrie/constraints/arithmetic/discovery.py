"""From a placed table to the sums and the roles that its recipe should have."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from comrie.constraints.arithmetic.evidence import Lines
from comrie.constraints.arithmetic.exactness import Exactness, Slack
from comrie.constraints.arithmetic.runs import Outline
from comrie.constraints.arithmetic.search import Found, find_running_sums, find_sums, is_smooth
from comrie.constraints.identity import IdentityCheck
from comrie.constraints.sum import Amounts, SumCheck, Term, amount_names, previous_rows
from comrie.constraints.values import Values
from comrie.model.arrays import Ints, Mask
from comrie.model.checks import Check
from comrie.model.layout import Role
from comrie.model.recipe import TableRecipe

# Labels only set the odds. A table in another language is searched all the same.
_TOTAL = re.compile(r"total|^sum\b", re.IGNORECASE)
_LIKELY_TOTAL = re.compile(r"^$|\b(net|gross|balance|all|change|difference|surplus|deficit)\b", re.IGNORECASE)
_RATE = re.compile(
    r"(?<![\d½¼¾])%|\bper ?cent|\bper (\w+ ){0,2}(share|head|capita|unit)"
    r"|\b(rates?|ratio|average|price|yield|index)\b",
    re.IGNORECASE,
)
_ONE_WORD = re.compile(r"^(grand |sub.?)?\w+\W*$", re.IGNORECASE)
_YEAR = re.compile(r"\b(1[5-9]|20)\d\d\b")
_LABELS_READ = 5000


def with_sums(values: Values) -> TableRecipe:
    table, recipe = values.table, values.table.recipe
    names = amount_names(recipe, list(table.grid))
    if not names or len(table.rows) == 0:
        return recipe
    amounts, labels = Amounts(values, names), _row_labels(values)
    rows, columns = _outlines(values, amounts, names, labels)
    damaged = (values.kinds.damaged[amounts.cells] & (amounts.cells >= 0)).any(axis=2)
    down = Lines(amounts.counts, amounts.units, amounts.empty, damaged, columns.rates, 100.0 * amounts.scale)
    across = Lines(down.values.T, down.units.T, down.empty.T, damaged.T, rows.rates, down.hundred)
    numbers = table.row_numbers.tolist()
    smooth = {axis.field for axis in recipe.axes() if axis.predicts and not axis.is_key}
    # The rows of a function add up by its own laws: log 6 is log 2 and log 3.
    on_curves = 2 * len(smooth) > len(names)
    of_rows = find_sums(down, rows, True, on_curves) if len(set(numbers)) == len(numbers) else []
    of_columns = find_sums(across, columns, False)
    # In a series, rows may be missing between two that follow each other, which an identity allows for.
    is_series = bool(smooth) or is_smooth(down.values)
    running = [] if is_series else find_running_sums(across, _previous(values, across, labels))
    exactness = Exactness([of_rows, of_columns, running], rows.means, values.warned_of_rounding)
    terms = [*names, *(f"previous({name})" for name in names)]
    checks = [
        *(check for found in (*of_columns, *running) for check in _checks(found, terms, numbers, exactness)),
        *(
            check
            for found in sorted(of_rows, key=lambda found: found.run.total)
            for check in _checks(found, numbers, names, exactness)
        ),
    ]
    # Times and angles are worked out from one another, and an identity blames the one that was worked out.
    worked = [c for c in recipe.checks if not all(recipe.column(name).traits.is_plain for name in c.names())]
    checks = [check for check in checks if not any(_restates(other, [check]) for other in worked)]
    if not checks:
        return recipe
    others = [other for other in recipe.checks if not _restates(other, checks)]
    recipe = recipe.model_copy(update={"checks": (*others, *checks)})
    return _with_roles(recipe, _roles(of_rows, rows), numbers, _roles(of_columns, columns), names)


def _restates(other: Check, sums: Sequence[SumCheck]) -> bool:
    """An identity of two or more columns that one sum has too would blame their cells a second time."""
    names = set(other.names())
    is_additive = isinstance(other, IdentityCheck) and not re.search("[*/]", other.equals)
    return is_additive and any(len(names & set(check.names())) > 1 for check in sums if not check.is_down)


def _row_labels(values: Values) -> list[str]:
    rows = values.table.rows
    if "label" in rows and len(rows) <= _LABELS_READ:
        return rows["label"].to_numpy(na_value="").tolist()
    return ["?"] * len(rows)


def _matching(pattern: re.Pattern[str], labels: Sequence[str]) -> Mask:
    found = {label: bool(pattern.search(label)) for label in set(labels)}
    return np.array([found[label] for label in labels], bool)


def _outlines(
    values: Values, amounts: Amounts, names: list[str], labels: list[str]
) -> tuple[Outline, Outline]:
    from comrie.model.texts import containing  # parsing a recipe must not import pandas

    table = values.table
    per_cents = containing(table.cells["shown"].array, "%")[amounts.cells[..., 0]]
    printed = amounts.units > 0
    columns = [table.recipe.column(name) for name in names]
    headings = [" ".join(column.path[-2:]) or column.heading for column in columns]
    groups = np.cumsum(
        [a.path[:-1] != b.path[:-1] for a, b in zip(columns[:1] + columns, columns, strict=False)]
    )
    roles = table.roles.astype(str)
    sections = np.cumsum((roles == "heading") | amounts.empty.all(axis=1))
    in_rows, in_columns = (2 * (per_cents & printed).sum(axis) > printed.sum(axis) for axis in (1, 0))
    leaves = [column.path[-1] if column.path else column.heading for column in columns]
    return (
        _outline(roles, labels, in_rows | _matching(_RATE, labels), sections),
        _outline(
            np.array([c.role for c in columns]), leaves, in_columns | _matching(_RATE, headings), groups
        ),
    )


def _outline(roles: Any, labels: Sequence[str], rates: Mask, sections: Ints) -> Outline:
    totals = np.isin(roles, ["subtotal", "total", "carried"])
    likely = _matching(_TOTAL, labels) | _matching(_LIKELY_TOTAL, labels)
    # Where most lines have no label, that says nothing.
    likely &= 2 * labels.count("") <= len(labels)
    means = roles == "mean"
    bare, same = _matching(_ONE_WORD, labels), np.unique(labels, return_inverse=True)[1]
    return Outline(totals, means, likely, bare, rates & ~means, sections, same)


def _previous(values: Values, across: Lines, labels: list[str]) -> Lines:
    """The columns a row earlier. A balance may start anew at a heading, a total or a new year."""
    before, roles = previous_rows(values), values.table.roles
    earlier = across.lanes(before)
    first = earlier.empty | (before < 0)
    breaks = (before != np.arange(len(before)) - 1) | (roles != "data") | (roles[before] != "data")
    unknown = np.where(first, np.nan, earlier.values)
    return replace(earlier, values=unknown, rates=across.rates | breaks | _matching(_YEAR, labels))


def _checks(
    found: Found, terms: Sequence[Any], lanes: Sequence[Any], exactness: Exactness
) -> Iterator[SumCheck]:
    """One check for the lanes that have the same tolerance, as amounts and per cents may not."""
    run, trial = found.run, found.trial
    signs = np.zeros(len(terms), int)
    signs[list(run.parts)] = run.signs
    added, deducted = signs == 1, signs == -1
    keys = {"total": terms[run.total], "parts": _spelt(terms, added), "less": _spelt(terms, deducted)}
    # Lanes that the print leaves out need not be named.
    silent = ~trial.stated[0]

    def check(among: Mask, slack: Slack) -> SumCheck:
        only, skip = _spelt(lanes, among), _spelt(lanes, ~among & ~silent)
        scope: dict[str, Any] = {"only": only} if len(only) < len(skip) else {"skip": skip}
        tolerance = slack.tolerance and slack.tolerance * 100 / trial.hundred
        return SumCheck(**keys, **scope, mean=run.mean, rounded=slack.rounded, tolerance=tolerance)

    for among, slack, promised in exactness.of(found):
        declared = check(among, slack)
        if promised != slack or not found.firm[among].all():
            declared._firm = check(among & found.firm, promised)
        yield declared


def _spelt(names: Sequence[Any], chosen: Mask) -> tuple[Term, ...]:
    """Columns by name, and rows by number, with three or more in a row as a span."""
    places = np.flatnonzero(chosen)
    if not len(places) or isinstance(names[0], str):
        return tuple(names[at] for at in places.tolist())
    spelt: list[Term] = []
    numbers = {names[at] for at in places.tolist()}
    for is_chosen, group in groupby(sorted(set(names)), numbers.__contains__):
        if is_chosen:
            run = list(group)
            spelt += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return tuple(spelt)


def _roles(sums: Sequence[Found], outline: Outline) -> dict[int, Role]:
    """A line that adds up others, so that adding it to them would count them twice."""
    parts = {part for found in sums for part in found.run.parts if len(found.run.parts) > 1}
    roles: dict[int, Role] = {}
    for run in (found.run for found in sums):
        # With two parts after it, a line may as well be what a deduction starts from.
        is_plain = run.total > run.parts[-1] or (len(run.parts) > 2 and min(run.signs) > 0)
        if is_plain and not outline.totals[run.total]:
            roles[run.total] = "mean" if run.mean else "subtotal" if run.total in parts else "total"
    return roles


def _with_roles(
    recipe: TableRecipe, rows: dict[int, Role], numbers: list[int], columns: dict[int, Role], names: list[str]
) -> TableRecipe:
    roles = dict(recipe.layout.roles)
    taken = {number for members in roles.values() for number in members}
    for row, role in rows.items():
        if numbers[row] not in taken:
            roles[role] = tuple(sorted((*roles.get(role, ()), numbers[row])))
    promoted = {names[at]: "mean" if role == "mean" else "total" for at, role in columns.items()}
    every = tuple(
        column.model_copy(update={"role": promoted[column.name]})
        if column.name in promoted and column.role == "data"
        else column
        for column in recipe.columns
    )
    return recipe.model_copy(
        update={"layout": recipe.layout.model_copy(update={"roles": roles}), "columns": every}
    )
