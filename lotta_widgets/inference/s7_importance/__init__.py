"""Stage 7: draw the other parameters, weigh each draw by the exact density, and resample."""
