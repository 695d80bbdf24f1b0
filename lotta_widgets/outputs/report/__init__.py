"""A report for the reader: `contents` gathers a `Document`, and `files` writes it."""
