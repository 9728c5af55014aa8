"""The benchmark counts what its definitions say, and its peers are not straw men."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.functions import FAMILIES
from benchmarks.peers import PEERS, number, run_peer
from benchmarks.scoring import calibration, count_page, proposals, shares


def write_page(folder, seen, printed):
    page = folder / "page.txt"
    page.write_text("\n".join(["x y", *seen]) + "\n")
    truth = {line: [[text, number(text)] for text in row.split()] for line, row in enumerate(printed, 2)}
    page.with_suffix(".truth.json").write_text(json.dumps({"lines": truth}))
    return page


def test_each_kind_of_outcome_is_counted(tmp_path):
    page = write_page(
        tmp_path, ["1 1O.5", "2 71.0", "3 11.6", "4 12.9"], ["1 10.5", "2 11.0", "3 11.5", "4 12.0"]
    )
    cells = pd.DataFrame(
        [
            (2, "1", 1, None, None, "ok"),
            (2, "1O.5", 10.5, None, None, "normalized"),
            (3, "2", 2, 7, 0.3, "doubtful"),  # a false alarm
            (3, "71.0", None, 11.0, 0.995, "suspect"),
            (4, "3", 3, None, None, "ok"),
            (4, "11.6", 11.6, None, None, "ok"),  # wrong, but by too little to be silent
            (5, "4", 4, None, None, "ok"),
            (5, "12.9", 12.9, None, None, "ok"),  # silent
        ],
        columns=["line", "raw", "value", "proposal", "confidence", "status"],
    )
    expected = {"right": 6 / 8, "repaired": 2 / 4, "silent": 1 / 4, "false alarms": 1 / 4}
    assert shares(count_page(cells, page)) == expected
    assert calibration(list(proposals(cells, page))).to_dict("index") == {
        "0 to 0.5": {"proposals": 1, "claimed": 0.3, "right": 0.0},
        "0.99 to 1": {"proposals": 1, "claimed": 0.995, "right": 1.0},
    }


@pytest.mark.parametrize("name", PEERS)
def test_each_peer_flags_a_gross_error_and_nothing_else(name, tmp_path):
    printed = [f"{x} {x // 2}:{x % 2 * 30 + 2.5:04.1f}" for x in range(10, 30)]
    seen = [row.replace("9:02.5", "0:02.5") for row in printed]
    cells = run_peer(PEERS[name], write_page(tmp_path, seen, printed))
    assert cells.loc[cells["status"] != "ok", "raw"].tolist() == ["0:02.5"]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_truth_is_what_is_printed(family):
    cells = [cell for column in family(np.random.default_rng(0), 47) for cell in column.cells()]
    assert [number(text) for text, _ in cells] == pytest.approx([value for _, value in cells])
