"""One simulated study, analysed by every estimator in the paper's tables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets import datasets
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model import feasible
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import CUTOFF, EFFECT, FIRST_STAGE, Estimand
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Model, Priors, Settings
from lotta_widgets.results.result import Result
from lotta_widgets.simulated import scenarios
from lotta_widgets.workflows import local_linear, plug_in, sampling
from lotta_widgets.workflows.local_linear import Interval

QUANTITIES = EFFECT, CUTOFF, FIRST_STAGE
SHARP_ESTIMATORS = ("known", "local_linear", "cubic")
FUZZY_ESTIMATORS = (
    "joint",
    "treatment",
    "cut",
    "known",
    "local_linear",
    "plug_in_constants",
    "plug_in_treatment",
)
# The paper leaves its simulated scores and outcomes unscaled.
_PRIORS = Priors(score_scale=1, outcome_scale=1)


@dataclass(frozen=True)
class Replication:
    """All that decides one replication's rows."""

    scenario: str
    n: int
    seed: int
    draws: int
    replication: int
    estimators: tuple[str, ...]


def run(task: Replication) -> list[dict[str, Any]]:
    """A row per estimator. One that fails keeps its row, with the reason in `note`."""
    analysis, rows = _Analysis(task), []
    for estimator in task.estimators:
        try:
            found, note = analysis.estimate(estimator)
        except LottaError as error:
            found, note = {}, reason(error)
        row = vars(task) | {"estimator": estimator}
        del row["estimators"]
        for one in QUANTITIES:
            columns = one.name, f"{one.name}_low", f"{one.name}_high"
            row |= dict(zip(columns, found.get(one, Interval()), strict=True))
        clipped = estimator not in SHARP_ESTIMATORS and analysis.clipped
        rows.append(row | {"clipped": clipped, "note": " ".join(note.split())})
    return rows


class _Analysis:
    """The fits of one study, each run once and only if needed."""

    def __init__(self, task: Replication) -> None:
        self._task = task
        seeds = np.random.SeedSequence([task.seed, task.replication]).generate_state(2)
        self._data_seed, self._fit_seed = map(int, seeds)
        self._fits: dict[str, Result] = {}
        self.clipped = False

    def estimate(self, estimator: str) -> tuple[dict[Estimand, Interval], str]:
        if estimator in ("joint", "cut", "known"):
            return _read(self._fit(estimator), QUANTITIES)
        if estimator in ESTIMATORS:
            return _read(self._following(estimator), QUANTITIES)
        if estimator == "treatment":
            # The cut model's cutoff and compliance are the treatment model's.
            return _read(self._fit("cut"), (CUTOFF, FIRST_STAGE))
        if estimator == "cubic":
            return {EFFECT: plug_in.global_cubic(self._design("known"), 0.0)}, ""
        if estimator == "local_linear":
            return self._local_linear(0.0), ""
        if estimator == "plug_in_constants":
            cutoff = plug_in.two_constants(self._design("joint"))
        else:
            cutoff = self._fit("cut").modal_cutoff
        return self._local_linear(cutoff) | {CUTOFF: Interval(cutoff)}, ""

    @cached_property
    def _study(self) -> Study:
        return datasets.scenario(self._task.scenario, n=self._task.n, seed=self._data_seed)

    def _settings(self, kind: str) -> Settings:
        common: dict[str, Any] = {
            "priors": _PRIORS,
            "draws": self._task.draws,
            "seed": self._fit_seed,
        }
        if kind == "known":
            return Settings(cutoff=0.0, **common)
        (low, high), (least, most) = scenarios.CUTOFF_INTERVAL, feasible.feasible_range(self._study)
        self.clipped = low < least or high > most
        model: Model = "cut" if kind == "cut" else "joint"
        return Settings(cutoff=(max(low, least), min(high, most)), model=model, **common)

    def _design(self, kind: str) -> Design:
        return prepare(self._study, self._settings(kind))

    def _fit(self, kind: str) -> Result:
        if kind not in self._fits:
            self._fits[kind] = sampling.finished(self._study, self._settings(kind))
        return self._fits[kind]

    def _following(self, curves: str) -> Result:
        if not self._study.record.facts.kind.has_first_stage:
            return sampling.finished(self._study, replace(self._settings("known"), curves=curves))
        if (found := self._fit("joint").by_estimator.get(ESTIMATORS[curves])) is None:
            raise LottaError(self._fit("joint").refusals[curves])
        return found

    def _local_linear(self, cutoff: float) -> dict[Estimand, Interval]:
        found = local_linear.effect_at(self._design("known"), cutoff)
        return {EFFECT: found.effect, FIRST_STAGE: found.first_stage}


def _read(fit: Result, wanted: tuple[Estimand, ...]) -> tuple[dict[Estimand, Interval], str]:
    found = {one: Interval.of(row) for one, row in fit.estimates().items() if one in wanted}
    return found, "; ".join(fit.draws.faults())
