"""Stage 2: pool the rows on each side of a candidate into a few weighted points."""
