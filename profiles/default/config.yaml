# Snakemake reads this profile, unless the folder that it runs in has a profiles/default.

# The default scheduler starts an ILP solver in every round.
scheduler: greedy

# `dmvo run` sets these three under any profile.
logger: dmvo
# So that a run goes on after `kill -9`. The workflow has a lock that ends with its process.
nolock: true
rerun-incomplete: true
