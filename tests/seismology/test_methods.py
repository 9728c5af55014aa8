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
from comrie.seismology.core import herglotz_wiechert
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
            {
                "travel_time_s": approx(692, abs=2),
                "origin_time": "23:28:05",
                "distance_deg": approx(72.7, abs=0.25),
            },
        ),
        ("sks4 --distance 100", {"interval_s": 26, "travel_time_s": 24 * 60 + 25 + 26}),
        ("epicentral-distance --epicentre -28 -62.5", {"distance_deg": approx(7.92, abs=0.03)}),
        ("epicentral-distance --epicentre 0 10 --station 0 100", {"distance_deg": 90}),
        (
            "depth --pp-p 57 --sp-p 86 --distance 76",
            {"depth_km": approx(255, abs=10), "depth_radii": approx(0.04, abs=0.002)},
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
    ("region", "depth_km", "correction"),
    [(None, 0, 0), ("Celebes", 0, -0.2), ("Solomon Islands", 30, 0.3), ("tonga", 120, -0.3)],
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
        ("mean-origin --station A 23:39:38 0:30", "s_p_s from 112 to 696"),
        ("check-origin --p 23:39:38 --s-p 9:25 --pcp 23:49:31 --scs 23:39:57", "not extrapolated"),
        ("epicentral-distance --epicentre 95 0", "not on the globe"),
        ("sks4 --distance 90", "distance_deg from 95 to 120"),
        ("core-depth --distance 130", "distance_deg from 5 to 120"),
        ("trace-magnitude --north-south 1 --east-west 1 --period 12 --distance 150", "period_s from 1 to 10"),
        ("trace-magnitude --north-south -1 --east-west 1 --period 5 --distance 150", "must not be negative"),
        ("incidence --table merino/distance --phase S-P --distance 100", "not a wave"),
        ("incidence --table bath/near-phases --phase Pn --distance 200", "Give the velocity"),
        (
            "incidence --table bath/near-phases --phase Pn --distance 200 --velocity 9",
            "no ray has this slope",
        ),
        ("gradients --at 10 5 --at 20 6", "start at 0"),
        ("gradients --at 0 5 --at 20 4", "no ray comes back"),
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


def test_an_origin_time_still_unpacks_in_three():
    travel_s, origin_s, caveats = found = seismology.origin_time(1000, 549)
    assert (travel_s, origin_s, caveats, found.distance_deg) == (676, 324, (), 70)


def test_the_stations_of_table_2_give_its_origin_time():
    table = comrie.load("gutenberg-richter/origin-times")
    found = seismology.mean_origin(table["p_s"], table["s_p_s"], table["station"])
    printed = table["origin_s"][2:].dropna()
    assert found.origin_s == approx(printed.mean(), abs=1)
    # Table 1 abridges the tables that the paper used, by steps of 10°.
    assert found.origin_s + found.residuals_s[printed.index] == approx(printed.to_numpy(), abs=4)
    assert [caveat.split(":")[0] for caveat in found.caveats] == ["Tyosi is left out", "Numazu is left out"]


def test_pasadena_and_fordham_agree():
    found = answer("mean-origin --station Pasadena 23:39:38 9:25 --station Fordham 23:38:31 8:22")
    # The paper has 23:28:06 and 23:28:10.
    assert (found["origin_time"], found["caveats"]) == ("23:28:06", [])
    assert [each["residual_s"] for each in found["stations"]] == approx([-2, 2], abs=1)


def test_stations_on_each_side_of_midnight_and_one_with_a_wrong_s():
    found = answer(
        "mean-origin --station A 23:59:27 1:52 --station B 00:01:35 3:37 --station C 00:01:35 5:02"
    )
    assert [each["residual_s"] for each in found["stations"]] == [34, 34, -68]
    assert [caveat.split()[0] for caveat in found["caveats"]] == ["C"]


def test_pcp_and_scs_check_the_origin_time():
    found = answer("check-origin --p 23:39:38 --s-p 9:25 --pcp 23:39:57 --scs 23:49:31")
    assert (found["origin_time"], found["difference_s"]) == ("23:28:15", approx(9, abs=1))


def test_a_depth_above_the_first_row():
    assert seismology.depth(76, pp_p_s=36, sp_p_s=57).depth_radii == approx(0.025, abs=0.001)
    assert seismology.depth(76, pp_p_s=0).depth_km == 0


def test_the_epicentres_of_gershaniks_examples_lie_at_their_printed_distances():
    found = seismology.epicentral_distance([-22.5, -28, -25.8, -27.5], [-65, -62.5, -63.4, -63.2])
    assert found.distance_deg == approx([13.83, 7.92, 10.20, 8.65], abs=0.04)


def test_a_trace_goes_through_table_vii():
    found = answer("trace-magnitude --north-south 4 --east-west 3 --period 5 --distance 150")
    amplitude_um = np.hypot(4 * 0.75, 3 * 0.85)
    assert found["amplitude_um"] == approx(amplitude_um, abs=1e-4)
    assert found["magnitude"] == approx(seismology.magnitude(amplitude_um, 5, 150).magnitude, abs=1e-4)


@pytest.mark.parametrize(("phase", "ends"), [("SKS", (76, 180)), ("SKKS", (86, 174)), ("SKKKS", (98, 170))])
def test_the_sks_group_arrives_within_15_degrees_of_the_vertical(phase, ends):
    angles = seismology.incidence("nelson/table-01", phase, np.linspace(*ends, 30)).angle_deg
    assert 0 < angles[-1] < angles[0] == approx(14, abs=1)
    assert angles.max() < 15


def test_a_head_wave_arrives_at_the_critical_angle():
    found = answer("incidence --table bath/near-phases --phase Pn --distance 200 --velocity 6.21")
    assert found["angle_deg"] == approx(np.degrees(np.arcsin(6.21 / 7.83)), abs=0.5)


def test_herglotz_wiechert_finds_the_chord_of_a_uniform_sphere():
    degrees = np.arange(5, 125, 5)
    times = 2 * 3000 * np.sin(np.radians(degrees / 2)) / 8
    depth_km, velocity = herglotz_wiechert(degrees, times, 3000, np.array([70.0, 100]))
    assert depth_km == approx(3000 * (1 - np.cos(np.radians([35, 50]))), rel=0.02)
    assert velocity == approx([8, 8], rel=0.01)


@pytest.mark.parametrize("phase", ["K", "K-Gutenberg", "K-Jeffreys"])
def test_every_authors_core_times_put_70_degrees_deeper_than_the_thesis_does(phase):
    found = seismology.core_depth([60, 70], phase)
    assert found.depth_km == approx([700, 880], abs=35)
    assert "states 700 km" in found.caveats[-1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "travel-time --table nelson/table-01 --phase SKS --distance 83",
            "bracketed value, which its author",
        ),
        ("travel-time --table jeffreys-bullen/near-phases --phase Pn --distance 0", "another phase"),
        ("depth --pp-p 36 --sp-p 57 --distance 76", "Shallower than"),
        ("depth --pp-p 60 --distance 120", "crosses to other phases"),
        ("depth --pp-p 50 --sp-p 150 --distance 76", "check both phases"),
        ("distance --s-p 2:30", "beyond the 1000 km"),
        ("magnitude --amplitude 1000 --period 5 --distance 100", "magnitudes from 6.7 to 8.25"),
        ("magnitude --amplitude 6 --period 30 --distance 100", "periods from 1 to 10"),
    ],
)
def test_caveats(arguments, words):
    (caveat,) = answer(arguments)["caveats"]
    assert words in caveat


def test_the_magnitudes_studied_are_those_of_the_lists():
    lists = ("pasadena", "huancayo", "intermediate", "deep")
    listed = np.concatenate([comrie.load(f"nelson/shocks-{name}")["magnitude"].dropna() for name in lists])
    assert (listed.min(), listed.max()) == (6.7, 8.25)


def test_the_gradients_command():
    found = answer("gradients --at 0 5 --at 20 6 --at 25 7.5 --at 80 8.2 --distance 100")
    assert [len(found[key]) for key in ("triplications_km", "shadow_zones_km", "arrivals")] == [1, 0, 3]
