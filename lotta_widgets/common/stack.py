"""Where PyMC 5 with ArviZ 0 differs from PyMC 6 with ArviZ 1."""

import warnings


def quiet_arviz() -> None:
    """ArviZ 0.23 announces its successor on import. Both work here, so users need not hear it."""
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing a major refactor", FutureWarning)
