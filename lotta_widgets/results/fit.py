"""The result of fitting LoTTA to a study."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.draws import Draws, Status
from lotta_widgets.model import arguments, feasible
from lotta_widgets.model.design import Design
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import bands, inference_data, summary


class Refit(Protocol):
    """Runs another fit, with some settings changed."""

    def __call__(self, study: Study, settings: Settings, **changes: Any) -> "Fit": ...


class Fit:
    """A posterior, with the study and settings that gave it. `fit` and `load` return one.

    Attributes:
        study: The data.
    """

    def __init__(self, study: Study, design: Design, draws: Draws, *, refit: Refit) -> None:
        self.study = study
        self.design = design
        self.draws = draws
        self._refit = refit

    @property
    def settings(self) -> Settings:
        """The settings, with the cutoff, model and seed that were really used."""
        return self.design.settings

    @property
    def n_rows(self) -> int:
        """How many rows lie within the trim."""
        return self.design.n_rows

    @property
    def status(self) -> Status:
        """`"sketch"` for a preview, `"partial"` while sampling, and then `"done"`."""
        return self.draws.status

    @cached_property
    def estimates(self) -> dict[str, summary.Estimate]:
        """The rows of `summary()` as named tuples, with dates as numbers of days."""
        return self._estimate(0.95)

    @property
    def modal_cutoff(self) -> float:
        """The most probable cutoff, or the known one, as a number."""
        return self.design.support.low if self.design.known else self.estimates["cutoff"].map

    @cached_property
    def idata(self) -> Any:
        """The draws for ArviZ, equally weighted and in the user's units."""
        return inference_data.build(self.design, self.draws, dates=self.study.axis.is_date)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """The estimates, with a row for each of effect, cutoff and compliance that is estimated."""
        return summary.table(self._estimate(arguments.fraction(prob, "prob")), self.study.axis)

    def bands(self, scores: Any, prob: float = 0.95) -> pd.DataFrame:
        """The curves' pointwise medians and equal-tailed intervals, with a row per score."""
        prob = arguments.fraction(prob, "prob")
        axis, limits = self.study.axis, self.design.limits
        given = list(scores) if arguments.is_sequence(scores) else [scores]
        places = np.array([axis.to_number(score, "score") for score in given], dtype=float)
        columns = {}
        names = {"treatment": "takeup"} | (
            {"outcome": "outcome"} if self.design.models_outcome else {}
        )
        for prefix, name in names.items():
            rows = bands.quantiles(self.design, self.draws.posterior, name, places, prob)
            columns |= dict(zip((f"{prefix}_{end}" for end in ("low", "median", "high")), rows))
        return pd.DataFrame(columns, index=pd.Index(given, name=self.study.score))

    def _estimate(self, prob: float) -> "dict[str, summary.Estimate]":
        return {
            name: summary.estimate(self.design, self.draws, name, prob)
            for name in self.design.estimands
        }
