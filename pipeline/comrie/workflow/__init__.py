"""Building a workspace with Snakemake."""

from pathlib import Path

RULES = Path(__file__).with_name("rules.smk")
