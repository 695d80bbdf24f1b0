"""How the numerical loops are compiled, and the arithmetic that they share."""
