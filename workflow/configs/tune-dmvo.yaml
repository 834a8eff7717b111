# Tunes DMVO on generated shops, and tests the winner on the paper's instances, which it has not seen.
experiment: tune-dmvo
instances: [paper]
algorithms: [dmvo]
seeds: 10
# What a run with the paper's settings spends on average. Without it, the costliest values would win.
budget: { evaluations: 270000 }
tuning:
  trials: 32
  instances: [tuning-short, tuning-narrow, tuning-mixed, demo-medium]
  seeds: 2
  parameters:
    population: { low: 10, high: 300, log: true }
    tries: { low: 3, high: 100, log: true }
    wep_min: { low: 0, high: 0.5 }
    wep_max: { low: 0.1, high: 1 }
    white_hole: [better, roulette]
    normalisation: [min-max, euclidean]
