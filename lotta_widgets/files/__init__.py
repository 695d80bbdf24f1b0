"""A path becomes a data frame."""
