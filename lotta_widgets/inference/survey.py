"""Stages 2 to 5 for a batch of candidates: their bins, Gaussians and outcome evidence."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.inference import cells, evidence, whitening
from lotta_widgets.inference.candidates import Candidates
from lotta_widgets.inference.jit import in_parallel
from lotta_widgets.inference.outcome import Prior
from lotta_widgets.inference.points import MOST_BINS
from lotta_widgets.inference.rows import Rows
from lotta_widgets.model.arrays import Floats, Ints
from lotta_widgets.model.design import Design

_TREATMENT_BINS, _TREATMENT_CROWDING = 24, (1.7, 1.5)
_OUTCOME_BINS, _OUTCOME_CROWDING = 32, (1.3, 1.1)
# The error of a bin across a kink stays level if the bins grow as the cube root of the rows.
_ROWS_FOR_BASE_BINS = 4000


class Effort(NamedTuple):
    """How much care the approximations get. Less care costs effective draws, never truth.

    Attributes:
        treatment_bins: A factor on the number of bins.
        outcome_bins: Likewise.
        finalists: Outcome curves per side and draw, from which one pair is picked.
        tries: Proposals behind each finalist of a binary outcome.
        table_tries: Proposals behind each height of its evidence. With 0, Laplace's formula.
        stand_ins: About how many components NUTS sums over.
    """

    treatment_bins: int = 1
    outcome_bins: int = 1
    finalists: int = 1
    tries: int = 6
    table_tries: int = 0
    stand_ins: int = 12


@dataclass(frozen=True, eq=False)
class Survey:
    """What is known of some candidates, with a row for each. A part left out has no columns."""

    index: Ints
    cutoff: Floats
    treatment_bins: Floats
    components: Any
    outcome_bins: Floats
    windows: Any

    def __getitem__(self, rows: Any) -> "Survey":
        return Survey(*(getattr(self, part.name)[rows] for part in fields(self)))

    def merged(self, other: "Survey") -> "Survey":
        """Both surveys, in the candidates' order."""
        parts = ([getattr(one, part.name) for one in (self, other)] for part in fields(self))
        both = Survey(*map(np.concatenate, parts))
        return both[np.argsort(both.index)]

    @property
    def outcome_evidence(self) -> Floats:
        return np.asarray(self.windows["evidence"].sum(axis=1))

    @property
    def evidence(self) -> Floats:
        """The log likelihood of each candidate, with all else integrated out."""
        treatment = np.logaddexp.reduce(self.components["evidence"], axis=1)
        return np.asarray(treatment + self.outcome_evidence)


@dataclass(frozen=True, eq=False)
class Surveyor:
    """Surveys the candidates of one design."""

    design: Design
    rows: Rows
    candidates: Candidates
    effort: Effort

    def visit(self, index: Ints, known: Survey | None = None) -> Survey:
        """Survey candidates. Each starts from the Gaussians of its nearest `known` one."""
        design = self.design
        cutoff = design.score_scale.to_model(self.candidates.centre(index))
        no_bins = np.empty((index.size, 0, 0, 0))
        bins, components = no_bins, np.empty((index.size, 0), whitening.COMPONENT)
        if design.models_treatment:
            count = self._bin_count(_TREATMENT_BINS * self.effort.treatment_bins)
            split = self.candidates.split[index]
            bins = self.rows.treatment.around(cutoff, split, count, _TREATMENT_CROWDING)
            components = self._whiten(index, cutoff, bins, known)
        no_windows = np.empty((index.size, 0), evidence.WINDOWS)
        survey = Survey(index, cutoff, bins, components, no_bins, no_windows)
        return self.with_outcome(survey) if design.variant in ("joint", "sharp") else survey

    def with_outcome(self, survey: Survey) -> Survey:
        """Add the outcome's bins and evidence."""
        index, cutoff, tries = survey.index, survey.cutoff, self.effort.table_tries
        count = self._bin_count(_OUTCOME_BINS * self.effort.outcome_bins)
        bins = self.rows.outcome.around(
            cutoff, self.candidates.split[index], count, _OUTCOME_CROWDING
        )
        windows = np.zeros((index.size, 2), evidence.WINDOWS)
        limits, prior = self.design.model_limits, Prior.of(self.design)
        in_parallel(
            lambda some: evidence.tabulate(some, windows, cutoff, bins, limits, prior, tries),
            range(index.size),
        )
        return Survey(index, cutoff, survey.treatment_bins, survey.components, bins, windows)

    def _whiten(self, index: Ints, cutoff: Floats, bins: Floats, known: Survey | None) -> Any:
        if known is None:
            components = cells.first_guess(index.size, self.design.n_rows)
        else:
            nearest = np.searchsorted((known.index[1:] + known.index[:-1]) / 2, index)
            components = known.components[nearest]
        components["candidate"] = np.arange(index.size)[:, None]
        components["cutoff"] = cutoff[:, None]
        return cells.fitted(components, bins, self.design)

    def _bin_count(self, base: int) -> int:
        growth = max(self.design.n_rows / _ROWS_FOR_BASE_BINS, 1) ** (1 / 3)
        most = min(self.rows.distinct.size + 1, MOST_BINS)
        return 2 * (min(round(base * growth), most) // 2)
