"""The one place where compiled code chooses among the families' likelihoods."""

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, scratch
from lotta_widgets.inference.compiled.numerics import copy
from lotta_widgets.inference.s2_binning.points import Side
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli, normal
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, Prior
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.families import BERNOULLI


@helper
def log_marginal(bins: Side, window: float, prior: Prior, mode: Floats, tries: int) -> float:
    """log p(y | c, w) for one side. A Laplace fit starts from `mode`, and leaves its own there."""
    if prior.likelihood == BERNOULLI:
        bernoulli.restart(bins, window, prior, mode, tries > 0)
        return bernoulli.propose(bins, window, prior, mode, tries)[2]
    return normal.propose(bins, window, prior, False)[1]


@helper
def propose(
    bins: Side, window: float, prior: Prior, start: Floats, tries: int
) -> tuple[OutcomeCurve, float]:
    """A curve from near its posterior given the window, and the log density of drawing it."""
    if prior.likelihood == BERNOULLI:
        mode = scratch(COEFFICIENTS)
        copy(start, mode)
        return bernoulli.propose(bins, window, prior, mode, tries)[:2]
    return normal.propose(bins, window, prior, True)


@helper
def log_density(rows: Side, curve: OutcomeCurve, prior: Prior) -> float:
    """The joint density of the curve and the outcomes, given the window."""
    if prior.likelihood == BERNOULLI:
        return bernoulli.log_density(rows, curve, prior)
    return normal.log_density(rows, curve, prior)
