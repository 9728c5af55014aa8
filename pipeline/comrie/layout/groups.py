"""Panels that share a printed column are processed together, as one column group."""

from dataclasses import dataclass
from functools import cached_property

from comrie.model.column import Column
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe


@dataclass(frozen=True)
class ColumnGroup:
    """A slot is a printed column, or a span of them, that holds one cell in each row."""

    recipe: TableRecipe
    spans: list[tuple[int, int]]
    # For each panel, by its position in the block, the slot of each field.
    panels: dict[int, dict[str, int]]

    @cached_property
    def columns(self) -> list[tuple[Column, ...]]:
        """The columns that each slot is read as: more than one where a cell holds two fields."""
        by_name = {column.name: column for column in self.recipe.columns}
        found: list[dict[str, Column]] = [{} for _ in self.spans]
        for slots in self.panels.values():
            for name, slot in slots.items():
                found[slot][name] = by_name[name]
        return [tuple(columns.values()) for columns in found]

    @cached_property
    def keys(self) -> list[int]:
        """The slots that say which row this is; without a declared key, those that all panels share."""
        if self.recipe.key:
            return [slot for slot, held in enumerate(self.columns) if held[0].name in self.recipe.key]
        shared = set.intersection(*(set(slots.values()) for slots in self.panels.values()))
        return sorted(shared) if len(self.panels) > 1 else []

    @cached_property
    def numbers(self) -> list[int]:
        """The slots that hold numbers."""
        return [slot for slot, held in enumerate(self.columns) if not held[0].is_text]

    @property
    def counter(self) -> int | None:
        """The slot of the first key that is a number."""
        return next((slot for slot in self.keys if slot in self.numbers), None)

    def values(self, panel: int) -> list[int]:
        """The slots of which one must be filled for a panel to give a row."""
        slots = list(self.panels[panel].values())
        return [slot for slot in slots if slot not in self.keys] or slots


def column_groups(block: Block, recipe: TableRecipe) -> list[ColumnGroup]:
    spans = block.spans()
    members: list[list[int]] = []
    for panel, own in enumerate(spans):
        sharing = [group for group in members if any(span in own for other in group for span in spans[other])]
        members = [group for group in members if group not in sharing]
        members.append(sorted([panel, *(other for group in sharing for other in group)]))
    groups = []
    for group in members:
        used = sorted({span for panel in group for span in spans[panel]})
        slots = {
            at: dict(zip(block.panels[at].fields, map(used.index, spans[at]), strict=True)) for at in group
        }
        groups.append(ColumnGroup(recipe, used, slots))
    return groups


def printed_columns(block: Block, recipe: TableRecipe) -> list[Column | None]:
    """What each printed column of a block's rows holds, from left to right; None where no field uses it."""
    by_name = {column.name: column for column in recipe.columns}
    beside = [other for other in recipe.layout.blocks if other.rows == block.rows]
    held: dict[int, Column] = {}
    for other in beside:
        for panel, spans in zip(other.panels, other.spans(), strict=True):
            for name, (first, _) in zip(panel.fields, spans, strict=True):
                held.setdefault(first, by_name[name])
    return [held.get(place) for place in range(1, max(map(width_of, beside)) + 1)]


def width_of(block: Block) -> int:
    return max(last for spans in block.spans() for _, last in spans)
