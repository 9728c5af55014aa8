# comrie run --profile profiles/slurm
# Needs snakemake-executor-plugin-slurm, and the workspace and comrie on a disk that the nodes share.

executor: slurm
jobs: 50
latency-wait: 60
# A second attempt asks for twice the memory and time.
retries: 1

# Most jobs take seconds, so each submission holds up to 25 sources. The plugin runs them one
# after another, so more cores would stand idle.
cores: 1
group-components:
  - read=25
  - check=25

# default-resources:
#   slurm_account: my-account
#   slurm_partition: short
