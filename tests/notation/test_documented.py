"""The examples in docs/notations.md are what the engine does."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from comrie.localize import localize
from comrie.model.column import NOTATIONS, Column
from layout.placing import place

PAGE = (Path(__file__).parents[2] / "docs" / "notations.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^\| `(\w+ = [^`]+)` \| (`.+?`) \| (.+?) \|.*\|$", PAGE, re.MULTILINE)


def shown(value):
    return "null" if pd.isna(value) else value if isinstance(value, str) else f"{value:.10g}"


@pytest.mark.parametrize(("keys", "printed", "published"), EXAMPLES)
def test_example(keys, printed, published):
    column = tomllib.loads(f"column = {{ {keys} }}")["column"]
    lines = [f"{row}|{text}" for row, text in enumerate(re.findall("`(.+?)`", printed), 1)]
    table = localize(place(lines, {"x": {"decimals": 0}, "y": column}))
    assert ", ".join(map(shown, table.values()["y"])) == published


def test_every_notation_and_key_is_described():
    # A compound amount takes several columns, so test_compound.py has its examples.
    exemplified = " ".join([*(keys for keys, _, _ in EXAMPLES), *re.findall('notation = "compound"', PAGE)])
    assert [name for name in NOTATIONS if f'"{name}"' not in exemplified] == []
    keys = [
        key
        for model in (Column, *(kind.Options for kind in NOTATIONS.values()))
        for key in model.model_fields
    ]
    assert [key for key in keys if not re.search(rf"[` ]{key}(`| =)", PAGE)] == []
