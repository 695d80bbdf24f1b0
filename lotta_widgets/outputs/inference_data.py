"""Draws as an `InferenceData` under ArviZ 0, and as a `DataTree` from ArviZ 1 on."""

from typing import Any

import numpy as np

from lotta_widgets.common import stack
from lotta_widgets.inference.draws import Draws
from lotta_widgets.model.design import Design


def build(design: Design, draws: Draws, *, dates: bool) -> Any:
    """The posterior, without a cutoff that is known."""
    with stack.quiet_imports():
        import arviz
        import xarray

    chains, length = draws.posterior["cutoff"].shape
    posterior = xarray.Dataset(
        {
            name: (("chain", "draw"), values.copy())
            for name, values in draws.posterior.items()
            if name != "cutoff" or not design.known
        },
        coords={"chain": np.arange(chains), "draw": np.arange(length)},
        attrs={"inference_library": "lotta-widgets", "status": draws.status},
    )
    if dates and "cutoff" in posterior:
        posterior["cutoff"].attrs["units"] = "days since 1970-01-01"
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})
