"""`comrie.schema`: every check computes from the frame that it is given, and names the failing row."""

from functools import cache
from pathlib import Path

import pandera.pandas as pa
import pytest

import comrie

ROOT = Path(__file__).parents[2]
TABLES = sorted(f"{path.parent.name}/{path.stem}" for path in ROOT.glob("processed/*/*.parquet"))
schema = cache(lambda name: comrie.schema(name, ROOT))


def failures(name, frame):
    """Each failing check of the table's own, with the rows that it names."""
    try:
        schema(name).validate(frame, lazy=True)
    except pa.errors.SchemaErrors as errors:
        return {check: sorted(set(cases["index"])) for check, cases in errors.failure_cases.groupby("check")}
    return {}


@pytest.mark.parametrize("name", TABLES)
def test_every_clean_table_passes(name):
    assert failures(name, comrie.load(name, ROOT)) == {}


def test_the_copied_neighbour_fails_when_it_is_put_back():
    focus = comrie.load("gershanik/focus", ROOT)
    (row,) = focus.index[(focus["line"] == 99) & (focus["distance_deg_status"] == "corrected")]
    focus.loc[row, "distance_deg"] = 19.51
    found = failures("gershanik/focus", focus)
    assert found["smooth(scs_p_s, distance_deg, s_p_s, depth_km)"] == [row]
    assert {named for rows in found.values() for named in rows} == {row}
    assert failures("gershanik/focus", focus.sample(frac=1, random_state=0)) == found


def test_a_value_out_of_order_fails_and_is_named():
    table = comrie.load("merino/distance", ROOT)
    table.loc[40, "s_p_s"] = table.loc[60, "s_p_s"]
    found = failures("merino/distance", table)
    assert any(check.startswith("monotonic") for check in found)
    assert {named for rows in found.values() for named in rows} == {40}


def test_ranges_keys_and_types_are_checked():
    focus = comrie.load("gershanik/focus", ROOT)
    assert failures("gershanik/focus", focus.head(30).replace({"scs_p_s": {focus["scs_p_s"][5]: 9999.0}}))[
        "range(scs_p_s)"
    ] == [5]
    assert failures("gershanik/focus", focus.iloc[[3, 3]].reset_index(drop=True)) == {"key": [0, 1]}
    assert "dtype('float64')" in failures("gershanik/focus", focus.head(30).astype({"h": "str"}))


def test_a_part_of_a_table_passes():
    focus = comrie.load("gershanik/focus", ROOT)
    assert failures("gershanik/focus", focus[focus["depth_km"] > 300]) == {}


def test_an_unknown_table_is_refused():
    with pytest.raises(comrie.InputError, match="no such published table"):
        comrie.schema("gershanik/nothing", ROOT)
