"""One round's work on a batch of sites. Any process can do it, and all give the same answer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.sites.bins import Scope, Site
from lotta_widgets.inference.sites.posterior import Findings, Posterior, Start
from lotta_widgets.inference.sites.prior import Lesson, Prior, log_odds_of_rules

#: Those in which the sites teach each other. One more gives the answer.
ROUNDS = 5
# A batch's arrays should stay within the processor's cache.
_BATCH, _MOST_SPLITS = 16, 8
# The other side must show rules this much more clearly, in log odds, among so many sites.
_CLEARER, _TRIED = 2.0, 24


class Learnt(NamedTuple):
    findings: Findings
    lesson: Lesson
    start: Start


class Concluded(NamedTuple):
    """All that `Posterior` gives of a batch, under the names of its methods."""

    findings: Findings
    second_steps: Floats
    by_kind: Floats
    held_out: list[Floats]
    as_a_whole: Floats


def batches(sites: Sequence[Site]) -> list[Ints]:
    """The positions of sites that have much the same number of edges."""
    order = np.argsort([site.edges.size for site in sites], kind="stable")
    return np.array_split(order, -(-order.size // _BATCH))


def learn(scope: Scope, prior: Prior, start: Start) -> Learnt:
    posterior = Posterior.of(start, scope, prior)
    return Learnt(posterior.findings(), posterior.lesson(), posterior.next())


def conclude(scope: Scope, prior: Prior, start: Start) -> Concluded:
    """A very large site may need finer bins still."""
    for _ in range(_MOST_SPLITS):
        posterior = Posterior.of(start, scope, prior)
        if (start := posterior.next(only_large=True)).sites == posterior.sites:
            break
    return Concluded._make(getattr(posterior, name)() for name in Concluded._fields)


def is_reversed(sites: Sequence[Site], scope: Scope) -> bool:
    """Whether take-up steps the other way. All sites together may show only its trend."""
    largest = Start(sorted(sites, key=lambda site: -site.score.size)[:_TRIED])

    def odds(treated_below: bool) -> float:
        found = Posterior.of(largest, scope._replace(treated_below=treated_below), Prior())
        return log_odds_of_rules(found.by_kind())

    other = odds(not scope.treated_below)
    return other > _CLEARER and other > odds(scope.treated_below) + _CLEARER
