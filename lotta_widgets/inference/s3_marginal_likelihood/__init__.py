"""Stage 3: integrate the outcome's parameters out, for each candidate and side."""
