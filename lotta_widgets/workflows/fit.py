"""`Fit`, and the function that samples one."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Score
from lotta_widgets.common.options import among
from lotta_widgets.common.printing import printable_code, printable_table
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.draws import Status
from lotta_widgets.model.settings import CurveKind, Cutoff, Model, Priors, Settings
from lotta_widgets.outputs import code, destination, display, exports, inference_data, wording
from lotta_widgets.outputs.archive import container
from lotta_widgets.results import checks, curves, effects, summary
from lotta_widgets.results.checks import Check
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.variations import Variations
from lotta_widgets.workflows import checklist, sampling

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Fit:
    """A posterior, with the study and settings that gave it. `fit` and `load` return one.

    Attributes:
        study: The data.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.status, fit.n_rows, fit.settings.eta
        ('done', 6432, 0.2)
        >>> positive = fit.idata.posterior["effect"] > 0
        >>> round(float(positive.mean()), 2)  # the probability that therapy helps
        1.0
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        self.study, self.design, self.draws = result.study, result.design, result.draws
        self._checked: tuple[Result, list[Check]] | None = None
        self._checklist: Checklist | None = None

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

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The rows of `summary()` as named tuples, with dates as numbers of days."""
        return self.result.estimates

    @property
    def modal_cutoff(self) -> float:
        """The most probable cutoff, or the known one, as a number."""
        return self.result.modal_cutoff

    @cached_property
    def idata(self) -> Any:
        """The draws for ArviZ, equally weighted and in the user's units."""
        return inference_data.build(self.design, self.draws, dates=self.study.axis.is_date)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """The estimates, with a row for each of effect, cutoff and compliance that is estimated.

        They follow the fit's `curves`. `map` is the posterior mode, and `hdi_low` to `hdi_high`
        the credible interval that holds `prob`: the shortest for the paper's curves, and one with
        equal tails for flexible ones. Modes are noisier than medians, so compare fits by their
        medians.

        Where the jump in take-up may be zero, the data cannot bound a flexible effect. Its ends
        are then infinite, or the outcome's whole range; its `sd` is infinite, and it has no `mean`.

        Examples:
            >>> study = lw.datasets.clinic()
            >>> fit = lw.fit(study, cutoff=(300, 399), trim=(50, 950), draws=12_000, seed=1)
            >>> fit.summary().loc[["effect"], ["map", "hdi_low", "hdi_high"]].round(2)
                     map  hdi_low  hdi_high
            effect  0.51     0.28      0.78
        """
        estimates = summary.estimates(self.design, self.draws, arguments.fraction(prob, "prob"))
        return _marked(summary.table(estimates, self.study.axis), self.result)

    def effects(self, prob: float = 0.95) -> pd.DataFrame:
        """The effect under both outcome models, with the columns of `summary`.

        The index has `curves` (`paper`, where that model applies, and `flexible`) and `quantity`.
        That is `effect`, or `jump` for the outcome's own jump from the untreated side to the
        treated: the intention to treat. At a known cutoff, the first call on a fit of flexible
        curves fits the paper's too.

        Raises:
            LottaError: If the model leaves the outcome out.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.effects().xs("effect", level="quantity")["median"].round(2).to_dict()
            {'paper': 0.52, 'flexible': 0.56}
        """
        prob = arguments.fraction(prob, "prob")
        if not self.design.models_outcome:
            raise LottaError(
                "This fit leaves the outcome out, so it has no effect. Fit a study that has an "
                "outcome, with model='joint'."
            )
        self._fit_paper(None)
        return _marked(effects.table(self.result, prob), *self.result.by_curves.values())

    def bands(self, scores: Any, prob: float = 0.95) -> pd.DataFrame:
        """The curves' pointwise medians and equal-tailed intervals, with a row per score.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.bands([340, 370])["treatment_median"].round(2).to_dict()
            {340: 0.53, 370: 0.16}
        """
        prob = arguments.fraction(prob, "prob")
        given = list(scores) if arguments.is_sequence(scores) else [scores]
        places = np.array([self.study.axis.to_number(one, "score") for one in given], dtype=float)
        columns = curves.bands(self.design, self.draws, places, prob)
        return _marked(
            pd.DataFrame(columns, index=pd.Index(given, name=self.study.score)), self.result
        )

    def checks(self) -> pd.DataFrame:
        """The checks, each with its `step`, `status` and `message`.

        The first call may run a second fit to compare with, of take-up alone or of the paper's
        curves. That fit is kept.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> list(fit.checks().query("status == 'warn'").index)
            ['guideline']
        """
        self.run_second_fit()
        return printable_table(checks.table(self.known_checks()))

    def plot(self, name: str, ax: "Axes | None" = None) -> "Figure":
        """Draw a panel with matplotlib, on `ax` or on a new figure, and return the figure.

        Args:
            name: `"takeup"`, `"outcome"`, `"score"`, `"cutoff"`, `"compliance"`, `"effect"`,
                `"effect_by_cutoff"`, or `"overview"` for the explorer's first screen.
            ax: Where to draw.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.plot("takeup").savefig("takeup.png")
        """
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.plot(self.result, name, ax)

    def code(self) -> str:
        """Python that repeats this fit, from the study's file or else a frame called `data`.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> print(fit.code().splitlines()[-1])
            fit = lw.fit(study, cutoff=(300, 399), eta=0.2, trim=(50, 950), seed=1)
        """
        self._require_finished("exported")
        return printable_code(code.script(self.result))

    def export(self, path: str | os.PathLike[str], panel: str = "overview") -> None:
        """Write the estimates to `.csv` or `.tex`, or a panel to `.png`, `.svg` or `.pdf`.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.export("estimates.tex")
            >>> fit.export("effect.pdf", "effect")
        """
        self._require_finished("exported")
        with destination.writing(path, self.study) as file:
            file.write(exports.content(self.result, Path(path).suffix.lower().lstrip("."), panel))

    def report(
        self, path: str | os.PathLike[str], *, tables: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        """Write one offline HTML file with the figures, estimates, checks, validation and methods.

        Args:
            path: Where to write it. It holds no rows of the data.
            tables: More tables by title, such as those of `sweep` and `compare`.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.report("report.html")
        """
        with destination.writing(path, self.study) as file:
            file.write(self.report_html(tables or {}).encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's columns, the settings and the draws to a file that `load` opens.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.save("clinic.lotta")
        """
        self._require_finished("saved")
        with destination.writing(path, self.study, saved_fit=True) as file:
            container.write(self.result, file)

    def __repr__(self) -> str:
        return display.as_text(self.result, self.known_checks())

    def _repr_html_(self) -> str:
        return display.as_html(self.result, self.known_checks())

    def report_html(
        self, tables: Mapping[str, pd.DataFrame], varied: Sequence[Variations] = ()
    ) -> str:
        self._require_finished("reported")
        from lotta_widgets.outputs import report  # matplotlib is slow to import

        self.run_second_fit()
        return report.render(self.result, self.known_checks(), self.checklist(), tables, varied)

    def checklist(self) -> Checklist:
        """What `validate` gives as a table, with its pictures."""
        self._checklist = self._checklist or checklist.run(self.result)
        return self._checklist

    def known_checks(self) -> list[Check]:
        """The checks as far as they go without another fit."""
        result = self.result  # another thread may add the second fit meanwhile
        if self._checked is None or self._checked[0] is not result:
            self._checked = result, checks.run(result)
        return self._checked[1]

    @property
    def treatment_fit(self) -> "Fit | None":
        """The fit of take-up alone, once `checks` has run it."""
        return Fit(self.result.treatment_only) if self.result.treatment_only else None

    @property
    def awaits_treatment_fit(self) -> bool:
        """Whether `models_agree` applies, and lacks its second fit."""
        comparable = self.design.variant == "joint" and not self.design.known
        return comparable and self.status == "done" and self.result.treatment_only is None

    def fit_treatment_model(self, cancel: Event | None = None) -> None:
        if self.awaits_treatment_fit:
            alone = sampling.run(self.study, replace(self.settings, model="treatment"), cancel)
            if alone is not None:
                self.result = replace(self.result, treatment_only=alone)

    @property
    def awaits_second_fit(self) -> bool:
        """Whether a check lacks the fit that it compares with."""
        return self.awaits_treatment_fit or self.result.awaits_paper

    def run_second_fit(self, cancel: Event | None = None) -> None:
        self._fit_paper(cancel)
        self.fit_treatment_model(cancel)

    def _fit_paper(self, cancel: Event | None) -> None:
        if self.result.awaits_paper:
            self.result = replace(self.result, sampled=sampling.sample(self.design, cancel))

    def _require_finished(self, action: str) -> None:
        if self.status != "done":
            raise LottaError(
                f"An unfinished fit cannot be {action}. Use fit(), or the explorer's wait()."
            )


def _marked(table: pd.DataFrame, *results: Result) -> pd.DataFrame:
    """A table whose corner says so if its numbers are no result."""
    caution = max(map(wording.caution, results))
    return printable_table(table.rename_axis(columns=caution.partition(":")[0] or None))


def fit(
    study: Study,
    *,
    cutoff: Cutoff = None,
    eta: float = 0.2,
    trim: tuple[Score, Score] | None = None,
    model: Model = "joint",
    priors: Priors | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: int | None = None,
    curves: CurveKind | None = None,
    donut: float = 0.0,
    **misspelt: Any,
) -> Fit:
    """Fit LoTTA, and return the finished fit.

    Args:
        study: The data.
        cutoff: A known cutoff, a `(low, high)` interval or a `CutoffPrior`. By default the
            whole feasible range or, in a sharp design, the study's guideline.
        eta: The smallest jump in take-up that counts as a cutoff. It is a floor under the
            compliance of the paper's curves, but not under that of flexible ones.
        trim: Keep only the rows whose score lies from `low` to `high`.
        model: `"joint"`; `"treatment"`, which leaves the outcome out, and is what a study
            without one gets; or `"cut"`, in which the outcome has no say in the cutoff.
        priors: The model's constants.
        draws: The least number of draws per chain. Sampling goes on, up to 16,000 per chain,
            until the effect and the compliance each have 400 effective draws and an R-hat
            of at most 1.01. If they never do, the fit warns, and says so wherever it shows.
        chains: How many chains to run.
        seed: One seed gives one result. The seed used is kept in the fit's `settings`.
        curves: The outcome model that `summary`, `idata`, `bands` and the panels follow:
            `"paper"` or `"flexible"`. By default the paper's, unless the study has clusters,
            weights or covariates to adjust for, or there is a donut. Those need flexible curves,
            and take-up alone then locates the cutoff. `Fit.effects` gives both estimates.
        donut: Leave out of the flexible curves the rows that are nearer the cutoff than this,
            in the score's units, or in days.
        **misspelt: Refused, with the nearest right name.

    Raises:
        LottaError: If the settings do not suit the study.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.summary()["median"].round(2).to_dict()
        {'effect': 0.52, 'cutoff': 355.0, 'compliance': 0.36}
    """
    settings = Settings.from_keywords(**among(locals(), Settings), **misspelt)
    result = sampling.finished(study, settings, show_progress=True)
    if faults := result.draws.faults():
        warnings.warn(f"Do not rely on this fit: {'; '.join(faults)}.", stacklevel=2)
    return Fit(result)
