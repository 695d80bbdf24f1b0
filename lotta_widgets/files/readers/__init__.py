"""A reader for each kind of file. Each takes a path, the columns wanted and the options."""
