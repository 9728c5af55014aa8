"""Building a workspace: the stages, and the Snakemake rules that run them."""
