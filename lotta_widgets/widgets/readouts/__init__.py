"""Views that put a live fit into words: estimates, checks, pins and code."""
