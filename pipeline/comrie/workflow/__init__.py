"""Building a workspace: the stages, and the Snakemake rules that run them."""

from pathlib import Path

RULES = Path(__file__).with_name("rules.smk")
