"""A design in, draws out. `sampler` runs the stages, and docs/sampler.md has their equations."""
