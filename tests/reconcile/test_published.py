"""The corpus's relations and positions as pandera checks: each passes as published, and can fail."""

import importlib.util
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import comrie
from comrie.model.expression import terms
from comrie.model.relations import full_name
from comrie.recipes import load_source
from comrie.workspace import source_names

ROOT = Path(__file__).parents[2]
RELATIONS = {
    f"{source}/{each.name}": each
    for source in source_names(ROOT)
    for each in load_source(ROOT, source).relations
}
# These conflict as published, whatever any one cell holds.
FAILING = ("nelson/station-shocks",)
# Few rows of these lists have a partner, so the changes are made among those that do.
PAIRED = {each.name: (3, 6, 11, 17, 367, 366) for each in RELATIONS.values() if each.name.startswith("both-")}
MOST_TRIES = 30


@cache
def schema(table):
    return comrie.schema(table, ROOT)


def failing_rows(table, check_name, frame):
    (check,) = [each for each in schema(table).checks if each.name == check_name]
    return frame.index[~check(frame).check_output.to_numpy().reshape(len(frame), -1).all(axis=1)].tolist()


def changed(frame, field, row, size):
    frame = frame.copy()
    if frame[field].dtype.kind in "fi":
        frame[field] = frame[field].astype(float)
        frame.loc[row, field] += size
    else:
        frame.loc[row, field] = str(
            (pd.Timestamp(frame.loc[row, field]) + pd.Timedelta(days=round(size))).date()
        )
    return frame


@pytest.mark.parametrize("name", [n for n in RELATIONS if n not in FAILING])
def test_one_changed_cell_fails_the_relation_and_is_named(name):
    relation = RELATIONS[name]
    if "taup" in name and not importlib.util.find_spec("obspy"):
        pytest.skip("ObsPy is not installed")
    side = relation.of[0] if relation.kind == "claim" else relation.left
    table, check = full_name(name.partition("/")[0], side.table), f"relation({name})"
    clean, random = comrie.load(table, ROOT), np.random.default_rng(13)
    if relation.counts_rows:
        assert failing_rows(table, check, clean) == []
        assert failing_rows(table, check, clean[1:]) != []
        return
    (field, _), *_ = terms(side.value)
    rows = clean[clean[field].notna()]
    for column, wanted in side.where.items():
        rows = rows[rows[column].between(*wanted) if isinstance(wanted, tuple) else rows[column] == wanted]
    # Three times what the relation allows, and at least three units.
    allowed = max(relation.tolerance or 1, *map(abs, relation.expected.between if relation.expected else [0]))
    tries = [(row, sign * 3 * allowed) for row in random.permutation(rows.index) for sign in (1, -1)]
    if relation.kind == "claim":
        # Only the row at the extreme bears on the largest or the smallest.
        values = rows.eval(side.value)
        tries = [(row, size) for row, size in tries if values[row] in (values.max(), values.min())]
    elif paired := PAIRED.get(relation.name):
        tries = [(row, size) for row, size in tries if clean.loc[row, "serial"] in paired]
    assert any(
        failing_rows(table, check, changed(clean, field, row, size)) == [row]
        for row, size in tries[:MOST_TRIES]
    )


def test_every_tolerance_has_a_reason_and_every_expected_difference_a_limit():
    assert [name for name, each in RELATIONS.items() if each.tolerance is not None and not each.because] == []
    assert [name for name, each in RELATIONS.items() if each.expected and not each.expected.between] == []


def test_a_table_is_held_by_a_relation_that_interpolates_it_or_that_another_source_declares():
    clean = comrie.load("nelson/table-01", ROOT)
    (row,) = clean.index[clean["distance_deg"] == 106]
    assert failing_rows(
        "nelson/table-01", "relation(nelson/ix-against-i)", changed(clean, "sks_s", row, 6)
    ) == [row]
    assert "relation(merino/against-bath)" in [check.name for check in schema("bath/near-phases").checks]


@pytest.mark.parametrize("table", ["nelson/shocks-pasadena", "nelson/table-04"])
def test_a_moved_position_fails_by_its_distance_or_its_listing(table):
    clean = comrie.load(table, ROOT)
    (name,) = [check.name for check in schema(table).checks if check.name.startswith("position")]
    assert failing_rows(table, name, clean) == []
    assert failing_rows(table, name, changed(clean, "longitude_deg", 1, -20)) == [1]
