"""Stages 2 to 4 for a batch of candidates, which give each its marginal likelihood."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import in_parallel
from lotta_widgets.inference.s1_candidates import partition
from lotta_widgets.inference.s1_candidates.partition import Candidates
from lotta_widgets.inference.s2_binning import points, pooled
from lotta_widgets.inference.s2_binning.pooled import PooledRows
from lotta_widgets.inference.s3_marginal_likelihood import windows
from lotta_widgets.inference.s3_marginal_likelihood.outcome import Prior
from lotta_widgets.inference.s4_variational import gaussian, knot_cells
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI

_TREATMENT_BINS, _TREATMENT_CROWDING = 24, (1.7, 1.5)
_OUTCOME_BINS, _OUTCOME_CROWDING = 32, (1.3, 1.1)
# The error of a bin across a kink stays level if the bins grow as the cube root of the rows.
_ROWS_FOR_BASE_BINS = 4000


class Accuracy(NamedTuple):
    """How accurate the approximations are. Less accuracy costs effective draws, never truth.

    Attributes:
        treatment_bins: A factor on the number of bins.
        outcome_bins: Likewise.
        particles: Outcome curves per side and draw, from which one pair is picked.
        tries: Proposals behind each particle of a binary outcome.
        thorough: Whether its fit at every window has several starts.
        components: About how many components NUTS sums over.
    """

    treatment_bins: int = 1
    outcome_bins: int = 1
    particles: int = 1
    tries: int = 6
    thorough: bool = False
    components: int = 5

    @property
    def of_tables(self) -> tuple[int, int, bool]:
        """The part that stages 2 to 5 depend on."""
        return self.treatment_bins, self.outcome_bins, self.thorough


def worth_trying(design: Design, bins: Floats) -> Floats:
    """Rare events leave many of the outcome's points empty, and each try would visit them all.

    How many are left depends on the batch, so this is for a kernel, and not to be kept.
    """
    return points.compacted(bins) if design.family.likelihood == BERNOULLI else bins


@dataclass(frozen=True, eq=False)
class Approximation:
    """What is known of some candidates, with a row for each. A part left out has no columns."""

    index: Ints
    cutoff: Floats
    treatment_bins: Floats
    components: Any
    outcome_bins: Floats
    windows: Any

    def __getitem__(self, rows: Any) -> "Approximation":
        return Approximation(*(getattr(self, part.name)[rows] for part in fields(self)))

    def merged(self, other: "Approximation") -> "Approximation":
        """Both, in the candidates' order."""
        parts = ([getattr(one, part.name) for one in (self, other)] for part in fields(self))
        both = Approximation(*map(np.concatenate, parts))
        return both[np.argsort(both.index)]

    @property
    def outcome_log_marginal(self) -> Floats:
        return np.asarray(self.windows["log_marginal"].sum(axis=1))

    @property
    def log_marginal(self) -> Floats:
        """(candidates,) log(M_kL M_kR Σ_a exp ELBO_a): the likelihood, with all else summed out."""
        treatment = np.logaddexp.reduce(self.components["elbo"], axis=1)
        return np.asarray(treatment + self.outcome_log_marginal)


@dataclass(frozen=True, eq=False)
class Approximator:
    """Approximates the candidates of one design."""

    design: Design
    rows: PooledRows
    candidates: Candidates
    accuracy: Accuracy

    @classmethod
    def of(cls, design: Design, accuracy: Accuracy) -> "Approximator":
        rows = pooled.of(design)
        return cls(design, rows, partition.find(design, rows.distinct), accuracy)

    def visit(self, index: Ints) -> Approximation:
        """What a candidate gets depends on no other, nor on the order of the search."""
        visited, design = self.without_gaussians(index), self.design
        if not design.models_treatment:
            return visited
        guess = knot_cells.first_guess(visited.cutoff, visited.treatment_bins, design)
        return replace(visited, components=knot_cells.fitted(guess, visited.treatment_bins, design))

    def without_gaussians(self, index: Ints) -> Approximation:
        """Stages 2 and 3."""
        design = self.design
        cutoff = design.scaling.score.to_model(self.candidates.centre(index))
        no_bins = np.empty((index.size, 0, 0, 0))
        bins, components = no_bins, np.empty((index.size, 0), gaussian.COMPONENT)
        if design.models_treatment:
            count = self._bin_count(_TREATMENT_BINS * self.accuracy.treatment_bins, design.n_rows)
            split = self.candidates.split[index]
            bins = self.rows.treatment.around(cutoff, split, count, _TREATMENT_CROWDING)
        no_windows = np.empty((index.size, 0), windows.WINDOWS)
        visited = Approximation(index, cutoff, bins, components, no_bins, no_windows)
        return self.with_outcome(visited) if design.variant in ("joint", "sharp") else visited

    def with_outcome(self, visited: Approximation) -> Approximation:
        """Add the outcome's bins and marginal likelihood."""
        index, cutoff, thorough = visited.index, visited.cutoff, self.accuracy.thorough
        count = self._bin_count(_OUTCOME_BINS * self.accuracy.outcome_bins, self.rows.outcome_rows)
        # Where events are rare, a curve can shed all its height within a few rows of the cutoff.
        is_rare = self.rows.outcome_rows < self.design.n_rows
        near = min((self.rows.distinct.size // count).bit_length(), points.MOST_BINS - count)
        split = self.candidates.split[index]
        bins = self.rows.outcome.around(cutoff, split, count, _OUTCOME_CROWDING, near * is_rare)
        few = worth_trying(self.design, bins)
        table = np.zeros((index.size, 2), windows.WINDOWS)
        limits, prior = self.design.model_limits, Prior.of(self.design)
        in_parallel(
            lambda some: windows.tabulate(some, table, cutoff, few, limits, prior, thorough),
            range(index.size),
        )
        return Approximation(index, cutoff, visited.treatment_bins, visited.components, bins, table)

    def _bin_count(self, base: int, rows: int) -> int:
        growth = max(rows / _ROWS_FOR_BASE_BINS, 1) ** (1 / 3)
        most = min(self.rows.distinct.size + 1, points.MOST_BINS)
        return 2 * (min(round(base * growth), most) // 2)
