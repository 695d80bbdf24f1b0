"""A result in words, HTML, figures, code and files."""
