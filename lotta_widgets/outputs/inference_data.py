"""Draws as an `InferenceData` under ArviZ 0, and as a `DataTree` from ArviZ 1 on."""

from typing import Any

import numpy as np

from lotta_widgets.common import stack
from lotta_widgets.results.result import Result


def build(result: Result) -> Any:
    """The posterior, without a cutoff that is known."""
    with stack.quiet_imports():
        import arviz
        import xarray

    design, draws = result.design, result.draws
    chains, length = draws.cutoff.shape
    posterior = xarray.Dataset(
        {
            name: (("chain", "draw"), values.copy())
            for name, values in draws.posterior.items()
            if name != "cutoff" or not design.known
        },
        coords={"chain": np.arange(chains), "draw": np.arange(length)},
        attrs={"inference_library": "lotta-widgets", "status": draws.status},
    )
    if result.study.axis.is_date and "cutoff" in posterior:
        # Not as `units`, which xarray would decode from netCDF into dates that ArviZ cannot sum up.
        posterior["cutoff"].attrs["description"] = "days since 1970-01-01"
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})
