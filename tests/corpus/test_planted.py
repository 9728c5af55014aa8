"""Single-digit errors of 1 s or 0.1° and up, planted 40 at a time in real tables."""

import random
from dataclasses import replace

import pytest

from comrie.localize import localize

SEEDS = range(5)
AT_A_TIME = 40


def with_one_digit_changed(text, chance):
    at = chance.choice([at for at, glyph in enumerate(text) if glyph.isdigit()][:-1])
    return text[:at] + chance.choice("0123456789".replace(text[at], "")) + text[at + 1 :]


@pytest.mark.parametrize("name", ["gershanik/focus", "merino/distance"])
def test_planted_errors_are_flagged_in_the_right_cell(corpus, name):
    table = corpus[name]
    sound = table.cells.index[table.cells["status"] == "ok"]
    targets = [cell for cell in sound if table.cells["field"][cell] not in table.recipe.key]
    flagged = wrongly_withheld = 0
    for seed in SEEDS:
        chance = random.Random(seed)
        planted, cells = chance.sample(targets, AT_A_TIME), table.cells.copy()
        cells.loc[planted, "shown"] = [with_one_digit_changed(cells["shown"][at], chance) for at in planted]
        status = localize(replace(table, cells=cells)).cells["status"]
        flagged += status[planted].isin(["suspect", "doubtful", "lost"]).sum()
        wrongly_withheld += status[sound.difference(planted)].isin(["suspect", "lost"]).sum()
    print(f"{name}: {flagged} of {len(SEEDS) * AT_A_TIME} flagged, {wrongly_withheld} sound cells withheld")
    assert flagged >= 0.95 * len(SEEDS) * AT_A_TIME
    assert wrongly_withheld == 0
