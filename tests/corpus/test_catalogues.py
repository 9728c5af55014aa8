"""Nelson's catalogues and small tables, and Gershanik's examples, with no decisions.

The expected values are model-labelled from the OCR text. In nelson_shocks.csv a position is left empty where
it disagrees with its distance, and a fraction that is not legible is the likeliest one.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comrie.constraints.position.sphere import arc_deg

LISTS = {"shocks-pasadena": 118, "shocks-huancayo": 57, "shocks-intermediate": 74, "shocks-deep": 18}
COORDINATES = ["latitude_deg", "longitude_deg"]


@pytest.fixture(scope="module")
def labelled(corpus):
    """Each labelled cell, with its verdict and how far its value or proposal is from the label."""
    labels = pd.read_csv(Path(__file__).with_name("nelson_shocks.csv"))
    labels = labels.melt(["table", "line"], var_name="field", value_name="label").dropna()
    cells = pd.concat(corpus[f"nelson/{name}"].cells.assign(table=name) for name in LISTS)
    cells = labels.merge(cells, how="left", on=["table", "line", "field"], validate="1:1")
    miss = cells["value"].fillna(cells["proposal"]) - cells["label"]
    miss = miss.where(cells["field"] != "longitude_deg", (miss + 180) % 360 - 180).abs()
    return cells.assign(right=miss <= np.where(cells["field"].isin(COORDINATES), 0.75, 0))


@pytest.mark.parametrize("field", ["distance_deg", "magnitude"])
def test_distances_and_magnitudes(labelled, field):
    assert labelled.loc[labelled["field"] == field, "right"].mean() >= 0.99


def test_positions(labelled):
    coordinates = labelled[labelled["field"].isin(COORDINATES)]
    assert coordinates.groupby(["table", "line"])["right"].all().mean() >= 0.95


def test_nothing_wrong_is_published_as_clean(labelled):
    silent = labelled[labelled["status"].isin(["ok", "normalized"]) & ~labelled["right"]]
    assert silent["raw"].tolist() == []


@pytest.mark.parametrize(("name", "count"), LISTS.items())
def test_every_shock_is_listed_once(corpus, name, count):
    serials = corpus[f"nelson/{name}"].best_values()["serial"]
    assert (serials - serials[0]).tolist() == list(range(count))


@pytest.mark.parametrize(
    ("name", "serial", "instant"),
    [
        ("shocks-pasadena", 1, "1942-11-02 23:59:36"),
        ("shocks-pasadena", 24, "1931-11-02 10:02:59"),
        ("shocks-pasadena", 46, "1931-02-13 01:27:16"),
        ("shocks-pasadena", 118, "1942-11-10 11:41:27"),
        ("shocks-huancayo", 256, "1936-09-19 01:01:47"),
        ("shocks-intermediate", 325, "1944-10-05 17:28:27"),
    ],
)
def test_origin_times(corpus, name, serial, instant):
    times = corpus[f"nelson/{name}"].values().set_index("serial")["origin_time"]
    assert times[serial] == pd.Timestamp(instant, tz="UTC")


def test_table_4_publishes_only_positions_that_the_list_bears_out(corpus):
    shocks = corpus["nelson/shocks-pasadena"].best_values().set_index("serial")
    published = corpus["nelson/table-04"].values().dropna(subset=["serial", *COORDINATES])
    listed = shocks.loc[published["serial"], COORDINATES].to_numpy()
    assert len(published) >= 50
    assert arc_deg(*published[COORDINATES].to_numpy().T, *listed.T).max() <= 0.75


def test_table_5_is_settled_by_location(corpus):
    positions = corpus["nelson/table-05"].values().set_index("serial")[COORDINATES]
    assert positions.loc[[329, 328, 365]].to_numpy().tolist() == [[-6.5, 155], [-4.75, 154], [-32.5, -178.5]]


def test_residuals_recover_their_minus_and_point(corpus):
    residuals = corpus["nelson/table-04"].best_values().set_index("serial")["residual"]
    assert residuals[[97, 98, 45, 42, 95, 51, 30]].tolist() == [-0.2, -0.4, -0.4, -0.2, -0.6, -0.3, 0.2]


def test_corrections_recover_their_minus_and_point(corpus):
    corrections = corpus["nelson/table-06"].best_values().groupby("depth_class")["correction"].agg(list)
    assert corrections["100 km"] == [0.3, 0.2, -0.3, 0.2, -0.2, 0, 0, 0.1, 0.25, 0.25, -0.3, 0.5]
    assert corrections["200 km"] == [0.2, -0.05, -0.1, 0.15, 0.3, 0]


def test_merged_and_cut_region_names_are_mended(corpus):
    normal = corpus["nelson/table-06"].values().query("depth_class == 'normal'").set_index("region")
    regions = ["Aroe Isl", "Celebes", "S. Antilles and Tierra del Fuego"]
    assert normal.loc[regions, "correction"].tolist() == [0.25, -0.2, 0.15]


def test_the_lost_cells_of_a_merged_line_are_one_finding(corpus):
    lines = [f.line for f in corpus["nelson/table-09"].findings if f.code == "unplaced"]
    assert lines == [2, 3, 4, 5, 6, 7, 8]


def test_a_time_that_lost_a_digit_is_withheld_and_its_copy_proposes_it(corpus):
    (cell,) = corpus["nelson/shocks-pasadena"].cells.query("raw == '03 40 0'").itertuples()
    assert (cell.status, cell.proposal) == ("lost", 3 * 3600 + 40 * 60 + 7)


def test_the_garbled_rows_of_table_4_are_findings(corpus):
    findings = corpus["nelson/table-04"].findings
    assert [f.line for f in findings if f.code == "set-aside" and f.severity == "warning"] == [19, 36]


def test_dashes_read_as_figures_are_blank(corpus):
    assert corpus["nelson/readings"].values()["readings"].dropna().tolist() == [667, 225, 44, 291]
    periods = corpus["nelson/median-periods"].values()["period_s"]
    assert periods[7:].dropna().tolist() == [5.1, 4.8, 4.5, 5.0, 4.1, 3.6]


def test_dittos_read_as_figures_repeat_the_instrument(corpus):
    instruments = corpus["nelson/instruments"].values()
    benioff, torsion = "Benioff Electromagnetic", "Wood-Anderson Torsion"
    assert instruments["instrument"].tolist() == [benioff] * 3 + [torsion] * 2 + [benioff] * 3
    assert instruments["seismometer_period_s"].tolist() == [1, 1, 1, 6, 6, 1, 1, 1]


def test_a_table_read_as_a_formula(corpus):
    assert corpus["nelson/mean-periods"].values().to_numpy().tolist() == [
        [6.75, 7, 5.5],
        [7, 7.25, 5.7],
        [7.25, 7.5, 5.7],
        [7.5, 7.75, 5.7],
        [7.75, 8, 5.5],
    ]


def test_worked_examples(corpus):
    second = corpus["gershanik/examples"].values().iloc[1]
    assert second.tolist() == [2, 55716, 98, 697, 8.36, 580, 7.92, 600]


NORTH, EAST = COORDINATES
# Every cell with a finding that is more than a note. An error stands with its proposal.
FLAGGED = {
    "gershanik/examples": {(3, "distance_deg")},
    "nelson/table-04": {(5, "residual"), (6, "residual"), (18, EAST, 169.5), (18, NORTH), (35, "serial")},
    "nelson/table-05": {(12, "residual"), (12, EAST), (17, "residual")},
    "nelson/table-06": {(14, "correction"), (33, "correction")},
    "nelson/readings": set(),
    "nelson/instruments": set(),
    "nelson/median-periods": set(),
    "nelson/mean-periods": set(),
    "nelson/shocks-pasadena": {
        *((22, EAST), (66, "time_s"), (86, "date"), (87, "distance_deg"), (114, "distance_deg")),
        *((line, "time_s") for line in (20, 27, 28, 114)),
    },
    "nelson/shocks-huancayo": {*((line, "time_s") for line in (7, 9, 61)), (59, "date")},
    "nelson/shocks-intermediate": {
        *((3, EAST), (4, "date", None), (31, "serial", 327), (35, NORTH), (72, EAST, 124)),
        *((line, "distance_deg", 88) for line in (41, 42, 43)),
        *((45, "distance_deg", 89.5), (22, NORTH), (74, EAST)),
    },
    "nelson/shocks-deep": set(),
}


@pytest.mark.parametrize("name", FLAGGED)
def test_these_cells_are_flagged_and_no_others(corpus, name):
    flagged = {
        (f.line, f.field, f.proposal) if f.severity == "error" else (f.line, f.field)
        for f in corpus[name].findings
        if f.cells and f.severity != "note"
    }
    assert flagged == FLAGGED[name]
