"""Faults that spoil so much of a column that they could pass for its notation."""

import math
import random

from infer.shapes import assert_values, checks, only, printed


def best(table, name):
    return table.best_values()[name].tolist()


def test_one_long_cell_at_the_top_is_no_carried_figure(tmp_path):
    values = [round(0.47 + n / 80 + n * n / 9000, 4) for n in range(30)]
    rows = [[n, f"{value:.4f}"] for n, value in enumerate(values)]
    rows[0][1], rows[1][1] = "O4700", "86" + rows[1][1]
    assert best(only(tmp_path, printed([("n", "y"), *rows])), "y") == values


def test_a_column_that_has_lost_most_of_its_points(tmp_path):
    values = [round(-47.8 + 1.3 * n, 1) for n in range(47)]
    texts = [
        f"{v:.1f}" if n % 4 == 0 and n < 36 else f"{v:.1f}".replace(".", "") for n, v in enumerate(values)
    ]
    assert_values(only(tmp_path, printed([("n", "t"), *enumerate(texts)])), "t", values)


def test_times_with_a_figure_added_to_many(tmp_path):
    chance = random.Random(0)
    times = [round(75 + 3.83 * n, 1) for n in range(36)]
    texts = [
        f"{t // 60:.0f}:{t % 60:04.1f}" + chance.choice(["", *"379"]) * (n % 3 > 0)
        for n, t in enumerate(times)
    ]
    assert best(only(tmp_path, printed([("n", "t"), *enumerate(texts)])), "t_s") == times


def test_keys_that_have_lost_half_their_minus_signs(tmp_path):
    keys = list(range(-45, 30, 2))
    rows = [(abs(x) if n % 3 and x < -20 else x, f"{math.exp(x / 40):.3f}") for n, x in enumerate(keys)]
    assert best(only(tmp_path, printed([("x", "y"), *rows])), "x") == keys


def test_a_wavy_column_whose_zeros_are_read_as_sixes_is_still_smooth(tmp_path):
    values = [round(1.6 * math.sin(n / 2.9), 2) for n in range(36)]
    texts = [f"{value:.2f}".replace("0.", "6." if n % 4 else "0.") for n, value in enumerate(values)]
    table = only(tmp_path, printed([("n", "y"), *enumerate(texts)]))
    assert checks(table) == [("step", "n"), ("smooth", "y")]
    assert best(table, "y") == values


def test_a_key_whose_last_zeros_are_mostly_misread(tmp_path):
    chance = random.Random(1)
    keys = list(range(9400, 200, -200))
    rows = [(str(x)[:-2] + "".join(chance.choices("000068", k=2)), f"{15 - 0.0065 * x:.1f}") for x in keys]
    table = only(tmp_path, printed([("x", "t"), *rows]))
    assert checks(table) == [("step", "x"), ("smooth", "t")]
    assert best(table, "x") == keys


def test_a_row_that_is_half_words_does_not_part_the_table(tmp_path):
    rows = [(n, n * n, n**3, n * (n + 1) // 2, 3 * n * n) for n in range(320, 350)]
    rows[15] = (335, 112225, "BTV ITS", 56280, "Said")
    assert best(only(tmp_path, printed([("n", *"abcd"), *rows])), "a") == [n * n for n in range(320, 350)]
