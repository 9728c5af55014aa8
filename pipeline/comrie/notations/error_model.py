"""What each kind of OCR error costs: minus the natural log of its chance."""

from dataclasses import dataclass

# A zero with a slash or a speck in it is read as one of these, and never the reverse.
CROSSED_ZEROS = (6, 8, 9)
# What is left of a small fraction, and its cost if ¼, ½ or ¾ was printed.
_Remnant = tuple[str, float, float, float]


@dataclass(frozen=True)
class ErrorModel:
    similar_digit: float = 5.3
    other_digit: float = 6.8
    disguised_digit: float = 4.0
    unrecognisable_digit: float = 7.0
    digit_lost: float = 6.3
    digit_added: float = 7.0
    swap: float = 7.0
    letter_added: float = 7.4
    unrelated: float = 8.0
    # One crossed zero; supposing that the type crosses them all; and each one in such a type.
    crossed_zero: float = 4.8
    crossed_type: float = 8.0
    zero_in_crossed_type: float = 0.7

    mark_changed: float = 2.5
    mark_lost: float = 3.5
    minus_lost: float = 4.5
    # Where the recipe says that signs are lost.
    declared_minus_lost: float = 0.5
    plus_lost: float = 8.0
    # On top of a speck, since what looks like a sign before a number mostly is one.
    stray_minus: float = 2.5
    stray_dash: float = 1.2
    speck_at_edge: float = 3.0
    speck_inside: float = 4.0
    space_added: float = 3.2
    # The print, or a spreadsheet since, gave one cell fewer or more decimals than its column.
    fewer_decimals: float = 6.5
    more_decimals: float = 10.0
    # An amount in one cell leaves out a part. So `3s. 6d.` is one amount sooner than two.
    part_omitted: float = 1.0
    # Leading digits changed without being printed, or were misread further up.
    unprinted_change: float = 3.0

    # Faults that glyphs do not explain. A miscalculation grows rarer as a power of its size.
    copied: float = 8.5
    miscalculated: float = 7.0
    miscalculation_power: float = 1.5
    one_unit_out: float = 5.5
    # Two originals that should agree do not: dearer than any one edit, and cheaper than a miscalculation.
    originals_differ: float = 7.5
    garbled: float = 8.0
    garbled_glyph: float = 3.5
    # A number was left out, or read as a dash; a curator typed the wrong one.
    cell_dropped: float = 4.0
    read_as_dash: float = 7.0
    decided_wrongly: float = 0.0

    # Mixed numbers. "0" stands for any other digit, and "" for junk.
    remnants: tuple[_Remnant, ...] = (
        *(("1", 4.2, 3.6, 6.0), ("2", 3.6, 1.8, 3.8), ("3", 5.0, 4.2, 3.0), ("4", 2.8, 4.2, 3.2)),
        *(("5", 5.5, 3.8, 5.5), ("12", 7.0, 3.0, 7.0), ("14", 3.0, 7.0, 7.0), ("34", 7.0, 7.0, 3.0)),
        *(("43", 7.0, 7.0, 4.0), ("0", 7.0, 6.0, 7.0), ("", 3.5, 2.5, 3.5)),
    )
    further_remnant: float = 2.5
    # A remnant set off by a space, raised or underlined is this much likelier than one in line.
    remnant_set_apart: float = 1.2
    disguised_whole: float = 3.5
    space_in_whole: float = 3.0
    leading_zero: float = 4.0
    no_whole_part: float = 1.5

    # The letter of a hemisphere, and the mark between two coordinates.
    letter_alike: float = 1.5
    letter_as_junk: float = 4.0
    letter_as_digit: float = 4.8
    letter_in_two: float = 8.0
    letter_lost: float = 6.5
    separator_smudged: float = 4.0
    separator_lost: float = 7.0


COSTS = ErrorModel()
