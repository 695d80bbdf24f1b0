"""Stage 4: fit Gaussians to the take-up's parameters, by variational inference."""
