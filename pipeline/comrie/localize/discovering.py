"""Add to an inferred recipe what shows only when every cell has been placed and parsed."""

from dataclasses import replace

from comrie.localize.parsed import parse_cells
from comrie.model.checks import CONSTRAINTS
from comrie.model.table import Table
from comrie.model.texts import text_column


def with_discovered(table: Table, warned_of_rounding: bool) -> Table:
    # The columns beside a series that runs across are its rounded differences, which add up only by chance.
    if table.recipe.layout.order == "across":
        return table
    parsed = parse_cells(table)
    values = replace(parsed.values(parsed.plain_values()), warned_of_rounding=warned_of_rounding)
    for kind in sorted(CONSTRAINTS.values(), key=lambda kind: kind.rank):
        if (recipe := kind.discover_placed(values)) is not values.table.recipe:
            roles = {number: role for role, numbers in recipe.layout.roles.items() for number in numbers}
            rows = table.rows
            if roles:
                own = zip(table.row_numbers.tolist(), table.roles.tolist(), strict=True)
                rows = rows.assign(role=text_column([roles.get(number, role) for number, role in own]))
            values = replace(values, table=replace(table, recipe=recipe, rows=rows))
    return values.table
