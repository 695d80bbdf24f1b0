"""The points of a figure, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.results.panels import Scene, available
from lotta_widgets.results.panels.bins import binned
from lotta_widgets.results.panels.data import BINNED, column
from lotta_widgets.results.result import Result


def table(result: Result, name: str, bins: Any, adjusted: bool) -> pd.DataFrame:
    offered = [one for one in available(result) if one in BINNED]
    if name not in offered:
        raise LottaError(f"This fit has no bins of {name!r}. Choose {listing(offered, 'or')}.")
    check_options(name, bins, adjusted)
    scene, axis = Scene.of(result, bins, adjusted), result.study.axis
    if (values := column(scene, BINNED[name])[0]) is None:
        raise LottaError("The mean of censored times would mislead. Fit with a horizon.")
    found = binned(scene, values)
    above = result.design.is_right(found.low, result.modal_cutoff)
    places = {n: axis.dates(getattr(found, n)) for n in ("low", "high", "score") if axis.is_date}
    return pd.DataFrame({"side": np.where(above, "above", "below"), **found._asdict(), **places})


def check_options(name: str, bins: Any, adjusted: bool) -> None:
    """Refuse one that this panel would ignore."""
    if adjusted and name != "outcome":
        raise LottaError(f"Only the outcome is adjusted. Leave `adjusted` out for {name!r}.")
    if bins is not None and name not in (*BINNED, "score"):
        raise LottaError(f"The panel {name!r} has no bins of the data. Leave `bins` out.")
