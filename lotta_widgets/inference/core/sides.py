"""The rows on the two sides of a cutoff, prepared once for the jumps of any columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.core.layout import LEAST_BINS, Layout

if TYPE_CHECKING:
    from lotta_widgets.inference.core.adjustment import Adjustment

# A giant holds over one part in this many of all cells' squared weight.
_GIANT = 4


@dataclass(frozen=True, eq=False)
class Sides:
    """All that a jump needs but the column itself.

    Attributes:
        layouts: The side below the cutoff, and that above.
        cluster: (n,) Each row's cluster, numbered from 0, or None.
        adjustment: What is taken out of every column, if anything is.
    """

    layouts: tuple[Layout, Layout]
    cluster: Ints | None
    adjustment: "Adjustment | None"

    @classmethod
    def of(
        cls,
        distance: Floats,
        *,
        above: Bools | None = None,
        weights: Floats | None = None,
        cluster: Any = None,
        covariates: Floats | None = None,
        categories: Sequence[Any] = (),
    ) -> "Sides":
        """From arrays of n rows, in any order and without missing values.

        Args:
            distance: (n,) Each row's score less its cutoff.
            above: (n,) Which rows count as above it. By default, those at 0 or more.
            weights: (n,) Sampling weights, above 0.
            cluster: (n,) The labels that the rows are clustered by.
            covariates: (n, p) Numbers to adjust for, each with one slope.
            categories: Columns of labels, each (n,), whose fixed effects are absorbed.

        Raises:
            LottaError: If a side cannot carry a curve, or the rows so many covariates.
        """
        above = distance >= 0 if above is None else above
        distance = np.abs(distance)
        # Powers of the weights must not overflow, whatever their unit.
        weights = np.ones(distance.size) if weights is None else weights / weights.mean()
        cluster = sharing = None if cluster is None else _numbered(cluster)
        categories = [_numbered(one) for one in categories]
        nested = [cluster is not None and _lies_within(one, cluster) for one in categories]
        if cluster is not None and any(nested):
            # The fixed effects take out a cluster's own shock, but not that of its tied rows.
            sharing = _numbered(_numbered(distance) * (cluster.max() + 1) + cluster)
        below, over = _without_giants(
            [
                side(np.flatnonzero(own), distance, weights, cluster, sharing, where)
                for own, where in ((~above, "below"), (above, "above"))
            ]
        )
        if covariates is None and not categories:
            return cls((below, over), cluster, None)
        if any(_lies_within(one, above) for one in categories):
            raise LottaError(
                "In one column of `adjust`, no category has rows on both sides of the cutoff, so "
                "its fixed effects would absorb the jump. Leave it out, or name it as `cluster`."
            )
        from lotta_widgets.inference.core.adjustment import Adjustment  # scipy.sparse is slow

        covariates = np.empty((distance.size, 0)) if covariates is None else covariates
        return cls(
            (below, over), cluster, Adjustment.of((below, over), covariates, categories, nested)
        )

    def adjusted(self, values: Any) -> Floats:
        """A column as floats, without its covariates and fixed effects."""
        values = np.asarray(values, dtype=float)
        return values if self.adjustment is None else self.adjustment.taken_from(values)

    def by_cluster(self, rows: Floats) -> Floats:
        """Each cluster's sum. Without clusters, each row is one."""
        return rows if self.cluster is None else np.asarray(np.bincount(self.cluster, rows), float)


def side(
    rows: Ints,
    distance: Floats,
    weights: Floats,
    cluster: Ints | None,
    sharing: Ints | None,
    where: str,
) -> Layout:
    """The layout of some rows, whose cells go by `sharing`. `where` they lie is for a refusal."""
    own = distance[rows]
    # Most sides show enough scores in their first rows, which spares sorting all.
    if all((distinct := np.unique(some).size) < LEAST_BINS for some in (own[:100], own)):
        raise _too_few(f"distinct scores, and there are {distinct} {where} it", "Widen any trim")
    if cluster is not None and np.ptp(cluster[rows]) == 0:
        raise LottaError(
            f"All rows {where} the cutoff are in one cluster, so its own shock cannot be told "
            "from the jump. Use smaller clusters, or leave `cluster` out."
        )
    layout = Layout.of(rows, distance, weights, sharing)
    if (bins := layout.starts.size) < LEAST_BINS:
        what = f"clusters at different scores, and there are {bins} {where} it"
        raise _too_few(what, "Widen any trim, or use smaller clusters")
    return layout


def _without_giants(layouts: list[Layout]) -> list[Layout]:
    """Trim the weight of any cell that holds over a quarter of all cells' squared weight.

    That is at most three cells of a study. So few show nothing of how heavy rows differ, and one
    of them, however far from the cutoff, would set the noise of its whole side.
    """
    if all(np.ptp(one.cells.mass) == 0 for one in layouts):
        return layouts
    relative = [one.cells.mass / np.median(one.cells.mass) for one in layouts]
    squares = np.sort(np.concatenate(relative) ** 2)
    # With the k largest at the cap c, c² = (k c² + the rest) / 4.
    caps = (squares[: squares.size - k].sum() / (_GIANT - k) for k in range(_GIANT))
    cap = np.sqrt(min(caps))
    trimmed = []
    for layout, own in zip(layouts, relative, strict=True):
        factor = np.minimum(cap / own, 1)
        if (first := layout.cells.first) is not None:
            factor = np.repeat(factor, np.diff(first, append=layout.rows.size))
        trimmed.append(
            replace(layout, weights=factor * layout.weights) if own.max() > cap else layout
        )
    return trimmed


def _numbered(labels: Any) -> Ints:
    return np.asarray(np.unique(labels, return_inverse=True)[1])


def _lies_within(inner: Ints, outer: Any) -> bool:
    """Whether all rows of each inner label share their outer one."""
    one = np.empty(inner.max() + 1, dtype=outer.dtype)
    one[inner] = outer
    return bool((one[inner] == outer).all())


def _too_few(what: str, way: str) -> LottaError:
    return LottaError(
        f"On each side of the cutoff, flexible curves need at least {LEAST_BINS} {what}. {way}, "
        "or else these data cannot show how the curves bend."
    )
