"""A path becomes a data frame, and notes on what was assumed."""
