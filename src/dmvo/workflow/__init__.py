"""What the Snakefile and its jobs call, the terminal during a run, and `dmvo verify`."""
