"""Flexible curves for a design: its rows and cutoffs go to `core`, and come back as draws."""
