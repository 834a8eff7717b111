# A start for tuning dmvo-ts, with seeds that no benchmark uses.
experiment: tuning
instances: [tuning, abz9_edata, la38_rdata, dpp08a]
algorithms:
  - { name: dmvo-ts, parameters: { time_limit: 4 } }
  - { name: dmvo-ts, parameters: { time_limit: 4, exchanges: false } }
  - { name: dmvo-ts, parameters: { time_limit: 4, workload_weight: 0 } }
seeds: [1001, 1002, 1003]
