"""A comparison in words and as a Reconciliation, for the reports."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from comrie.constraints.relations.comparison import Comparison
from comrie.localize.relations.blame import Conflict, PairSide, sides_of
from comrie.model.result import PAIR_COLUMNS, PairText, Reconciliation, Verdict, as_date
from comrie.model.table import NO_CELL
from comrie.notations import notation_for

_MOST_NAMED = 5
_CAUSES = {
    "original": "No slip of the OCR explains it, so the original disagrees with itself or its reference.",
    "left": "The evidence points to the first.",
    "right": "The evidence points to the second.",
    "both": "Nothing says which is wrong.",
}


def summarize(comparison: Comparison, blamed: Sequence[Conflict]) -> Reconciliation:
    paired = comparison.paired
    axes = [key for _, key in paired.keys.items() if _is_number(key) and key.notna().all()]
    # The key with most values is the argument; the others, such as a branch, only group.
    axis = max(axes, key=pd.Series.nunique, default=None)
    x = np.arange(1.0, len(paired.keys) + 1) if axis is None else axis.to_numpy(float)
    return Reconciliation(
        name=comparison.relation.name,
        title=comparison.title,
        left=paired.left_name,
        right=paired.right_name,
        unit=comparison.unit,
        x_label="pair" if axis is None else str(axis.name),
        tolerance=comparison.relation.tolerance,
        verdict=comparison.verdict,
        note=note(comparison),
        pairs=_pairs(comparison, blamed, x),
        allowed=_allowed(comparison),
        fails_wholesale=comparison.fails_wholesale,
        texts=_texts(comparison, blamed),
    )


def _allowed(comparison: Comparison) -> str:
    relation, unit = comparison.relation, f" {comparison.unit}".rstrip()
    limit = (
        "Only the rounding of the printed values"
        if relation.tolerance is None
        else f"{relation.tolerance:g}{unit}"
    )
    if relation.tolerance is not None and not relation.because:
        return f"{limit}; the recipe gives no reason." + (
            f" {_expected(comparison)}" if relation.expected else ""
        )
    own = f"{limit}. {relation.because}".strip().rstrip(".") + "."
    if not relation.expected:
        return own
    return _expected(comparison) if relation.tolerance is None else f"{own} {_expected(comparison)}"


def _expected(comparison: Comparison) -> str:
    expected = comparison.relation.expected
    assert expected
    because, unit = expected.because.rstrip("."), f" {comparison.unit}".rstrip()
    if not expected.between:
        return f"Any difference, so this relation cannot fail. {because}."
    low, high = expected.between
    return f"The first less the second is expected to be {low:+g} to {high:+g}{unit}. {because}."


def _texts(comparison: Comparison, blamed: Sequence[Conflict]) -> dict[int, PairText]:
    pairs, paired = comparison.pairs, comparison.paired
    rows = pairs.index[pairs["outcome"] == Verdict.CONFLICTS]
    unblamed = "No single cell" if comparison.fails_wholesale else "A flagged cell that pairs the rows"
    culprits = {conflict.row: _culprit(comparison, conflict) for conflict in blamed}
    return {
        pairs.index.get_loc(row): PairText(
            _in_words(comparison, left, paired.left_name),
            _in_words(comparison, right, paired.right_name),
            culprits.get(row, unblamed),
        )
        for row, left, right in zip(rows, *sides_of(comparison, rows), strict=True)
    }


def _printed(comparison: Comparison, value: float) -> str:
    """As the relation's column prints it."""
    column = comparison.paired.column
    if column is None:
        return f"{value:.6g}"
    return (
        as_date(value)
        if column.is_text
        else notation_for(column).format(round(value, 2 if column.decimals is None else column.decimals))
    )


def _name(side: PairSide, name: str) -> str:
    if side.operand.direct and side.has_cell:
        return f"{side.operand.table} line {side.operand.line} ({side.column.heading})"
    return f"{name}, near line {side.operand.line}" if side.has_cell else name


def _in_words(comparison: Comparison, side: PairSide, name: str) -> str:
    value = _printed(comparison, side.operand.value)
    text = " ".join(side.cell["shown"].split()) if side.operand.direct and side.has_cell else value
    return f"{value} in {_name(side, name)}" + (f", where the text is “{text}”" if text != value else "")


def _culprit(comparison: Comparison, conflict: Conflict) -> str:
    if conflict.culprit == "both":
        return "Either; the originals disagree" if conflict.cause == "original" else "Either"
    side, name = (
        (conflict.left, comparison.paired.left_name)
        if conflict.culprit == "left"
        else (conflict.right, comparison.paired.right_name)
    )
    return _name(side, name) + {"ocr": ", misread", "original": ", in the original"}.get(conflict.cause, "")


def _pairs(comparison: Comparison, blamed: Sequence[Conflict], x: np.ndarray) -> pd.DataFrame:
    paired, pairs = comparison.paired, comparison.pairs
    places = paired.left.index.get_indexer(pairs.index)
    blames = np.where(
        pairs["outcome"].to_numpy()[:, None] == Verdict.CONFLICTS, ["unknown", "both"], ""
    ).astype(object)
    for conflict in blamed:
        blames[pairs.index.get_loc(conflict.row)] = conflict.cause, conflict.culprit
    columns = {
        "label": _labels(comparison, pairs.index),
        "x": x[places],
        "cause": blames[:, 0],
        "culprit": blames[:, 1],
    }
    columns |= {name: pairs[name].to_numpy() for name in ("difference", "outcome")}
    for side, operand in (("left", paired.left.iloc[places]), ("right", paired.right.iloc[places])):
        columns[side] = operand["value"].to_numpy(float).round(9)
        columns[f"{side}_table"] = np.where(operand["cell"] != NO_CELL, operand["table"], "")
        columns |= {f"{side}_{name}": operand[name].to_numpy(np.int64) for name in ("cell", "line")}
    return pd.DataFrame(columns, columns=list(PAIR_COLUMNS))


def _labels(comparison: Comparison, rows: pd.Index | list[int]) -> list[str]:
    """Each pair by its keys, else by its line."""
    keys, lines = comparison.paired.keys.loc[rows], comparison.paired.left["line"].loc[rows]
    words = [
        [f"{name} {each:.10g}" if _is_number(key) else str(each) for each in key.tolist()]
        for name, key in keys.items()
    ]
    known = keys.notna().to_numpy()
    return [
        ", ".join(column[i] for column, has in zip(words, known[i], strict=True) if has)
        or (f"line {line}" if line > 0 else "all rows")
        for i, line in enumerate(lines.tolist())
    ]


def _is_number(key: pd.Series) -> bool:
    return key.dtype.kind in "fi"


def note(comparison: Comparison) -> str:
    paired, pairs, expected = comparison.paired, comparison.pairs, comparison.relation.expected
    sentences = [paired.note]
    if expected and comparison.count(Verdict.EXPECTED):
        sentences.append(expected.because.rstrip(".") + ".")
        if expected.between:
            gaps = pairs["difference"][pairs["outcome"] != Verdict.CONFLICTS]
            offset, scatter = (
                f"{gaps.mean():+.2f} {comparison.unit}",
                f"{gaps.std(ddof=0):.2f} {comparison.unit}",
            )
            subject = "The offset" if len(gaps) == len(pairs) else "Conflicts apart, the offset"
            sentences.append(f"{subject} is {offset.rstrip()}, with a scatter of {scatter.rstrip()}.")
        else:
            sentences.append(f"{comparison.count(Verdict.AGREES)} of {len(pairs)} pairs agree.")
    missed = paired.left.index.difference(pairs.index)
    if pairs.empty and not paired.note:
        sentences.append("No pair has both of its values.")
    elif len(pairs) and len(missed):
        named = f" ({'; '.join(_labels(comparison, missed))})" if len(missed) <= _MOST_NAMED else ""
        sentences.append(f"{len(missed)} of {len(paired.left)} lack a partner or a value{named}.")
    return " ".join(filter(None, sentences))


def describe(comparison: Comparison, conflict: Conflict) -> str:
    paired = comparison.paired

    def says(side: PairSide, name: str) -> str:
        return f"{_name(side, name)} gives {_printed(comparison, side.operand.value)}"

    gap = f"{round(abs(comparison.pairs.loc[conflict.row, 'difference']), 6):.4g} {comparison.unit}".strip()
    where = f", at {_labels(comparison, [conflict.row])[0]}" if len(paired.keys.columns) else ""
    cause = _CAUSES["original" if conflict.cause == "original" else conflict.culprit]
    return (
        f"{comparison.title}{where}: {says(conflict.left, paired.left_name)}, "
        f"and {says(conflict.right, paired.right_name)}, {gap} apart. {cause}"
    )
