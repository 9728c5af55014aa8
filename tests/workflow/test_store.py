import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import pandas as pd
import pytest

from comrie import InputError
from comrie.pipeline import build_source, build_sources
from comrie.workflow import store
from workspaces import CORRECTION, RECIPE, TABLE, TEXT, WRONG_TEXT, add_source, decide

RELEASED = Path(__file__).parents[1] / "release/workspace"


def assert_same(left, right):
    if isinstance(left, pd.DataFrame):
        pd.testing.assert_frame_equal(left, right, check_column_type=False)
    elif is_dataclass(left):
        assert type(left) is type(right)
        for field in fields(left):
            assert_same(getattr(left, field.name), getattr(right, field.name))
    elif isinstance(left, list | tuple):
        for pair in zip(left, right, strict=True):
            assert_same(*pair)
    else:
        assert left == right


def test_a_result_comes_back_as_it_was(tmp_path):
    add_source(tmp_path, "a", WRONG_TEXT.replace("78.4", "73.4"), against="b")
    add_source(tmp_path, "b")
    decide(tmp_path, "a", CORRECTION)
    result = build_source(tmp_path, "a")
    assert result.reconciliations and result.tables[0].findings and result.tables[0].decisions
    store.save(result, tmp_path / "result.zip")
    assert_same(result, store.restore(tmp_path / "result.zip"))


def test_every_key_of_a_recipe_comes_back(tmp_path):
    for result in build_sources(RELEASED, ["mechanics", "station"]):
        store.save(result, tmp_path / "result.zip")
        assert_same(result, store.restore(tmp_path / "result.zip"))


@pytest.mark.parametrize("index", ['[{"print": ["x"]}]', '{"format": 1, "value": 1}', "[{"])
def test_a_damaged_or_older_file_is_refused(tmp_path, index):
    with zipfile.ZipFile(tmp_path / "stored.zip", "w") as archive:
        archive.writestr("index.json", index)
    with pytest.raises(InputError, match="Delete it"):
        store.restore(tmp_path / "stored.zip")


def test_the_text_of_a_book_is_stored_once(tmp_path):
    add_source(tmp_path, "a", TEXT + "A long footnote.\n", RECIPE + TABLE.format(name="again"))
    result = build_source(tmp_path, "a")
    store.save(result, tmp_path / "result.zip")
    with zipfile.ZipFile(tmp_path / "result.zip") as archive:
        assert archive.read("index.json").count(b"A long footnote.") == 1
    assert_same(result, store.restore(tmp_path / "result.zip"))
