"""Stage 1: cut the cutoff's prior into candidates, each of which splits the rows one way."""
