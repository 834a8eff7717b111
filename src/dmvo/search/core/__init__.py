"""What every algorithm builds on: the run, decoders, timing, random numbers and compiling."""
