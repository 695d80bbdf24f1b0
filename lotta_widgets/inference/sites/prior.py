"""What the sites teach each other: how common rules are, where they lie, and how take-up runs.

This is empirical Bayes. Each round raises the sites' joint marginal likelihood, with the vague
prior counted as a few more sites, so that a handful of sites teach little.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import scipy  # its linalg loads on first use, so that other fits do not wait for it
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.sites.evidence import VAGUE, Normal

#: The kinds of hypothesis. `BEYOND` is a step outside the cutoff's interval.
KINDS = NONE, RISE, BEYOND, RULE = range(4)
# How many sites the vague prior counts for: in the kinds, the places, and θ's covariance.
_FOR_KINDS, _FOR_PLACES, _FOR_COVARIANCE = np.array([1.0, 0.2, 0.1, 1.0]), 3.0, 3.0
# And in θ's mean. More for a rule's own part, or rules would fade until all sites had one.
_FOR_MEAN = np.array([*[0.5] * (VAGUE.mean.size - 2), 5, 100])
_VAGUE_SPREAD, _MOST_SHARED, _LEAST_INFORMED = 1.2, 0.95, 0.15
_ITERATIONS, _SHARES = 12, 24


class Layout(NamedTuple):
    """Where the hypotheses of some sites lie. All parts have one shape.

    Attributes:
        site: The number of its site, from 0.
        place: A step's cutoff, in the score's units.
        centre: Its position, or that of a rise.
        width: The stretch of positions that it stands for. It is 0 where a site is filled up.
    """

    site: Ints
    kind: Ints
    place: Floats
    centre: Floats
    width: Floats


class Lesson(NamedTuple):
    """What S sites have to teach, by their N hypotheses.

    Attributes:
        likelihood: (N,) Relative to the best of each site.
        probability: (N,) Under the prior that they were fitted with.
        modes: (C, N) Of θ.
        within: (C, C) The sum over the sites of θ's covariance within a hypothesis.
    """

    layout: Layout
    likelihood: Floats
    probability: Floats
    modes: Floats
    within: Floats

    @classmethod
    def of_all(cls, lessons: Sequence["Lesson"]) -> "Lesson":
        layouts, *parts, within = zip(*lessons, strict=True)
        before = np.cumsum([0, *(one.site[-1] + 1 for one in layouts)])
        renumbered = (
            one._replace(site=one.site + n) for one, n in zip(layouts, before, strict=False)
        )
        layout = Layout._make(map(np.concatenate, zip(*renumbered, strict=True)))
        return cls._make([layout, *(np.hstack(part) for part in parts), np.sum(within, axis=0)])


class Places(NamedTuple):
    """Cutoffs in order, and how many sites are expected to have a rule at each."""

    place: Floats = np.empty(0)
    sites: Floats = np.empty(0)

    @classmethod
    def of(cls, layout: Layout, probability: Floats) -> "Places":
        place, member = np.unique(layout.place[layout.kind == RULE], return_inverse=True)
        return cls(place, np.bincount(member, probability[layout.kind == RULE]).astype(float))

    def popularity(self, layout: Layout, own: Floats) -> tuple[Floats, Floats]:
        """(2, N) The other sites' share of rules at each place, and the share that none has.

        `own` is what each hypothesis gave to these counts: a site is no evidence for itself.
        """
        found, is_rule = np.searchsorted(self.place, layout.place), layout.kind == RULE
        at = np.append(self.sites, 0)[found] * (
            np.append(self.place, np.nan)[found] == layout.place
        )
        others = self.sites.sum() - np.bincount(layout.site, own * is_rule)[layout.site]
        total = others.clip(0) + _FOR_PLACES
        return (at - own).clip(0) * is_rule / total, _FOR_PLACES / total


@dataclass(frozen=True, eq=False)
class Prior:
    """A cutoff is either one that other sites use, or lies near some position in its own site.

    Attributes:
        kinds: The probability of each kind of hypothesis.
        shared: That of a cutoff being one of the `places`.
        centre: The mean position of the others.
        spread: And their sd.
    """

    coefficients: Normal = VAGUE
    kinds: Floats = field(default_factory=lambda: _FOR_KINDS / _FOR_KINDS.sum())
    places: Places = field(default_factory=Places)
    shared: float = 0.5
    centre: float = 0.0
    spread: float = _VAGUE_SPREAD

    def of(self, layout: Layout, own: Floats) -> Floats:
        """(N,) The probability of each hypothesis. `own` is as for `Places.popularity`."""
        return np.asarray(np.add(*self._parts(layout, *self.places.popularity(layout, own))))

    def taught(self, lesson: Lesson) -> "Prior":
        """After one more round: first all that needs no new evidence, and then θ."""
        layout, site = lesson.layout, lesson.layout.site
        is_placed = np.isin(layout.kind, [RISE, RULE])
        new = replace(self, places=Places.of(layout, lesson.probability))
        popularity = new.places.popularity(layout, lesson.probability)
        for _ in range(_ITERATIONS):  # of expectation and maximisation
            parts = np.array(new._parts(layout, *popularity)) * lesson.likelihood
            shared, alone = parts / np.bincount(site, parts.sum(axis=0))[site]
            kinds = np.bincount(layout.kind, shared + alone, len(KINDS)) + _FOR_KINDS
            weight = alone * is_placed
            centre = weight @ layout.centre / (total := weight.sum() + _FOR_PLACES)
            squares = weight @ (layout.centre - centre) ** 2 + _FOR_PLACES * _VAGUE_SPREAD**2
            new = replace(
                new,
                kinds=kinds / kinds.sum(),
                shared=min((shared.sum() + 0.5) / kinds[RULE], _MOST_SHARED),
                centre=centre,
                spread=np.sqrt(squares / total),
            )
        return replace(new, coefficients=_coefficients(self.coefficients, lesson, shared + alone))

    def _parts(self, layout: Layout, popular: Floats, unused: Floats) -> tuple[Floats, Floats]:
        """The probability through the shared places, and that through the position."""
        is_rule = layout.kind == RULE
        vague = np.exp(-0.5 * (layout.centre / _VAGUE_SPREAD) ** 2) / _VAGUE_SPREAD + 0.02
        learnt = np.exp(-0.5 * ((layout.centre - self.centre) / self.spread) ** 2) / self.spread
        density = layout.width * np.where(
            layout.kind == BEYOND, vague, 0.95 * learnt + 0.05 * vague
        )
        group = len(KINDS) * layout.site + layout.kind
        density /= np.bincount(group, density)[group]
        alone = np.where(is_rule, 1 - self.shared * (1 - unused), 1) * density
        return self.kinds[RULE] * self.shared * popular, self.kinds[layout.kind] * alone


def _coefficients(old: Normal, lesson: Lesson, probability: Floats) -> Normal:
    """MacKay's (1992) update, which needs far fewer rounds than EM does.

    Along each direction, the sites' scatter is divided by how much of θ their rows determine.
    """
    site = lesson.layout.site
    means = np.array([np.bincount(site, probability * row) for row in lesson.modes])
    between, count = lesson.modes - means[:, site], means.shape[1]
    doubt = (lesson.within + between * probability @ between.T) / count
    undetermined, whiten = scipy.linalg.eigh(doubt, old.covariance)
    back, informed = np.linalg.inv(whiten), count * (1 - undetermined).clip(_LEAST_INFORMED)
    offsets = (means.T - old.mean) @ whiten
    hold = back @ (_FOR_MEAN * np.linalg.inv(VAGUE.covariance)) @ back.T
    pull = offsets.sum(axis=0) + hold @ ((VAGUE.mean - old.mean) @ whiten)
    shift = np.linalg.solve(np.diag(informed) + hold, pull)
    offsets -= offsets.mean(axis=0)
    # Where the rows determine less than was assumed, the old covariance stands for the rest.
    kept = np.diag(informed - count * (1 - undetermined).clip(0))
    scatter = offsets.T @ offsets + kept + _FOR_COVARIANCE * whiten.T @ VAGUE.covariance @ whiten
    root = np.sqrt(informed + _FOR_COVARIANCE)
    return Normal(old.mean + shift @ back, back.T @ (scatter / np.outer(root, root)) @ back)


def log_odds_of_rules(by_kind: Floats) -> float:
    """That any site has a rule, from (sites, kinds) the likelihood of each kind of hypothesis.

    The share of sites with one is averaged over, evenly on a log scale. So is the share of the
    rest that have a rise, and that with a step beyond the interval, each of which may also be 0.
    """
    shares = np.geomspace(0.5 / len(by_kind), 0.99, _SHARES)
    none, rise, beyond, rule = by_kind.clip(1e-200).T
    levels = np.append(0, shares[1::2])
    weights = np.append(0.5, np.full(levels.size - 1, 0.5 / (levels.size - 1)))
    logs = np.empty((1 + _SHARES, levels.size, levels.size))
    others = none + levels[:, None] * (rise - none)
    others = others + levels[:, None, None] * (beyond - others)
    for place, share in enumerate([0, *shares]):
        logs[place] = np.log((1 - share) * others + share * rule).sum(axis=2)
    marginal = special.logsumexp(logs, axis=(1, 2), b=np.outer(weights, weights))
    return float(special.logsumexp(marginal[1:]) - np.log(_SHARES) - marginal[0])
