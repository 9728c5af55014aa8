# Snakemake reads this on every run in this workspace.

# A run after a kill simply does again what was cut short.
rerun-incomplete: true
# Jobs run in comrie's own worker processes, so Snakemake need not start itself again for each.
force-use-threads: true
# The jobs are alike, so there is nothing for a solver to optimise.
scheduler: greedy
