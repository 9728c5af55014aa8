"""What version 0.1.0 promised still holds.

Commit 72dc288 wrote `surface.json` and the outputs in `workspace/`. Never regenerate or edit them.
The recipes there use every key, kind and notation of format 1, on invented figures.
"""

import json
import shutil
from importlib.metadata import entry_points
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import comrie
from comrie.cli import main
from release.surface import describe_command, describe_name
from workspaces import run

HERE = Path(__file__).parent
RELEASED = HERE / "workspace"
SURFACE = json.loads((HERE / "surface.json").read_text())
TABLES = sorted(f"{path.parent.name}/{path.stem}" for path in RELEASED.glob("processed/*/*.parquet"))


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    """Built over the released outputs, as after an upgrade."""
    root = shutil.copytree(RELEASED, tmp_path_factory.mktemp("upgraded") / "workspace")
    assert {"collect", "report"} <= run(root, "--strict", status=1).jobs
    return root


def assert_keeps(new, old):
    """Keys and items may be added, and none may go or change."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old:
            assert_keeps(new[key], old[key])
    elif isinstance(old, list):
        assert set(old) <= set(new)
    else:
        assert new == old


def test_released_tables_load():
    assert [len(comrie.load(name, RELEASED)) for name in TABLES] == [8, 7, 16, 6, 12, 6, 16, 2, 2, 4, 4, 4]
    fall = comrie.load("mechanics/fall", workspace=RELEASED)
    assert fall.loc[9, ["drop_m", "drop_m_status"]].tolist() == [490.0, "corrected"]
    assert fall.attrs["units"]["speed_m_s"] == "m/s"


@pytest.mark.parametrize("name", TABLES)
def test_a_table_rebuilds_with_every_column_value_and_unit(rebuilt, name):
    old, new = comrie.load(name, RELEASED), comrie.load(name, rebuilt)
    pd.testing.assert_frame_equal(new[list(old)], old, rtol=1e-12)
    assert_keeps(new.attrs, old.attrs)
    was, now = (pq.read_schema(root / f"processed/{name}.parquet") for root in (RELEASED, rebuilt))
    for field in was:
        assert now.field(field.name).equals(field)
        assert_keeps(now.field(field.name).metadata or {}, field.metadata or {})
    assert was.metadata.keys() <= now.metadata.keys()


def test_cells_rebuild_with_every_column_and_decision(rebuilt):
    old, new = (pd.read_parquet(root / "processed/cells.parquet") for root in (RELEASED, rebuilt))
    assert_keeps(new.dtypes.to_dict(), old.dtypes.to_dict())
    # A better error model may move a probability.
    fixed = old.columns.drop("confidence")
    pd.testing.assert_frame_equal(new[fixed], old[fixed], rtol=1e-12)
    assert {"corrected", "confirmed", "blank"} <= set(new["status"]) and new["estimate"].any()


def test_findings_keep_their_columns_and_ids(rebuilt):
    old, new = (pd.read_csv(root / "reports/findings.csv") for root in (RELEASED, rebuilt))
    assert set(old) <= set(new)
    fixed = ["id", "severity", "source", "line", "start", "table", "field", "raw", "proposal", "decided"]
    pd.testing.assert_frame_equal(*(each[each["line"].notna()][fixed].set_index("id") for each in (new, old)))


def test_the_data_package_keeps_its_resources_and_fields(rebuilt):
    def described(root):
        package = json.loads((root / "processed/datapackage.json").read_bytes())
        return {
            (each["name"], each["path"]): {field["name"]: field["type"] for field in each["schema"]["fields"]}
            for each in package["resources"]
        }

    assert_keeps(described(rebuilt), described(RELEASED))


def test_every_command_flag_and_argument_is_still_there():
    commands = describe_command(main)
    for name, released in SURFACE["commands"].items():
        required = {flag for flag, takes in commands[name].items() if takes["required"]}
        assert required <= {flag for flag, takes in released.items() if takes["required"]}, name
        for flag, takes in released.items():
            assert_keeps(commands[name][flag], {"values": takes["values"], "choices": takes["choices"]})


@pytest.mark.parametrize("name", SURFACE["names"])
def test_a_public_name_takes_and_gives_what_it_did(name):
    old, new = SURFACE["names"][name], describe_name(name)
    if count := len(old["parameters"]):
        assert new["parameters"][:count] == old["parameters"]
        assert all("=" in added for added in new["parameters"][count:])
    assert new["gives"] == old["gives"]


def test_errors_and_laws_keep_their_names():
    error = comrie.InputError("a.txt", "it is empty", "Fill it.", line=3)
    assert (error.path, error.line, error.cause, error.remedy) == ("a.txt", 3, "it is empty", "Fill it.")
    laws = entry_points(group="comrie.laws")
    for name in ("flat-earth", "flat-earth-reflection", "gershanik-location", "taup"):
        assert callable(laws[name].load())
