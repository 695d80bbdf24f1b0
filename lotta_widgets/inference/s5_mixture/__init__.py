"""Stage 5: find the candidates that hold the posterior, and sum them into one mixture."""
