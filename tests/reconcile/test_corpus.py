"""The corpus's declared relations, with no decisions. The expected outcomes are model-labelled."""

import importlib.util

import pytest
from pytest import approx

SOURCES = ("bath", "gershanik", "gutenberg-richter", "jeffreys-bullen", "merino", "nelson")
needs_obspy = pytest.mark.skipif(not importlib.util.find_spec("obspy"), reason="ObsPy is not installed")


@pytest.fixture(scope="module")
def relations(corpus):
    return {
        f"{source}/{each.name}": each for source in SOURCES for each in corpus.source(source).reconciliations
    }


def cell(corpus, table, field, line):
    cells = corpus[table].cells
    return cells[(cells["field"] == field) & (cells["line"] == line)]


def test_the_conflicts_between_published_values_are_these_and_no_others(relations, corpus):
    def is_withheld(table, position):
        return bool(table) and corpus[table].cells["status"][position] == "suspect"

    found = [
        (name, pair.label, pair.cause)
        for name, each in relations.items()
        if not each.fails_wholesale and not name.startswith("nelson/ii-")
        for pair in each.pairs[each.pairs["outcome"] == "conflicts"].itertuples()
        if not is_withheld(pair.left_table, pair.left_cell)
        and not is_withheld(pair.right_table, pair.right_cell)
    ]
    assert found == [
        ("bath/pmp-ray-theory", "distance_km 40", "unknown"),
        ("gershanik/examples-distance", "figure 1", "original"),
        ("merino/second-caption", "line 29", "original"),
        *(
            ("nelson/ix-against-i", f"distance_deg {x}, branch {b}", "original")
            for x, b in ((100, 1), (115, 1), (130, 1), (130, 3))
        ),
        ("nelson/ix-against-i", "distance_deg 180, branch 3", "unknown"),
        ("nelson/x-skks-against-i", "distance_deg 170", "original"),
        *(("nelson/x-skkks-against-i", f"distance_deg {x}", "original") for x in (135, 140)),
        ("nelson/viii-nelson-against-jeffreys", "branch 1, distance_deg 20", "original"),
        ("nelson/viii-gutenberg-against-jeffreys", "branch 3, distance_deg 180", "original"),
        ("nelson/station-shocks", "all rows", "original"),
        ("nelson/vi-against-iv", "normal, Sinkiang", "unknown"),
        ("nelson/v-latitudes", "serial 359, with serial 321", "unknown"),
        ("nelson/v-longitudes", "serial 345, with serial 365", "original"),
        ("nelson/both-stations-dates", "serial 82, with serial 252", "unknown"),
        ("nelson/both-stations-times", "serial 25, with serial 206", "original"),
        ("nelson/both-stations-times", "serial 26, with serial 208", "unknown"),
        ("nelson/both-stations-times", "serial 109, with serial 254", "unknown"),
        ("nelson/both-stations-latitudes", "serial 25, with serial 206", "original"),
        ("nelson/both-stations-latitudes", "serial 103, with serial 223", "original"),
        ("nelson/both-stations-longitudes", "serial 25, with serial 206", "original"),
    ]


def test_two_relations_fail_throughout(relations):
    failing = [name for name, each in relations.items() if each.fails_wholesale]
    assert failing == ["nelson/ii-skks-against-i", "nelson/v-serials"]
    early = -relations["nelson/ii-skks-against-i"].pairs["difference"]
    assert (early.min(), early.max()) == (27, 52)


@needs_obspy
def test_table_ii_leaves_taup_and_table_i_does_not(relations):
    counts = {
        name: (relations[f"nelson/{name}-against-taup"].pairs["outcome"] == "conflicts").sum()
        for name in ("i-sks", "i-skks", "ii-sks", "ii-skks")
    }
    assert counts == {"i-sks": 0, "i-skks": 0, "ii-sks": 6, "ii-skks": 12}


def test_every_relation_finds_pairs(relations):
    assert [name for name, each in relations.items() if each.pairs.empty and "taup" not in name] == []


def test_table_ix_is_misread_at_135_degrees_and_table_i_is_spared(relations, corpus):
    pairs = relations["nelson/ix-against-i"].pairs
    conflicts = pairs.loc[pairs["difference"].abs() > 1, ["x", "difference", "cause", "culprit"]]
    assert conflicts.to_numpy().tolist() == [[135, -6, "ocr", "left"]]
    (misread,) = cell(corpus, "nelson/table-09", "observed_s", 6).query("raw == '32'").itertuples()
    assert (misread.status, misread.proposal) == ("suspect", approx(26 * 60 + 38, abs=1))
    assert set(cell(corpus, "nelson/table-01", "sks_s", 4)["status"]) <= {"ok", "normalized"}


@pytest.mark.parametrize(
    ("name", "measured", "stated"),
    [
        ("nelson/readings-total", 1227, 1227),
        ("nelson/station-shocks", 267, 313),
        ("nelson/huancayo-shocks", 57, 57),
        ("merino/second-caption", 106.9, 157),
    ],
)
def test_claims(relations, name, measured, stated):
    assert relations[name].pairs[["left", "right"]].to_numpy().tolist() == [[measured, stated]]


def test_table_v_has_another_numbering_and_that_is_said_once(relations, corpus):
    assert (relations["nelson/v-serials"].pairs["outcome"] == "agrees").sum() == 5
    assert len(relations["nelson/v-latitudes"].pairs) >= 50
    assert [each.code for each in corpus["nelson/table-05"].findings if each.subject] == ["relation-fails"]


def test_24_shocks_are_listed_for_both_stations_and_one_differs_in_its_day(relations, corpus):
    assert (
        len(relations["nelson/both-stations-dates"].pairs)
        + len(relations["nelson/both-stations-intermediate"].pairs)
        == 24
    )
    for table, line in (("nelson/shocks-pasadena", 86), ("nelson/shocks-huancayo", 59)):
        assert cell(corpus, table, "date", line)["status"].tolist() == ["doubtful"]


def test_gershaniks_surface_follows_jeffreys_bullen_and_not_the_older_table(relations):
    assert relations["gershanik/surface-against-jeffreys-bullen"].pairs["difference"].abs().max() < 0.15
    older = relations["gershanik/surface-against-gutenberg-richter"]
    assert (older.verdict, older.pairs["difference"].abs().max()) == (
        "expected difference",
        approx(4.3, abs=0.1),
    )


def test_gershaniks_first_example_is_published_as_printed_with_a_warning(corpus):
    examples = corpus["gershanik/examples"]
    (finding,) = [each for each in examples.findings if each.severity != "note"]
    assert (finding.code, finding.raw) == ("source-conflict", "13.76")
    assert "14.34" in finding.evidence
    assert examples.values()["distance_deg"][0] == 13.76


@pytest.mark.parametrize(
    "name", ["merino/against-bath", "merino/against-jeffreys-bullen", "bath/sn-against-jeffreys-bullen"]
)
def test_other_crusts_differ_as_expected(relations, name):
    assert relations[name].verdict == "expected difference"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("jeffreys-bullen/pn-ray-theory", "5.58, 6.50 and 7.78 km/s over layers of 15."),
        ("bath/pn-ray-theory", "6.21, 6.62 and 7.83 km/s"),
        ("merino/straight-to-1000-km", "0.108 s/km"),
    ],
)
def test_ray_theory_recovers_each_crust(relations, name, words):
    assert words in relations[name].note


@needs_obspy
@pytest.mark.parametrize(("name", "offset_s"), [("s-p-against-taup", 0.9), ("scs-p-against-taup", 3.2)])
def test_taup_is_offset_from_gershanik(relations, name, offset_s):
    found = relations[f"gershanik/{name}"]
    assert found.pairs["difference"].mean() == approx(offset_s, abs=0.05)
    assert f"The offset is {found.pairs['difference'].mean():+.2f} s" in found.note
