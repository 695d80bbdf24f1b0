"""What follows for some sites: whether each has a rule, where, and each row's cutoff without it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # its linalg loads on first use, so that other fits do not wait for it
from scipy import special

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data.sample import within
from lotta_widgets.inference.sites.bins import Bins, Scope, Site, on_grid
from lotta_widgets.inference.sites.evidence import Evidence, Hypotheses, Normal
from lotta_widgets.inference.sites.prior import (
    BEYOND,
    KINDS,
    NONE,
    RISE,
    RULE,
    Layout,
    Lesson,
    Prior,
)

# A rise is a logistic ramp of this scale, in spreads: from 10% to 90% within 0.75 of one.
_RISE_SCALE, _RISES, _RISE_SPREAD = 0.17, 14, 1.1
# An edge that holds this share of the steps' posterior hides where in its bins the cutoff lies.
_CROWDED, _LARGE = 0.4, 2000
# A cutoff that is off by this many spreads keeps 1 / e of its use to the stacked fit.
_TOLERANCE = 0.25
# The prior odds of a second step against none, and how many spreads it lies from the first.
_SECOND_ODDS, _LEAST_GAP = 0.1, 0.25
# Fewer rows could not show one.
_LEAST_FOR_SECOND = 150
# The sds of the share before the second step and of its change, on the scale of log odds.
_SECOND_SDS = (1.5, 3.0)


class Findings(NamedTuple):
    """Of S sites. Each part is (S,), and all but the first are given that the site has a rule.

    Attributes:
        low: With `high`, the 95% interval of the `cutoff`.
        compliance: The jump in take-up.
    """

    probability: Floats
    cutoff: Floats
    low: Floats
    high: Floats
    compliance: Floats


class Start(NamedTuple):
    """What a round leaves to the next: the sites, (C, S, H) θ and (S, H) the probabilities."""

    sites: Sequence[Site]
    modes: Floats | None = None
    probability: Floats | None = None


@dataclass(frozen=True, eq=False)
class Posterior:
    """Over each site's hypotheses: a step at each of E edges, then the rises, and last no rule.

    Attributes:
        chances: (S, H) The prior probabilities.
    """

    sites: Sequence[Site]
    scope: Scope
    prior: Prior
    bins: Bins
    layout: Layout
    hypotheses: Hypotheses
    evidence: Evidence
    chances: Floats

    @classmethod
    def of(cls, start: Start, scope: Scope, prior: Prior) -> "Posterior":
        bins = Bins.of(start.sites, scope)
        layout, hypotheses = _hypotheses(bins, scope)
        real, modes = layout.width > 0, start.modes
        if modes is None:
            modes = prior.coefficients.mean[:, None, None] + np.zeros(real.shape)
        evidence = Evidence.of(bins, hypotheses, prior.coefficients, modes)
        chances = np.zeros(real.shape)
        own = chances if start.probability is None else start.probability
        chances[real] = prior.of(Layout._make(part[real] for part in layout), own[real])
        return cls(start.sites, scope, prior, bins, layout, hypotheses, evidence, chances)

    @cached_property
    def likelihood(self) -> Floats:
        log = np.where(self.chances > 0, self.evidence.log, -np.inf)
        return np.asarray(np.exp(log - log.max(axis=1, keepdims=True)))

    @cached_property
    def probability(self) -> Floats:
        joint = self.likelihood * self.chances
        return np.asarray(joint / joint.sum(axis=1, keepdims=True))

    def lesson(self) -> Lesson:
        real, evidence = self.layout.width > 0, self.evidence
        layout = Layout._make(part[real] for part in self.layout)
        within = np.tensordot(evidence.covariances, self.probability.astype(np.float32), 2)
        parts = self.likelihood[real], self.probability[real], evidence.modes[:, real]
        return Lesson(layout, *parts, within.astype(float))

    def next(self, *, only_large: bool = False) -> Start:
        """With finer bins wherever these are coarser than the doubt about the cutoff."""
        edges, sites = self.bins.edges, list(self.sites)
        # Among the steps alone, since a rise takes the mass of one that lies between two edges.
        steps = self._among(np.isfinite(self.layout.place))
        for one in np.flatnonzero((steps.max(axis=1) > _CROWDED) & (self.probability[:, -1] < 0.5)):
            if not only_large or sites[one].score.size > _LARGE:
                sites[one] = sites[one].finer(int(steps[one].argmax()), self.scope)
        size, others = max(one.edges.size for one in sites), np.arange(-_RISES - 1, 0)
        source = np.tile(np.append(np.zeros(size, int), others), (len(sites), 1))
        kept = np.zeros(source.shape)
        for place, site in enumerate(sites):
            source[place, : site.edges.size] = old = np.searchsorted(edges[place], site.edges)
            kept[place, : site.edges.size] = edges[place, old] == site.edges
        row = np.arange(len(sites))[:, None]
        return Start(
            sites, self.evidence.modes[:, row, source], kept * self.probability[row, source]
        )

    def by_kind(self) -> Floats:
        """(S, kinds) The likelihood of each. One that has no place in a site is like no rule."""
        own = self.layout.kind[..., None] == KINDS
        found = np.einsum("sh,shk->sk", self.likelihood * self.chances, own) / self.prior.kinds
        return np.asarray(np.where(own.any(axis=1), found, found[:, [NONE]]))

    def findings(self) -> Findings:
        edges, axis, is_rule = self.bins.edges, self.scope.axis, self.layout.kind == RULE
        given, row = self._among(is_rule), np.arange(len(edges))
        first, last = (np.argmax(given.cumsum(axis=1) >= tail, axis=1) for tail in (0.025, 0.975))
        # An edge stands for the places up to halfway to its neighbours.
        around = np.pad(np.fmax.accumulate(edges, axis=1), [(0, 0), (1, 1)], "edge")
        halfway = ((around[:, 1:] + around[:, :-1]) / 2).clip(*self.scope.interval)
        low = halfway[row, np.minimum(first, self._best)]
        high = halfway[row, np.maximum(last, self._best) + 1]
        if axis.step is not None:
            indices = [axis.indices_within(*ends) for ends in zip(low, high, strict=True)]
            low, high = axis.grid_value(np.transpose(indices))
        jump = (given * self.evidence.jumps(self.layout.centre)).sum(axis=1)
        probability = (self.probability * is_rule).sum(axis=1)
        return Findings(probability, edges[row, self._best], low, high, jump)

    def second_steps(self) -> Floats:
        """(2, S) The place and probability of a second step, in which the share treated changes.

        That takes in another rule, and the end of this one. It has the place of the drift in θ.
        """
        found = np.array([np.full(len(self.sites), np.nan), np.zeros(len(self.sites))])
        if not (some := np.flatnonzero(self.bins.rows.sum(axis=1) >= _LEAST_FOR_SECOND)).size:
            return found
        bins, best, row = self.bins.of_some(some), self._best[some, None], some[:, None]
        steps = self.hypotheses.exposure[some, :, : bins.edges.shape[1]]
        first = np.take_along_axis(steps, best[:, None], 2)
        hypotheses = Hypotheses(np.maximum(first, steps), np.minimum(first, steps))
        start = self.evidence.modes[:, row, best].repeat(steps.shape[2], axis=2)
        log = Evidence.of(bins, hypotheses, _with_second(self.prior.coefficients), start).log
        apart = bins.widths * (np.abs(bins.edge_z - self.layout.centre[row, best]) > _LEAST_GAP)
        log += np.log(_SECOND_ODDS * apart / bins.widths.sum(axis=1, keepdims=True) + 1e-99)
        odds = special.logsumexp(log, axis=1) - self.evidence.log[some].max(axis=1)
        found[:, some] = bins.edges[np.arange(some.size), log.argmax(axis=1)], special.expit(odds)
        return found

    def held_out(self) -> list[Floats]:
        """For each site, (3, n) `ByRow`'s parts for its rows, each by the other rows alone."""
        members = [site.members(self.scope) for site in self.sites]
        if self.sites[0].fold is None:
            log = self.evidence.without_one(self.bins, self.hypotheses)
            pairs = zip(self.sites, members, strict=True)
            cases = [site.treatment.astype(int) * log.shape[2] + member for site, member in pairs]
        else:
            cases = [np.asarray(site.fold) for site in self.sites]
            count = 1 + max(one.max() for one in cases)
            log = np.stack([self._without_fold(fold, members) for fold in range(count)], axis=1)
        cutoff, certainty, above = self._placed(log.reshape(len(cases), -1, log.shape[-1]))
        return [
            np.array([cutoff[site, case], certainty[site, case], above[site, case, member]])
            for site, (case, member) in enumerate(zip(cases, members, strict=True))
        ]

    def as_a_whole(self) -> Floats:
        """(2, S) The cutoff and its certainty by all the rows, for one of unknown treatment."""
        return np.array(self._placed(self.evidence.log[:, None])[:2])[..., 0]

    def _without_fold(self, fold: int, members: list[Ints]) -> Floats:
        rows, treated = np.empty((2, *self.bins.rows.shape))
        for place, (site, member) in enumerate(zip(self.sites, members, strict=True)):
            kept = site.fold != fold
            rows[place] = np.bincount(member, kept, rows.shape[1])
            treated[place] = np.bincount(member, kept * site.treatment, rows.shape[1])
        bins = self.bins._replace(rows=rows, treated=treated)
        return Evidence.of(bins, self.hypotheses, self.prior.coefficients, self.evidence.modes).log

    def _among(self, chosen: Bools) -> Floats:
        """(S, H) The posterior, given that one of these hypotheses holds."""
        log = np.where(chosen, self.evidence.log + self._log_chances, -np.inf)
        return np.asarray(special.softmax(log, axis=1))

    @cached_property
    def _log_chances(self) -> Floats:
        return np.log(
            self.chances, out=np.full(self.chances.shape, -np.inf), where=self.chances > 0
        )

    @cached_property
    def _best(self) -> Ints:
        """(S,) The edge that is expected to be nearest the cutoff."""
        given = self._among(self.layout.kind == RULE)[:, None, : self.bins.edges.shape[1]]
        return np.asarray((given @ self._nearness)[:, 0].argmax(axis=1))

    def _placed(self, log_evidence: Floats) -> tuple[Floats, Floats, Floats]:
        """From (S, cases, H): (S, cases) a cutoff and its certainty, and (S, cases, B) π.

        The cutoff is a posterior mean, which favours the main mode. The mode itself would leap
        between near ties as one row or another is left out, and add much noise.
        """
        size, axis = self.bins.edges.shape[1], self.scope.axis
        log = log_evidence + self._log_chances[:, None].astype(log_evidence.dtype)
        is_rule = (self.layout.kind == RULE)[:, None, :size]
        rules = special.softmax(log, axis=2)[..., :size] * is_rule
        weights = (rules * (rules @ self._nearness)).astype(float) + 1e-60 * is_rule
        weights /= weights.sum(axis=2, keepdims=True)
        edges, z = np.nan_to_num(self.bins.edges)[..., None], self.bins.edge_z[..., None]
        distance = np.abs(weights @ z - z.transpose(0, 2, 1)).astype(rules.dtype)
        certainty = (rules * np.exp(-distance / _TOLERANCE)).sum(axis=2)
        above = np.pad(rules.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
        above /= above[..., -1:] + 1e-30
        return on_grid((weights @ edges)[..., 0], axis), certainty, above

    @cached_property
    def _nearness(self) -> Floats:
        """(S, E, E) Of two places that are allowed: from 1 if they are the same, down to 0."""
        z = self.bins.edge_z.astype(np.float32)
        allowed = (self.layout.kind == RULE)[:, : z.shape[1]]
        near = np.exp(-np.abs(z[..., None] - z[:, None]) / _TOLERANCE)
        return np.asarray(near * (allowed[..., None] & allowed[:, None]))


def _with_second(prior: Normal) -> Normal:
    usual = scipy.linalg.block_diag(prior.covariance[:-2, :-2], np.diag(np.square(_SECOND_SDS)))
    return Normal(np.append(prior.mean[:-1], 0), usual)


def _hypotheses(bins: Bins, scope: Scope) -> tuple[Layout, Hypotheses]:
    (count, size), z = bins.edges.shape, bins.edge_z
    ranks = (np.arange(_RISES) + 0.5) / _RISES
    rises = np.tile(_RISE_SPREAD * special.ndtri(ranks), (count, 1))
    exposure = np.zeros((count, size + 1, size + _RISES + 1), np.float32)
    exposure[..., :size] = np.tri(size + 1, size, -1)
    exposure[..., size:-1] = special.expit((bins.z[..., None] - rises[:, None]) / _RISE_SCALE)
    if scope.treated_below:
        exposure[..., :-1] = 1 - exposure[..., :-1]
    others = np.ones((count, _RISES + 1), int)
    steps = np.where(within(bins.edges, scope.interval), RULE, BEYOND)
    kind = np.hstack([steps, others * ([RISE] * _RISES + [NONE])])
    layout = Layout(
        site=np.arange(count)[:, None] + 0 * kind,
        kind=kind,
        place=np.hstack([bins.edges, np.nan * others]),
        centre=np.hstack([z, rises, np.zeros((count, 1))]),
        width=np.hstack([bins.widths, np.gradient(rises, axis=1), others[:, :1]]),
    )
    distance = np.abs(
        bins.z[..., None].astype(np.float32) - layout.centre[:, None].astype(np.float32)
    )
    return layout, Hypotheses(exposure, distance)
