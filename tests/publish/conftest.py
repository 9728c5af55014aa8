from dataclasses import replace

import pytest

from comrie.model.decision import Decision
from comrie.outputs.cells import write_cells
from comrie.outputs.datapackage import write_datapackage
from comrie.outputs.tables import write_tables
from comrie.pipeline import build_source
from workspaces import add_source, decide

TEXT = """\
No.\tStation\tDate\tTime\tDepth
1\tLa Plata\t1940-01-02\t03:04:05\t10.5
2\t\t1940-01-03\t\t(12.0)
3\tUppsala\t1940-01-04\t05:06:07\t=XYZ
4\tPasadena\t1940-01-05\t06:07:08\t14.5
"""
RECIPE = """\
format = 1
citation = { title = "Shocks", authors = ["Båth"], year = 1979 }

[tables.fall]
file = "fall.txt"
title = "Four shocks"
key = ["number"]
columns = [
    { name = "number", decimals = 0 },
    { name = "line", notation = "text" },
    { name = "date", notation = "date" },
    { name = "time_s", unit = "s", notation = "hours", decimals = 0 },
    { name = "origin", timestamp = ["date", "time_s"] },
    { name = "depth_km", label = "Depth", unit = "km", decimals = 1, brackets = true },
    { name = "depth_m", unit = "m", derive = "1000 * depth_km" },
    { name = "step_km", unit = "km", derive = "next(depth_km) - depth_km" },
    { name = "region" },
]
[[tables.fall.layout.blocks]]
rows = [2, 5]
panels = [{ fields = ["number", "line", "date", "time_s", "depth_km"], labels = { region = 7 } }]
"""


@pytest.fixture(scope="session")
def shocks(tmp_path_factory):
    """A published workspace whose one table has every kind of column, and its result."""
    root = tmp_path_factory.mktemp("shocks")
    add_source(root, "list", TEXT, RECIPE)
    decide(root, "list", Decision("fall", "depth_km", 5, 31, "14.5", "correct", "15.5", estimate=True))
    result = build_source(root, "list")
    (table,) = result.tables
    cells = table.cells.assign(uncertainty=table.cells["raw"].map({"10.5": 0.5}))
    result = replace(result, tables=(replace(table, cells=cells),))
    write_tables(result, root / "processed")
    write_cells(result.tables, root / "processed/cells.parquet")
    write_datapackage([result], root / "processed/datapackage.json")
    return root, result
