"""Histograms of the posterior."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results.panels import edges as bin_edges

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

_CUTOFF_BINS = 120
_COMPLIANCE_WIDTH = 0.01
_EFFECT_BINS = 60
_EFFECT_TAIL = 0.002


class Histogram(NamedTuple):
    """Bars of equal width.

    Attributes:
        edges: One more than there are bars.
        height: Each bar's posterior probability or, for the score, its number of rows.
        prior: Each bar's prior probability. Only the cutoff has one.
    """

    edges: Floats
    height: Floats
    prior: Floats | None = None

    @property
    def centres(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def outline(self, heights: Floats | None = None) -> tuple[Floats, Floats]:
        """The x and y of a line that steps over the bars, or over `heights`, from 0 to 0."""
        tops = self.height if heights is None else heights
        return np.repeat(self.edges, 2), np.pad(np.repeat(tops, 2), 1)


def histogram(fit: "Fit", name: str, edges: Floats | None = None) -> Histogram | None:
    """The posterior of `cutoff`, `compliance` or `effect`. None if the fit has no such draws.

    To overlay fits, or to hold the bars still between updates, give them the same `edges`.
    A known cutoff is a single bar.
    """
    values = fit.draws.posterior.get(name)
    if values is None:
        return None
    if edges is None:
        edges = _edges(fit, name, values)
    prior = fit.design.support.histogram(edges) if name == "cutoff" else None
    return Histogram(edges, np.histogram(values, edges)[0] / values.size, prior)


def compliance_edges(eta: float) -> Floats:
    """From 0 to 1, with an edge on η, so that a pile there fills its whole bar."""
    below, above = (np.ceil(length / _COMPLIANCE_WIDTH - 1e-9) for length in (eta, 1 - eta))
    return np.asarray(eta + _COMPLIANCE_WIDTH * np.arange(-below, above + 1))


def _edges(fit: "Fit", name: str, values: Floats) -> Floats:
    if name == "effect":
        low, high = np.quantile(values, [_EFFECT_TAIL, 1 - _EFFECT_TAIL])
        return bin_edges.rounded(low, high, _EFFECT_BINS)
    if name == "compliance":
        return compliance_edges(fit.settings.eta)
    support, axis = fit.design.support, fit.study.axis
    if support.low == support.high:
        half = (axis.step or fit.design.limits.min_width) / 2
        return np.array([support.low - half, support.low + half])
    return bin_edges.along_score(axis, support.low, support.high, _CUTOFF_BINS)
