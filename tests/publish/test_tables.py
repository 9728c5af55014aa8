import json
import shutil
from dataclasses import replace

import astropy.table
import duckdb
import numpy as np
import pandas as pd
import pandera.errors
import polars
import pyarrow.parquet as pq
import pytest
from frictionless import Package

import comrie
from comrie.files.atomic import checksum
from comrie.outputs import parquet
from comrie.outputs.findings import write_findings
from comrie.outputs.tables import write_tables

DEPTHS = [10.5, 12.0, None, 15.5]


@pytest.fixture
def path(shocks):
    return shocks[0] / "processed/list/fall.parquet"


def test_each_value_is_typed_and_has_what_is_known_of_it_beside_it(path):
    assert [(field.name, str(field.type)) for field in pq.read_schema(path)] == [
        *(("number", "int64"), ("number_status", "string"), ("number_margin", "double")),
        *(("line", "string"), ("line_status", "string")),
        *(("date", "string"), ("date_status", "string"), ("time_s", "double"), ("time_s_status", "string")),
        *(("time_s_margin", "double"), ("origin", "timestamp[us, tz=UTC]"), ("origin_status", "string")),
        *(("depth_km", "double"), ("depth_km_status", "string"), ("depth_km_estimate", "bool")),
        *(("depth_km_bracketed", "bool"), ("depth_km_uncertainty", "double"), ("depth_km_margin", "double")),
        *(("depth_m", "double"), ("depth_m_status", "string"), ("depth_m_estimate", "bool")),
        *(("depth_m_margin", "double"), ("step_km", "double"), ("step_km_status", "string")),
        *(("step_km_margin", "double"), ("region", "double"), ("region_margin", "double")),
        *(("role", "string"), ("row", "int64"), ("line_", "int64")),
    ]
    table = pq.read_table(path).to_pydict()
    assert table["depth_km"] == DEPTHS
    assert table["depth_km_status"] == table["depth_m_status"] == ["ok", "ok", "lost", "corrected"]
    assert table["depth_km_estimate"] == table["depth_m_estimate"] == [False, False, False, True]
    assert table["depth_km_bracketed"] == [False, True, False, False]
    assert table["depth_km_uncertainty"] == [0.5, None, None, None]
    assert table["step_km_status"] == ["ok", "lost", "lost", "blank"]
    assert table["origin"][:2] == [pd.Timestamp("1940-01-02 03:04:05Z"), None]
    assert table["origin_status"] == ["ok", "blank", "ok", "ok"]
    assert (table["row"], table["line_"]) == ([0, 1, 2, 3], [2, 3, 4, 5])


def test_pandas_and_pyarrow_get_units_citation_and_checksum(shocks, path):
    attrs = pd.read_parquet(path).attrs
    assert attrs["units"]["depth_km"] == "km"
    assert (attrs["citation"], attrs["comrie_format"]) == ("Båth (1979). Shocks.", 1)
    assert attrs["source_sha256"] == checksum(shocks[0] / attrs["source"])
    metadata = pq.read_schema(path).field("depth_km").metadata
    assert metadata == {b"title": b"Depth", b"unit": b"km", b"path": b'["Depth"]'}


def test_duckdb_reads_it_and_joins_it_to_the_cells(shocks, path):
    files = [str(path), str(shocks[0] / "processed/cells.parquet")]
    joined = """select depth_km, c.raw from read_parquet(?) t join read_parquet(?) c using ("row")
        where c."table" = 'list/fall' and c.field = 'depth_km' order by "row" """
    assert duckdb.execute(joined, files).fetchall() == list(
        zip(DEPTHS, ["10.5", "(12.0)", "=XYZ", "14.5"], strict=True)
    )
    footer = dict(duckdb.execute("select key, value from parquet_kv_metadata(?)", files[:1]).fetchall())
    assert json.loads(footer[b"units"])["depth_km"] == "km"


def test_polars_reads_it(path):
    assert polars.read_parquet(path)["depth_km"].to_list() == DEPTHS
    assert polars.read_parquet_metadata(path)["citation"] == "Båth (1979). Shocks."


@pytest.mark.filterwarnings("error")
def test_astropy_reads_it_with_units(shocks, path):
    table = astropy.table.Table.read(path)
    np.testing.assert_array_equal(table["depth_km"].quantity.to_value("m"), table["depth_m"])
    assert (table["line"][0], table.meta["title"]) == ("La Plata", "Four shocks")
    assert len(astropy.table.Table.read(shocks[0] / "processed/cells.parquet")) == 20


def test_cells_follow_the_contract(shocks):
    cells = pq.read_table(shocks[0] / "processed/cells.parquet").to_pylist()
    lines = (shocks[0] / "raw/list/fall.txt").read_text().split("\n")
    assert all(lines[cell["line"] - 1][cell["start"] :].startswith(cell["raw"]) for cell in cells)
    by_raw = {cell["raw"]: {key: value for key, value in cell.items() if value is not None} for cell in cells}
    assert (
        by_raw["14.5"].items()
        >= {
            **{"source": "raw/list/fall.txt", "table": "list/fall", "field": "depth_km", "row": 3, "line": 5},
            **{"start": 31, "read": 14.5, "value": 15.5, "status": "corrected", "estimate": True},
        }.items()
    )
    assert (by_raw["Uppsala"]["text"], "value" in by_raw["Uppsala"]) == ("Uppsala", False)


def test_frictionless_validates_the_package(shocks):
    report = Package(shocks[0] / "processed/datapackage.json").validate()
    assert report.flatten(["message"]) == []
    assert [task.stats["rows"] for task in report.tasks] == [20, 4]


def with_value(result, raw, value):
    (table,) = result.tables
    cells = table.cells.assign(value=table.cells["value"].mask(table.cells["raw"] == raw, value))
    return replace(result, tables=(replace(table, cells=cells),))


def test_a_count_that_was_given_a_fraction_is_not_rounded(shocks, tmp_path):
    (path,) = write_tables(with_value(shocks[1], "2", 2.5), tmp_path)
    assert pd.read_parquet(path)["number"].tolist() == [1, 2.5, 3, 4]


def test_a_table_that_breaks_its_schema_is_not_written(shocks, tmp_path):
    with pytest.raises(pandera.errors.SchemaError):
        write_tables(with_value(shocks[1], "10.5", np.inf), tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_findings_cannot_run_as_formulas(shocks, tmp_path):
    (lost,) = (finding for finding in shocks[1].tables[0].findings if finding.raw == "=XYZ")
    write_findings([replace(lost, evidence='@SUM(A1), "x"\r', proposal=-1.5)], tmp_path / "findings.csv")
    (row,) = pd.read_csv(tmp_path / "findings.csv").to_dict("records")
    assert (row["id"], row["line"], row["decided"]) == (lost.id, 4, False)
    assert (row["raw"], row["evidence"], row["proposal"]) == ("'=XYZ", '\'@SUM(A1), "x"\r', -1.5)


def test_load_looks_in_the_workspace_around_the_current_folder(shocks, monkeypatch):
    monkeypatch.chdir(shocks[0] / "raw/list")
    assert comrie.load("list/fall").attrs["title"] == "Four shocks"


def test_load_falls_back_to_the_packaged_corpus(shocks, tmp_path, monkeypatch):
    monkeypatch.setattr("comrie.outputs.loading.bundled", lambda: shocks[0])
    monkeypatch.chdir(tmp_path)
    assert len(comrie.load("list/fall")) == 4
    shutil.copytree(shocks[0] / "raw", tmp_path / "raw")
    with pytest.warns(UserWarning, match="not built in this workspace"):
        comrie.load("list/fall")
    with pytest.raises(comrie.InputError, match="comrie run"):
        comrie.load("list/fall", tmp_path)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("list/fal", "Did you mean list/fall?"),
        ("fall", "Did you mean list/fall?"),
        ("./cells", "one of list/fall"),
    ],
)
def test_load_names_the_tables_that_there_are(shocks, name, words):
    with pytest.raises(comrie.InputError) as caught:
        comrie.load(name, shocks[0])
    assert words in str(caught.value)


def test_load_refuses_a_newer_format(shocks, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "FORMAT", 2)
    write_tables(shocks[1], tmp_path / "processed")
    with pytest.raises(comrie.InputError, match="Upgrade comrie"):
        comrie.load("list/fall", tmp_path)
