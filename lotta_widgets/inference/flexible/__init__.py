"""Flexible curves, in closed form and without the sampler. docs/flexible.md has the method."""
