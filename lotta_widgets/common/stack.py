"""Where PyMC 5 with ArviZ 0 differs from PyMC 6 with ArviZ 1."""

import warnings
from typing import Any


def quiet_arviz() -> None:
    """ArviZ 0.23 announces its successor on import. Both work here, so users need not hear it."""
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing a major refactor", FutureWarning)


def inference_data(posterior: Any) -> Any:
    """An xarray dataset as an `InferenceData` under ArviZ 0, and a `DataTree` from ArviZ 1 on."""
    quiet_arviz()
    import arviz
    import xarray

    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})
