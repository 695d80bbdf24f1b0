"""Numbers that are read off draws: estimates, curves, checks and the marks of each panel."""
