# Two generated factories with operators, tools and ovens, on one core. Run in a clone.
experiment: crewed-makespan
instances: [benchmarks/shops/crewed-40.json, benchmarks/shops/crewed-120.json]
objective: makespan
algorithms:
  - { name: dmvo-ts, parameters: { time_limit: 10, workers: 1 } }
seeds: [1, 2, 3]
