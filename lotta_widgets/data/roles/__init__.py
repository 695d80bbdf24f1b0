"""Which column plays which role, and the numbers that each role needs."""
