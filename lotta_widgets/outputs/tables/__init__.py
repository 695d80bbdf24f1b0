"""Tables for a journal: `estimates` and `sample` fill a `Sheet`, and `formats` writes it."""
