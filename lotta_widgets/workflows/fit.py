"""`Fit`, and the function that samples one."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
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
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT
from lotta_widgets.model.settings import Cutoff, Model, Priors, Settings
from lotta_widgets.outputs import code, destination, display, exports, inference_data, wording
from lotta_widgets.outputs.archive import container
from lotta_widgets.results import checks, curves, summary
from lotta_widgets.results.checks import Check
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.workflows import checklist, sampling

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Fit:
    """A posterior, with the study and settings that gave it. `fit` and `load` return one.

    Its estimates, tables and figures never change. The second fits that `checks` and `effects`
    run are kept beside it, and only add to the checks that it prints.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.status, fit.n_rows, fit.settings.eta
        ('done', 6432, 0.2)
        >>> positive = fit.idata.posterior["effect"] > 0
        >>> round(float(positive.mean()), 2)  # the probability that therapy helps
        1.0
    """

    #: The sweeps and pins that an explorer saved with it.
    _saved_beside: Sequence[Variations] = ()

    def __init__(self, result: Result) -> None:
        self._result, self._extended = result.first or result, result

    @property
    def study(self) -> Study:
        """The data."""
        return self._result.study

    @property
    def settings(self) -> Settings:
        """The settings, with the cutoff, model and seed that were really used."""
        return self._result.settings

    @property
    def n_rows(self) -> int:
        """How many observations lie within the trim."""
        return self._result.design.n_rows

    @property
    def status(self) -> Status:
        """`"sketch"` for a preview, `"partial"` while sampling, and then `"done"`."""
        return self._result.status

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The rows of `summary()` as named tuples, with dates as numbers of days."""
        return {one.name: row for one, row in self._result.estimates().items()}

    @property
    def modal_cutoff(self) -> float:
        """The most probable cutoff, or the known one, as a number."""
        return self._result.modal_cutoff

    @cached_property
    def idata(self) -> Any:
        """The draws for ArviZ, equally weighted and in the user's units."""
        return inference_data.build(self._result)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """The estimates, with a row for each of `effect`, `cutoff` and `compliance`.

        The last is the first stage. One that this design does not estimate has no row.
        They follow the fit's `curves`. `map` is the posterior mode, and `hdi_low` to `hdi_high`
        the credible interval that holds `prob`: the shortest for LoTTA's parametric curves, and one
        with equal tails for flexible ones. Modes are noisier than medians, so compare by medians.

        Where the first stage may be zero, the data cannot bound a flexible effect. Its ends
        are then infinite, or the outcome's whole range; its `sd` is infinite, and it has no `mean`.

        Examples:
            >>> study = lw.datasets.clinic()
            >>> fit = lw.fit(study, cutoff=(300, 399), trim=(50, 950), draws=12_000, seed=1)
            >>> fit.summary().loc[["effect"], ["map", "hdi_low", "hdi_high"]].round(2)
                     map  hdi_low  hdi_high
            effect  0.51     0.28      0.78
        """
        estimates = self._result.estimates(arguments.fraction(prob, "prob"))
        return marked(summary.table(estimates, self.study.axis), wording.caution(self._result))

    def effects(self, prob: float = 0.95) -> pd.DataFrame:
        """The effect by each estimator, with the columns of `summary`.

        The index has `curves` (`paper`, where that model applies, and `flexible`) and `quantity`.
        That is `effect`, or `jump` for the outcome's own jump from the untreated side to the
        treated: the intention to treat. At a known cutoff, the first call on a fit of flexible
        curves fits the parametric ones too.

        Raises:
            LottaError: If the model leaves the outcome out.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.effects().xs("effect", level="quantity")["median"].round(2).to_dict()
            {'paper': 0.52, 'flexible': 0.56}
        """
        prob = arguments.fraction(prob, "prob")
        if not self._result.design.models_outcome:
            raise LottaError(
                "This fit leaves the outcome out, so it has no effect. Fit a study that has an "
                "outcome, with model='joint'."
            )
        fits = self._extend_by(sampling.with_estimators).by_estimator
        rows = {
            (estimator.name, one.name): fit.estimate(one, prob)
            for estimator, fit in fits.items()
            for one in (EFFECT, INTENTION_TO_TREAT)
        }
        index = pd.MultiIndex.from_tuples(list(rows), names=["curves", "quantity"])
        return marked(
            pd.DataFrame(list(rows.values()), index), *map(wording.caution, fits.values())
        )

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
        columns = curves.bands(self._result, places, prob)
        table = pd.DataFrame(columns, index=pd.Index(given, name=self.study.score))
        return marked(table, wording.caution(self._result))

    def checks(self) -> pd.DataFrame:
        """The checks, each with its `step`, `status` and `message`.

        The first call may run a second fit to compare with, of take-up alone or of the
        parametric curves. A saved file keeps that fit too.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> list(fit.checks().query("status == 'warn'").index)
            ['guideline']
        """
        return printable_table(checks.table(checks.run(self._extend())))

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

        return figures.plot(self._result, name, ax)

    def code(self) -> str:
        """Python that repeats this fit, from the study's file or else a frame called `data`.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> print(fit.code().splitlines()[-1])
            fit = lw.fit(study, cutoff=(300, 399), eta=0.2, trim=(50, 950), seed=1)
        """
        self._require_finished("exported")
        return printable_code(code.script(self._result))

    def export(self, path: str | os.PathLike[str], panel: str = "overview") -> None:
        """Write the estimates to `.csv` or `.tex`, or a panel to `.png`, `.svg` or `.pdf`.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.export("estimates.tex")
            >>> fit.export("effect.pdf", "effect")
        """
        self._require_finished("exported")
        with destination.writing(path, self.study) as file:
            file.write(exports.content(self._result, Path(path).suffix, panel))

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
            file.write(self._report(tables or {}).encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's columns, the settings and the draws to a file that `load` opens.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.save("clinic.lotta")
        """
        self._require_finished("saved")
        with destination.writing(path, self.study, saved_fit=True) as file:
            file.write(container.content(self._extended))

    def __repr__(self) -> str:
        return display.Page.of(self._result, self._extended).as_text()

    def _repr_html_(self) -> str:
        return display.Page.of(self._result, self._extended).as_html()

    def _extend(self, cancel: Event | None = None) -> Result:
        """The result with every second fit that the checks compare with."""
        self._extend_by(sampling.with_estimators, cancel)
        return self._extend_by(sampling.with_treatment_model, cancel)

    def _extend_by(self, step: Callable[..., Result], cancel: Event | None = None) -> Result:
        if (found := step(earlier := self._extended, cancel)) is not earlier:
            self._extended = found  # not otherwise, since another thread may have got further
        return found

    def _report(self, tables: Mapping[str, pd.DataFrame], varied: Sequence[Variations] = ()) -> str:
        self._require_finished("reported")
        from lotta_widgets.outputs import report  # matplotlib is slow to import

        varied = varied or self._saved_beside
        return report.render(self._extend(), checklist.run(self._extended), tables, varied)

    def _require_finished(self, action: str) -> None:
        if self.status != "done":
            raise LottaError(
                f"An unfinished fit cannot be {action}. Use fit(), or the explorer's wait()."
            )

    # The manual never listed these, but programs may use them.
    result = property(attrgetter("_result"))
    design = property(attrgetter("_result.design"))
    draws = property(attrgetter("_result.draws"))
    awaits_treatment_fit = property(attrgetter("_extended.awaits_treatment_fit"))
    awaits_second_fit = property(attrgetter("_extended.awaits_second_fit"))
    treatment_fit = property(lambda fit: (one := fit._extended.treatment_only) and Fit(one))
    report_html = _report

    def run_second_fit(self, cancel: Event | None = None) -> None:
        self._extend(cancel)

    def fit_treatment_model(self, cancel: Event | None = None) -> None:
        self._extend_by(sampling.with_treatment_model, cancel)

    def known_checks(self) -> list[Check]:
        return checks.run(self._extended)

    def checklist(self) -> Checklist:
        return checklist.run(self._extended)


def marked(table: pd.DataFrame, *cautions: wording.Caution) -> pd.DataFrame:
    """A table whose corner says so if its numbers are no result."""
    return printable_table(table.rename_axis(columns=max(cautions).flag or None))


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
    curves: str | None = None,
    donut: float = 0.0,
    **misspelt: Any,
) -> Fit:
    """Fit LoTTA, and return the finished fit.

    Args:
        study: The data.
        cutoff: A known cutoff, a `(low, high)` interval or a `CutoffPrior`. By default the
            whole feasible range or, in a sharp design, the study's guideline.
        eta: The smallest jump in take-up that counts as a cutoff. It is a floor under the
            first stage of the parametric curves, but not under that of flexible ones.
        trim: Keep only the rows whose score lies from `low` to `high`.
        model: `"joint"`; `"treatment"`, which leaves the outcome out, and is what a study
            without one gets; or `"cut"`, in which the outcome has no say in the cutoff.
        priors: The model's constants.
        draws: The least number of draws per chain. Sampling goes on, up to 16,000 per chain,
            until the effect and the first stage each have 400 effective draws and an R-hat
            of at most 1.01. If they never do, the fit warns, and says so wherever it shows.
        chains: How many chains to run.
        seed: One seed gives one result. The seed used is kept in the fit's `settings`.
        curves: The outcome model that `summary`, `idata`, `bands` and the panels follow:
            `"paper"` for LoTTA's parametric curves, or `"flexible"`. By default the former, unless
            there are clusters, weights, covariates to adjust for or a donut. Those need flexible
            curves, and take-up alone then locates the cutoff. `Fit.effects` gives both estimates.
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
    if caution := str(wording.caution(result)):
        warnings.warn(caution, stacklevel=2)
    return Fit(result)
