"""The printed methods on the published tables, against the papers' own examples."""

import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

import comrie
from comrie import seismology
from comrie.cli import main
from comrie.seismology.times import PHASES


def seismo(arguments):
    return CliRunner().invoke(main, ["seismo", *shlex.split(arguments)], catch_exceptions=False)


def answer(arguments):
    return json.loads(seismo(f"{arguments} --json").stdout)


def test_locate_reproduces_examples_2_to_4_and_not_example_1():
    found = seismology.locate([153, 98, 104, 102], [702, 697, 679, 695])
    assert found.distance_deg == approx([14.34, 8.36, 8.97, 8.89], abs=0.01)
    assert found.depth_km == approx([262, 580, 650, 568], abs=6)


def test_every_row_of_gershaniks_table_locates_to_itself():
    rows = comrie.load("gershanik/focus").dropna(subset=["s_p_s", "scs_p_s", "distance_deg"])
    found = seismology.locate(rows["s_p_s"], rows["scs_p_s"])
    assert found.distance_deg == approx(rows["distance_deg"].to_numpy())
    assert found.depth_km == approx(rows["depth_km"].to_numpy())


def test_scalars_give_floats_and_arrays_keep_their_shape():
    assert type(seismology.distance(43.2).distance_km) is float
    assert seismology.distance([[10.8], [43.2]]).distance_km.tolist() == [[100], [400]]
    assert seismology.depth([[50], [76]], pp_p_s=[50, 60, 70]).depth_km.shape == (2, 3)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            "locate --s-p 1:38 --scs-p 11:37",
            {"distance_deg": approx(8.36, abs=0.03), "depth_km": approx(580, abs=6)},
        ),
        ("distance --s-p 43.2", {"distance_km": 400}),
        (
            "origin-time --p 23:39:38 --s-p 9:25",
            {"travel_time_s": approx(692, abs=2), "origin_time": "23:28:05"},
        ),
        (
            "depth --pp-p 57 --distance 76",
            {"depth_km": approx(255, abs=10), "depth_radii": approx(0.04, abs=0.002)},
        ),
        (
            "depth --sp-p 86 --distance 76",
            {"depth_km": approx(255, abs=10), "depth_radii": approx(0.04, abs=0.002)},
        ),
        ("travel-time --table nelson/table-01 --phase sks --distance 101", {"travel_time_s": 24 * 60 + 29.5}),
        (
            "travel-time --table nelson/table-02 --phase SKS --distance 100 --depth 150",
            {"travel_time_s": 1435.5},
        ),
        (
            "travel-time --table nelson/table-09 --phase SKS --distance 125 --branch 2",
            {"travel_time_s": 26 * 60 + 17},
        ),
    ],
)
def test_commands(arguments, expected):
    assert answer(arguments) == expected | {"caveats": []}


@pytest.mark.parametrize("table", PHASES)
def test_travel_time_gives_back_every_tabulated_value(table):
    frame = comrie.load(table)
    along = "distance_km" if "distance_km" in frame else "distance_deg"
    for phase, field in PHASES[table].items():
        rows = frame.dropna(subset=[along, field])
        for branch, part in rows.groupby("branch") if "branch" in rows else [(None, rows)]:
            found = seismology.travel_time(table, phase, part[along], part.get("depth_km", 0), branch)
            assert found.travel_time_s == approx(part[field].to_numpy(float))


@pytest.mark.parametrize(
    ("region", "depth_km", "correction"), [(None, 0, 0), ("Solomon Islands", 30, 0.3), ("tonga", 120, -0.3)]
)
@pytest.mark.parametrize("amplitude_um", [0.1, 10])
def test_magnitude_satisfies_equation_1(region, depth_km, correction, amplitude_um):
    m = seismology.magnitude(amplitude_um, 5, 100, region, depth_km).magnitude
    # Table III gives 7.7 at 100°, and Table VI is subtracted from the logarithm.
    assert m - (np.log10(amplitude_um / 5) - correction) - 0.25 * max(m - 7, 0) == approx(7.7)


def test_the_vertical_component_has_its_own_column():
    assert (
        answer("magnitude --amplitude 0.5 --period 5 --distance 100 --component vertical")["magnitude"] == 6.9
    )


def test_a_result_on_a_wrong_cell_says_so():
    assert (
        "gershanik/focus distance_deg at depth_km 540.04, s_p_s 190"
        in seismo("locate --s-p 3:10 --scs-p 10:19.3").stdout
    )
    (caveat,) = answer("distance --s-p 67")["caveats"]
    assert "merino/distance s_p_s at distance_km 620" in caveat


def test_an_origin_before_midnight_says_so():
    found = answer("origin-time --p 00:03:38 --s-p 9:25")
    assert (found["origin_time"], found["caveats"]) == (
        "23:52:05",
        ["The origin is on the day before the arrival."],
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("locate --s-p 7:00 --scs-p 10:00", "not extrapolated"),
        ("locate --s-p 1:38 --scs-p 15:00", "not extrapolated"),
        ("locate --s-p 1:78 --scs-p 11:37", "not an interval"),
        ("distance --s-p 157", "s_p_s from 0 to 156.9"),
        ("origin-time --p 23:39:38 --s-p 60", "s_p_s from 112 to 696"),
        ("origin-time --p 24:39:38 --s-p 9:25", "not a time of day"),
        ("depth --pp-p 100 --distance 35", "not extrapolated"),
        ("depth --pp-p 57 --distance nan", "not extrapolated"),
        ("depth --distance 76", "one of --pp-p and --sp-p"),
        ("travel-time --table nelson/table-09 --phase SKS --distance 125", "Give the branch: 1 (1570 s), 2"),
        ("travel-time --table nelson/table-08 --phase K --distance 110 --branch 2", "no times of K"),
        ("travel-time --table nelson/table-01 --phase SKS --distance 100 --depth 10", "a surface focus"),
        ("travel-time --table nelson/table-01 --phase P --distance 100", "Choose from: SKS, SKKS, SKKKS"),
        ("travel-time --table bath/near-phases --phase Pn --distance 60", "distance_km from 110 to 250"),
        ("magnitude --amplitude 0 --period 5 --distance 100", "must be positive"),
        ("magnitude --amplitude 1 --period 5 --distance 60", "distance_deg from 86 to 170"),
        ("magnitude --amplitude 1 --period 5 --distance 100 --region new", "several regions"),
        ("magnitude --amplitude 1 --period 5 --distance 100 --region Tonga --depth 600", "0 to 250 km"),
    ],
)
def test_refusals(arguments, words):
    result = seismo(arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_one_value_out_of_range_refuses_the_whole_array():
    with pytest.raises(ValueError, match="no value for s_p_s 900"):
        seismology.distance([43.2, 900])
