"""Whatever runs fits."""
