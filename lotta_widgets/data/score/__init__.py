"""The score: its axis, grid and precision, dates kept as numbers, and the side that is treated."""
