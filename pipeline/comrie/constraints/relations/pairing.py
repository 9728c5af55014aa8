"""Each kind of relation, turned into pairs of values that should be equal."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from comrie.constraints.relations import kinds, partners
from comrie.constraints.relations.kinds import Side
from comrie.constraints.relations.laws import apply_law
from comrie.constraints.relations.operands import Views, combine, for_rows, outside_values
from comrie.laws import LawUnavailable
from comrie.model.column import Column
from comrie.model.finding import Status
from comrie.model.relations import Relation, RelationError


@dataclass(frozen=True)
class Paired:
    """Two operands with one index, and words for them."""

    left: pd.DataFrame
    right: pd.DataFrame
    left_name: str
    right_name: str
    # The column that the values are in, if either side is no more than a column.
    column: Column | None
    # Columns of the left table that name each pair. The first numeric one is the plot's axis.
    keys: pd.DataFrame
    note: str = ""

    @property
    def is_skipped(self) -> bool:
        return self.note.startswith("Skipped: ")


class _Selection:
    """A side's rows, with their values."""

    def __init__(self, side: Side, view: Views) -> None:
        self.side = side
        self.view = view(side.table)
        self.rows = self.view.rows(side)
        keys = [key for key in (*side.on, side.along) if key and key != side.value]
        self.operand = self.view.operand(side.value or "1", self.rows, keys)
        self.column = self.view.plain_column(side.value)
        self.name = " ".join(filter(None, (self.view.table.name, side.value)))

    def keys(self) -> pd.DataFrame:
        """Rows without a value are kept: a blank must stop interpolation, not be bridged by it."""
        return self.view.keys(self.side.on).iloc[self.rows]

    def identities(self) -> pd.DataFrame:
        """The keys, less any damaged one that repeats another and so is probably misread."""
        keys = self.keys()
        return keys[
            ~(keys.duplicated(keep=False) & self.view.is_damaged(self.side.on, Status.NORMALIZED)[self.rows])
        ]

    def numbers(self, expression: str) -> pd.Series:
        return pd.Series(self.view.numbers(expression, self.view.best)).iloc[self.rows]

    def numeric_keys(self) -> pd.DataFrame:
        return pd.DataFrame({name: self.numbers(name) for name in self.side.on})

    def paired(self, right: pd.DataFrame, name: str, column: Column | None = None, note: str = "") -> Paired:
        rows = self.operand.index
        along = self.view.plain_column(self.side.along)
        names = [*([along.name] if along else []), *self.view.table.recipe.key] or self.side.on
        keys = self.view.best.loc[rows, [self.view.column(name).name for name in dict.fromkeys(names)]]
        return Paired(self.operand, for_rows(right, rows), self.name, name, self.column or column, keys, note)


def pair_up(relation: Relation, view: Views) -> Paired:
    if isinstance(relation, kinds.ClaimRelation):
        return _claim(relation, view)
    assert isinstance(relation, kinds.RowRelation)
    left = _Selection(relation.left, view)
    if isinstance(relation, kinds.ExpressionRelation):
        return left.paired(left.view.operand(relation.equals, left.rows), relation.equals)
    if isinstance(relation, kinds.LawRelation):
        return _law(relation, left, view)
    assert isinstance(relation, kinds.TwoTableRelation)
    right = _Selection(relation.full_right, view)
    links = _links(relation, left, right)
    links = links[links["right"].isin(right.operand.index).groupby(links["left"].to_numpy()).transform("all")]
    values = combine(right.operand.loc[links["right"]], links["left"].to_numpy(), links["weight"].to_numpy())
    name = right.name
    if isinstance(relation, kinds.GroupRelation):
        name = f"the {relation.kind} of {name}"
        # Rounding of the parts would excuse a miscount; a table of rounded parts declares a tolerance.
        values["rounding"] *= relation.kind != "total"
    paired = left.paired(values, name, right.column)
    if not isinstance(relation, kinds.MatchRelation):
        return paired
    partner = right.view.best[list(right.view.table.recipe.key)].reindex(paired.right["row"])
    return replace(paired, keys=paired.keys.join(partner.set_axis(paired.keys.index).add_prefix("with ")))


def _links(relation: kinds.TwoTableRelation, left: _Selection, right: _Selection) -> pd.DataFrame:
    """For each `left` row, the `right` rows whose values give its own, each with a `weight`."""
    if isinstance(relation, kinds.InterpolatedRelation):
        left_x, right_x = (each.numbers(each.side.along or "") for each in (left, right))
        return partners.by_interpolation(left.keys(), left_x, right.keys(), right_x)
    if isinstance(relation, kinds.MatchRelation):
        within = np.array(relation.within)
        return partners.by_nearness(left.numeric_keys(), right.numeric_keys(), within).assign(weight=1.0)
    if isinstance(relation, kinds.GroupRelation):
        links = _members(relation, left, right)
        links = links[links["right"].isin(right.operand.index)]
        sizes = links.groupby("left")["right"].transform("size")
        return links.assign(weight=1 / sizes if relation.kind == "mean" else 1.0)
    return partners.by_key(left.identities(), right.identities()).assign(weight=1.0)


def _members(relation: kinds.GroupRelation, left: _Selection, right: _Selection) -> pd.DataFrame:
    if not relation.groups:
        return partners.sharing_key(left.keys(), right.keys())
    listed = pd.DataFrame([(group, each) for group, members in relation.groups.items() for each in members])
    groups = partners.sharing_key(left.keys(), _like(left.keys(), listed[0]))
    found = partners.by_key(_like(right.keys(), listed[1]), right.identities()).set_index("left")["right"]
    links = groups.assign(right=groups["right"].map(found))
    # A group with a member that cannot be found has no mean to compare.
    return links[links["right"].notna().groupby(links["left"]).transform("all")].astype(int)


def _like(keys: pd.DataFrame, written: pd.Series) -> pd.DataFrame:
    """Keys as a recipe writes them, made comparable with a table's."""
    if keys[0].dtype.kind == "f":
        return pd.to_numeric(written, errors="coerce").astype(float).round(9).to_frame(0)
    return written.astype("str").str.casefold().to_frame(0)


def _law(relation: kinds.LawRelation, left: _Selection, view: Views) -> Paired:
    # A law sees no cell that is in question, which could bend a fit or accuse the rest of its row.
    def sound(expression: str) -> Any:
        return left.view.numbers(expression, left.view.sound)[left.rows]

    arguments: dict[str, Any] = {
        **relation.parameters,
        **{name: view(table).best.copy() for name, table in relation.uses.items()},
        **{
            name: sound(given) if isinstance(given, str) else [sound(each) for each in given]
            for name, given in relation.inputs.items()
        },
    }
    if len(arguments) < len(relation.parameters) + len(relation.uses) + len(relation.inputs):
        raise RelationError("an argument is given twice", "Name it in one of inputs, parameters and uses.")
    try:
        values, note = apply_law(relation.law, sound(relation.left.value or ""), arguments)
    except LawUnavailable as reason:
        values, note = np.full(len(left.rows), np.nan), f"Skipped: {reason}."
    return left.paired(outside_values(values).set_axis(left.rows), f"the law {relation.law}", note=note)


def _claim(relation: kinds.ClaimRelation, view: Views) -> Paired:
    selections = [_Selection(side, view) for side in relation.of]
    parts = pd.concat([each.operand for each in selections], ignore_index=True)
    known = parts["value"].mask(parts["withheld"]).dropna()
    if relation.measure == "count":
        measured = outside_values(np.array([float(len(parts))])).assign(supported=False)
    elif known.empty:
        measured = outside_values(np.array([np.nan]))
    elif relation.measure in ("largest", "smallest"):
        measured = parts.loc[[known.idxmax() if relation.measure == "largest" else known.idxmin()]]
    else:
        weight = 1 / len(parts) if relation.measure == "mean" else 1.0
        measured = combine(parts, np.zeros(len(parts), dtype=int), np.full(len(parts), weight))
    return Paired(
        left=measured.assign(rounding=0.0).reset_index(drop=True),
        right=outside_values(np.array([relation.stated])).assign(supported=False),
        left_name=f"the {relation.measure} of {', '.join(each.name for each in selections)}",
        right_name="the text",
        column=None if relation.measure == "count" else selections[0].column,
        keys=pd.DataFrame(index=[0]),
    )
