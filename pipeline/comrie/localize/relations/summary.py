"""A comparison in words and as a Reconciliation, for the reports."""

import numpy as np
import pandas as pd

from comrie.constraints.relations.comparison import Comparison
from comrie.localize.relations.blame import Conflict, PairSide, conflicts
from comrie.model.result import PAIR_COLUMNS, Reconciliation, Verdict
from comrie.model.table import NO_CELL

_MOST_NAMED = 5
_CAUSES = {
    "original": "No slip of the OCR explains it, so the original disagrees with itself or its reference.",
    "left": "The evidence points to the first.",
    "right": "The evidence points to the second.",
    "both": "Nothing says which is wrong.",
}


def summarize(comparison: Comparison) -> Reconciliation:
    paired = comparison.paired
    axes = [key for _, key in paired.keys.items() if _is_number(key) and key.notna().all()]
    # The key with most values is the argument; the others, such as a branch, only group.
    axis = max(axes, key=pd.Series.nunique, default=None)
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
        pairs=_pairs(
            comparison, np.arange(1.0, len(paired.keys) + 1) if axis is None else axis.to_numpy(float)
        ),
    )


def _pairs(comparison: Comparison, x: np.ndarray) -> pd.DataFrame:
    paired, pairs = comparison.paired, comparison.pairs
    places = paired.left.index.get_indexer(pairs.index)
    blames = np.where(
        pairs["outcome"].to_numpy()[:, None] == Verdict.CONFLICTS, ["unknown", "both"], ""
    ).astype(object)
    for conflict in conflicts(comparison):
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
            gaps, unit = (
                pairs["difference"][pairs["outcome"] != Verdict.CONFLICTS],
                f" {comparison.unit}".rstrip(),
            )
            sentences.append(
                f"The offset is {gaps.mean():+.2f}{unit}, with a scatter of {gaps.std(ddof=0):.2f}{unit}."
            )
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
    # Both values are written as a cell of the pair would print them, where there is one.
    printer = next((side for side in (conflict.left, conflict.right) if side.operand.direct), None)

    def says(side: PairSide, name: str) -> str:
        value, place = side.operand.value, f" (line {side.operand.line})" if side.operand.direct else ""
        return f"{name}{place} gives {printer.printed(value) if printer else f'{value:.6g}'}"

    gap = f"{round(abs(comparison.pairs.loc[conflict.row, 'difference']), 6):.4g} {comparison.unit}".strip()
    where = f", at {_labels(comparison, [conflict.row])[0]}" if len(paired.keys.columns) else ""
    cause = _CAUSES["original" if conflict.cause == "original" else conflict.culprit]
    return (
        f"{comparison.title}{where}: {says(conflict.left, paired.left_name)}, "
        f"and {says(conflict.right, paired.right_name)}, {gap} apart. {cause}"
    )
