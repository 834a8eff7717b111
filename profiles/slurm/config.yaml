# Fetching and logging to MLflow are local rules, so compute nodes need no network.
executor: slurm
jobs: 100
local-cores: 2
# The most that one submission asks for. Raise it for algorithms with more workers.
cores: 2
latency-wait: 60

default-resources:
  mem_mb: 1000
  runtime: 30 # minutes
  # slurm_account: my-account
  # slurm_partition: my-partition

set-resources:
  figures:
    mem_mb: 2000
  tune:
    mem_mb: 2000
    runtime: 240

# Solve jobs are short, so several share one submission.
groups:
  solve: solve
group-components:
  solve: 8
