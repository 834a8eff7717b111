# Operations that need a machine and a worker, against PyJobShop. Run with --cores 2.
experiment: workers
instances: [workers]
algorithms:
  - { name: dmvo-ts, parameters: { time_limit: 10, workers: 2, prove: true } }
  - { name: pyjobshop, parameters: { time_limit: 10, workers: 2 } }
seeds: [1]
