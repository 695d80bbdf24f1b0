"""The sampler: a prepared design in, batches of draws out. See docs/sampler.md."""
