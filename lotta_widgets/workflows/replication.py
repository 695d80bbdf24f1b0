"""One simulated study, analysed by every estimator in the paper's tables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets import datasets
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.model import feasible
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Model, Priors, Settings
from lotta_widgets.results.result import Result
from lotta_widgets.simulated import scenarios
from lotta_widgets.workflows import local_linear, plug_in, sampling
from lotta_widgets.workflows.local_linear import Interval

QUANTITIES = ("effect", "cutoff", "compliance")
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
#: Runs only when asked for, since it is not in the paper's tables.
FLEXIBLE = "flexible"
_USE_PRIOR = {*FUZZY_ESTIMATORS, FLEXIBLE} - set(SHARP_ESTIMATORS)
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
        for name in QUANTITIES:
            columns = name, f"{name}_low", f"{name}_high"
            row |= dict(zip(columns, found.get(name, Interval()), strict=True))
        clipped = estimator in _USE_PRIOR and analysis.clipped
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

    def estimate(self, estimator: str) -> tuple[dict[str, Interval], str]:
        if estimator in ("joint", "cut", "known"):
            return _read(self._fit(estimator), QUANTITIES)
        if estimator == FLEXIBLE:
            return _read(self._flexible(), QUANTITIES)
        if estimator == "treatment":
            # The cut model's cutoff and compliance are the treatment model's.
            return _read(self._fit("cut"), ("cutoff", "compliance"))
        if estimator == "cubic":
            return {"effect": plug_in.global_cubic(self._design("known"), 0.0)}, ""
        if estimator == "local_linear":
            return self._local_linear(0.0), ""
        if estimator == "plug_in_constants":
            cutoff = plug_in.two_constants(self._design("joint"))
        else:
            cutoff = self._fit("cut").modal_cutoff
        return self._local_linear(cutoff) | {"cutoff": Interval(cutoff)}, ""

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

    def _flexible(self) -> Result:
        if self._study.treatment is None:
            return sampling.finished(
                self._study, replace(self._settings("known"), curves="flexible")
            )
        if (found := self._fit("joint").other) is None:
            raise LottaError(self._fit("joint").no_flexible)
        return found

    def _local_linear(self, cutoff: float) -> dict[str, Interval]:
        found = local_linear.effect_at(self._design("known"), cutoff)
        return {"effect": found.effect, "compliance": found.compliance}


def _read(fit: Result, names: tuple[str, ...]) -> tuple[dict[str, Interval], str]:
    rows = {name: row for name, row in fit.estimates.items() if name in names}
    found = {name: Interval(row.map, row.hdi_low, row.hdi_high) for name, row in rows.items()}
    return found, "; ".join(fit.draws.faults())
