"""Relations that cannot run, the law registry, and what the workflow is told."""

import subprocess
import sys

import pytest

from comrie.model.errors import InputError
from comrie.recipes import load_recipe
from reconcile.relating import curve, equal, findings, reconcile, relation, table, unsound, write_source

PLUGIN = """
from comrie.model.arrays import Floats
from comrie.reconcile.laws import Prediction

def parabola(observed: Floats, x: Floats, slope: float) -> Prediction:
    return Prediction(slope * x + 0.2 * x * x, "A parabola.")
"""


def law(name, arguments='inputs = { x = "x" }\nparameters = { slope = 3 }'):
    return relation("law", f'law = "{name}"\nleft = {{ table = "a", value = "y" }}\n{arguments}')


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """An installed package that registers two laws, one of which cannot be imported."""
    info = tmp_path / "site" / "parabolas-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: parabolas\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[comrie.laws]\nparabola = parabolas:parabola\nheavy = not_installed:law\n"
    )
    (info.parent / "parabolas.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(info.parent)


def test_another_package_can_add_a_law(tmp_path, plugin):
    result = reconcile(tmp_path, law("parabola"), a=table(curve(x7="80.8")))
    assert result.reconciliations[0].note == "A parabola."
    assert unsound(result) == [("a", 7, "doubtful", 30.8)]


def test_a_law_that_cannot_be_imported_is_skipped(tmp_path, plugin):
    (found,) = reconcile(tmp_path, law("heavy"), a=table(curve())).reconciliations
    assert (found.verdict, found.note) == (
        "skipped",
        "Skipped: the law heavy needs not_installed, which is not installed.",
    )


def test_without_obspy_the_taup_check_is_skipped(tmp_path, monkeypatch):
    from comrie.seismology.taup import _velocity_model

    _velocity_model.cache_clear()
    monkeypatch.setitem(sys.modules, "obspy.taup.tau_model", None)
    arguments = 'inputs = { distance_deg = "x", depth_km = "0" }\nparameters = { phase = "P" }'
    result = reconcile(tmp_path, law("taup", arguments), a=table(curve()))
    assert "ObsPy is not installed" in result.reconciliations[0].note
    assert findings(result) == [("a", None, "relation-skipped")]


def test_a_source_that_is_not_in_the_workspace_is_skipped(tmp_path):
    (found,) = reconcile(
        tmp_path, equal("second_copy = true", right="other/b"), a=table(curve())
    ).reconciliations
    assert (found.verdict, len(found.pairs)) == ("skipped", 0)
    assert "other is not in the workspace" in found.note


@pytest.mark.parametrize(
    ("relations", "cause"),
    [
        (equal(right="c"), "there is no table 'book/c'"),
        (equal().replace('"y"', '"z"'), "book/a has no column 'z'"),
        (equal().replace('["x"]', '["z"]'), "book/a has no column 'z'"),
        (equal().replace('"b"', '"b", where = { z = 1 }'), "book/b has no column 'z'"),
        (equal().replace('"b"', '"b", where = { x = "one" }'), "'x' of book/b is not text"),
        (equal(right="names"), "pairs a text column with a numeric one"),
        (equal(right="names").replace('"y"', '"x"'), "'x' of book/names is text"),
        (law("os:system"), "there is no law 'os:system'"),
        (law("parabola", 'inputs = { x = "x" }'), "slope: missing required argument"),
        (law("parabola", 'inputs = { x = "x" }\nparameters = { x = 1 }'), "given twice"),
    ],
)
def test_a_bad_relation_is_reported_at_its_line(tmp_path, plugin, relations, cause):
    names = table([("one", "1.0")], x='notation = "text"', y="decimals = 1")
    with pytest.raises(InputError, match=cause) as raised:
        reconcile(tmp_path, relations, a=table(curve()), b=table(curve()), names=names)
    assert raised.value.path == "raw/book/source.toml"
    assert (tmp_path / raised.value.path).read_text().splitlines()[raised.value.line - 1] == 'name = "r"'


@pytest.mark.parametrize(
    ("relations", "cause"),
    [
        (equal() + equal(), "two relations are named 'r'"),
        (equal("tolerence = 1"), "tolerence"),
        (equal().replace(', on = ["x"]', ""), "left needs on"),
        (equal().replace('value = "y", ', ""), "left needs a value"),
        (equal().replace('"y"', "\"__import__('os')\""), "not allowed"),
        (equal(right="../b"), "table"),
        (equal("within = [1, 2]").replace("equal", "match"), "one distance for each column"),
    ],
)
def test_a_malformed_relation_is_refused(tmp_path, relations, cause):
    with pytest.raises(InputError, match=cause):
        reconcile(tmp_path, relations, a=table(curve()), b=table(curve()))


def test_only_other_sources_are_needed(tmp_path):
    relations = equal(right="other/b") + equal(right="book/a", name="s")
    write_source(tmp_path, "book", relations, a=table(curve()))
    assert load_recipe(tmp_path / "raw/book/source.toml").sources_needed("book") == {"other"}


def test_planning_needs_no_pandas_and_the_engine_no_seismology():
    script = (
        "import sys, comrie.recipes as r; r.load_source(r.Path(), 'nelson').sources_needed('');"
        "assert 'pandas' not in sys.modules;"
        "import comrie.pipeline; assert 'comrie.seismology' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
