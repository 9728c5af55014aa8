"""Observations by year may skip and jump. A misread year, or a function of the year, is still checked."""

import random

import pytest

from comrie.pipeline import check_file

EVERY_YEAR = list(range(1895, 1935))
CENSUSES = [*range(1801, 1941, 10), 1951, 1961, 1966, 1971]


def findings(tmp_path, years, values):
    lines = ["Year,Index", *(f"{year},{value:.1f}" for year, value in zip(years, values, strict=True))]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    (table,) = check_file(tmp_path / "t.csv").tables
    return [(f.raw, f.code, f.proposal) for f in table.findings]


def with_a_slump(count):
    chance = random.Random(0)
    return [320 * 1.02**at * (0.8 if at > 2 * count / 3 else 1) + chance.gauss(0, 0.3) for at in range(count)]


@pytest.mark.parametrize("years", [EVERY_YEAR, [y for y in EVERY_YEAR if not 1914 < y < 1919], CENSUSES])
def test_skipped_years_and_a_slump_are_no_errors(tmp_path, years):
    assert findings(tmp_path, years, with_a_slump(len(years))) == []


def test_a_misread_year_is_found(tmp_path):
    years = [1968 if year == 1908 else year for year in EVERY_YEAR]
    assert findings(tmp_path, years, with_a_slump(40)) == [("1968", "uneven-key", 1908)]


def test_a_computed_series_is_held_to_its_curve(tmp_path):
    values = [1000 * 1.05**at + 30 * (at == 20) for at in range(40)]
    assert findings(tmp_path, EVERY_YEAR, values) == [("2683.3", "off-curve", 2653.3)]
