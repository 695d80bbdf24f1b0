"""The `.lotta` file: a ZIP archive of JSON and NumPy arrays. See docs/file-format.md."""
