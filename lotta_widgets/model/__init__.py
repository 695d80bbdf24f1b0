"""The mathematics of LoTTA: settings, priors, scaling, curves and the plain PyMC model."""
