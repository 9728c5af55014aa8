import contextlib
import random

import pytest

from comrie.model.errors import InputError
from layout.placing import place

WORDS = ["1", "2", "3", "15", "2.5", "1:05", "-", "-4", "+", ".", "x", "Lima", "(7)", "", "", r"\frac{1}{2}"]
COLUMNS = [{}, {"decimals": 1, "dashes": True}, {"notation": "minutes", "carry": 60}, {"notation": "text"}]
CHECKS = [{"kind": "step", "field": "x"}, {"kind": "smooth", "fields": ["y"], "along": "x"}]


def random_table(seed):
    rng = random.Random(seed)
    lines = [
        "|".join(
            " ".join(rng.choices(WORDS, k=rng.choice([1, 1, 1, 3])))
            for _ in range(rng.choice([1, 3, 4, 4, 5]))
        )
        for _ in range(rng.randint(1, 9))
    ]
    columns = {"x": {}, "y": rng.choice(COLUMNS[:3]), "z": rng.choice(COLUMNS)}
    panels = rng.choice(
        [
            [{"fields": ["x", "y", "z"]}],
            [{"fields": ["x", "y", "z"], "at": [1, 2, 2]}],
            [{"fields": ["x", "y", "z"], "at": [1, [2, 3], 4]}],
            [{"fields": ["x", "y"]}, {"fields": ["x", "z"], "at": [1, 3]}],
            [{"fields": ["x", "y"]}, {"fields": ["x", "z"]}],
        ]
    )
    layout = rng.choice(
        [{}, {}, {"order": "across"}, {"transposed": True}, {"split": "stack"}, {"split": "fractions"}]
    )
    return place(lines, columns, panels, key=rng.choice([["x"], ["x"], ["z"], []]), checks=CHECKS, **layout)


@pytest.mark.parametrize("seed", range(30))
def test_any_text_is_wholly_accounted_for_or_clearly_refused(seed):
    with contextlib.suppress(InputError):
        table = random_table(seed)
        used = table.grid.to_numpy().ravel()
        assert set(used[used >= 0]) == set(table.cells.index)
        assert all(table.grid[cell.field][cell.row] == cell.Index for cell in table.cells.itertuples())
