"""The numbers of every panel. bqplot and matplotlib only draw them.

Scores are numbers throughout: a date is its number of days, as in `ScoreAxis`.
"""

from lotta_widgets.results.panels.bins import (
    DEFAULT_BINS,
    Bins,
    binned,
    mean_range,
    score_histogram,
)
from lotta_widgets.results.panels.boxes import Boxes, effect_by_cutoff
from lotta_widgets.results.panels.curves import Band, band
from lotta_widgets.results.panels.histograms import Histogram, compliance_edges, histogram
from lotta_widgets.results.panels.labels import NAMES, Labels, available, labels
from lotta_widgets.results.panels.ticks import score_ticks, ticks

__all__ = [
    "DEFAULT_BINS",
    "NAMES",
    "Band",
    "Bins",
    "Boxes",
    "Histogram",
    "Labels",
    "available",
    "band",
    "binned",
    "compliance_edges",
    "effect_by_cutoff",
    "histogram",
    "labels",
    "mean_range",
    "score_histogram",
    "score_ticks",
    "ticks",
]
