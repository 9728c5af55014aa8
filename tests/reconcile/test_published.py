"""The corpus's relations and positions as pandera checks: each passes as published, and can fail."""

import importlib.util
from functools import cache, partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import comrie
from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import TableView
from comrie.model.expression import terms
from comrie.model.relations import full_name
from comrie.outputs.schema import published_table
from comrie.recipes import load_source
from comrie.workspace import source_names

ROOT = Path(__file__).parents[2]
RELATIONS = {
    f"{source}/{each.name}": each
    for source in source_names(ROOT)
    for each in load_source(ROOT, source).relations
}
published = cache(partial(published_table, ROOT))


@cache
def schema(table):
    # Every schema would transcribe its related tables anew.
    with mock.patch("comrie.outputs.schema.published_table", lambda _, name: published(name)):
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


@pytest.mark.parametrize("name", RELATIONS)
def test_one_changed_cell_fails_the_relation_and_is_named(name):
    relation, source = RELATIONS[name], name.partition("/")[0]
    if "taup" in name and not importlib.util.find_spec("obspy"):
        pytest.skip("ObsPy is not installed")
    side = relation.of[0] if relation.kind == "claim" else relation.left
    table, check = full_name(source, side.table), f"relation({name})"
    clean = comrie.load(table, ROOT)
    if relation.counts_rows:
        assert (failing_rows(table, check, clean), len(failing_rows(table, check, clean[1:]))) == (
            [],
            len(clean) - 1,
        )
        return
    comparison = Comparison.of(relation, lambda each: TableView(published(full_name(source, each))))
    passing = comparison.pairs.query("outcome != 'conflicts'")
    pair = np.random.default_rng(13).choice((passing if len(passing) else comparison.pairs).index)
    row, (field, _) = comparison.paired.left.loc[pair, "row"], terms(side.value)[0]
    # Across all that the relation allows, and two units more. A largest value must rise.
    low, high = relation.expected.between if relation.expected else (0, 0)
    size = high - low + 2 * (relation.tolerance or 0) + 2
    size *= -1 if getattr(relation, "measure", "") == "smallest" else 1
    cells = published(table).grid[field]
    assert (
        failing_rows(table, check, changed(clean, field, row, size))
        == clean.index[cells == cells[row]].tolist()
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
