"""The effect and the intention to treat, under each outcome model."""

import pandas as pd

from lotta_widgets.results import summary
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate


def estimates(result: Result, prob: float) -> dict[tuple[str, str], Estimate]:
    """By outcome model and quantity."""
    found = {}
    for curves, one in result.by_curves.items():
        found[curves, "effect"] = summary.of(one.design, one.draws, "effect", prob)
        found[curves, "jump"] = summary.of(one.design, one.draws, "jump", prob)
    return found


def table(result: Result, prob: float) -> pd.DataFrame:
    rows = estimates(result, prob)
    index = pd.MultiIndex.from_tuples(list(rows), names=["curves", "quantity"])
    return pd.DataFrame(list(rows.values()), index=index)
