"""`python -m comrie`, the same as `comrie`."""

from comrie.cli import main

if __name__ == "__main__":
    main(prog_name="comrie")
