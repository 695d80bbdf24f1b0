"""A design's rows on the two sides of one cutoff, without those in the donut."""

from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.core import Jump, Sides
from lotta_widgets.inference.core.layout import Layout
from lotta_widgets.inference.core.sides import side
from lotta_widgets.model.design import Design


class Around(NamedTuple):
    """The positions of the design's rows that are kept, and those rows as the core takes them."""

    kept: Ints
    sides: Sides

    def jump(self, values: Any, derivative: int = 0) -> Jump:
        """Of a column that has a value for every row of the design."""
        return Jump.of(self.sides, values[self.kept], derivative)


def around(design: Design, cutoff: float, *, adjusted: bool = False) -> Around:
    """With the design's weights and clusters and, if `adjusted`, its covariates and sites.

    Raises:
        LottaError: If a side cannot carry a curve.
    """
    rows = design.rows
    kept = np.delete(np.arange(design.n_rows), slice(*design.outside_donut(rows.score, cutoff)))
    covariates, categories = None, []
    if adjusted and rows.adjust is not None:
        categorical = np.array(list(design.adjust.values()))
        columns = rows.adjust.T if kept.size == design.n_rows else rows.adjust.T[:, kept]
        categories, covariates = list(columns[categorical]), columns[~categorical].T
    if adjusted and rows.site is not None and np.ptp(rows.site):
        categories.append(rows.site[kept])
    try:
        sides = Sides.of(
            rows.score[kept] - cutoff,
            above=design.is_right(rows.score[kept], cutoff),
            weights=None if rows.weights is None else rows.weights[kept],
            cluster=None if rows.cluster is None else rows.cluster[kept],
            covariates=covariates,
            categories=categories,
        )
    except LottaError as refusal:
        if kept.size == design.n_rows:
            raise
        way = "Make the donut smaller if the rows in it would mend this."
        raise LottaError(f"{reason(refusal)} {way}") from None
    return Around(kept, sides)


def whole(design: Design) -> Layout:
    """All rows as one side, from the lowest score up."""
    rows, every = design.rows, np.arange(design.n_rows)
    weights = np.ones(design.n_rows) if rows.weights is None else rows.weights / rows.weights.mean()
    cluster = None if rows.cluster is None else rows.cluster.astype(int)
    return side(every, rows.score - design.limits.lowest, weights, cluster, cluster, "around")
