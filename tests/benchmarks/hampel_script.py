"""The reference for speed: parse a table, run a Hampel filter on first differences, write a row a cell.

usage: python hampel_script.py TABLE.txt CELLS.parquet
"""

import sys

import pandas as pd

WINDOW = 11
THRESHOLD = 3 * 1.4826


def main(table: str, out: str) -> None:
    texts = pd.read_csv(table, sep=r"\s+", dtype=str, keep_default_na=False)
    values = texts.apply(pd.to_numeric, errors="coerce")
    steps = values.diff()
    misses = (steps - steps.rolling(WINDOW, center=True, min_periods=1).median()).abs()
    jumps = misses > THRESHOLD * misses.rolling(WINDOW, center=True, min_periods=1).median()
    flagged = values.isna() | (jumps & jumps.shift(-1, fill_value=False))
    cells = texts.melt(var_name="field", value_name="raw", ignore_index=False)
    cells["value"] = values.mask(flagged).to_numpy().ravel("F")
    cells["status"] = pd.Categorical.from_codes(flagged.to_numpy(int).ravel("F"), ["ok", "suspect"])
    cells.reset_index(names="row").to_parquet(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
