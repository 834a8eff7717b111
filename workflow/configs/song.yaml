# The six test sets of the learning papers, 600 instances in all.
experiment: song
instances: [song]
algorithms: [dmvo-ts]
budget: { seconds: 0.3 }
seeds: 1
