"""The one place where compiled code chooses among the families' likelihoods."""

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper
from lotta_widgets.inference.s2_binning.points import Side
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli, bernoulli_proposal, normal
from lotta_widgets.inference.s3_marginal_likelihood.outcome import Prior
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.families import BERNOULLI


@helper
def log_marginal(bins: Side, window: float, prior: Prior, mode: Floats, search: int) -> float:
    """log p(y | c, w) for one side. A Laplace fit starts from `mode`, and leaves its own there."""
    if prior.likelihood == BERNOULLI:
        return bernoulli_proposal.log_marginal(bins, window, prior, mode, search)
    return normal.propose(bins, window, prior, False)[1]


@helper
def propose(
    bins: Side, window: float, prior: Prior, start: Floats, tries: int
) -> tuple[OutcomeCurve, float]:
    """A curve ψ from near its posterior given the window, and log p̃(y, ψ | w) − log q(ψ)."""
    if prior.likelihood == BERNOULLI:
        return bernoulli_proposal.propose(bins, window, prior, start, tries)
    curve, proposed = normal.propose(bins, window, prior, True)
    return curve, normal.log_density(bins, curve, prior) - proposed


@helper
def log_density(rows: Side, curve: OutcomeCurve, prior: Prior) -> float:
    """The joint density of the curve and the outcomes, given the window."""
    if prior.likelihood == BERNOULLI:
        return bernoulli.log_density(rows, curve, prior)
    return normal.log_density(rows, curve, prior)
