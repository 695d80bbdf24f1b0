"""`Fit` and `Fits`, the public fronts of results. Each leads to the other, so they share a file."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lotta_widgets import transliteration
from lotta_widgets.common import arguments
from lotta_widgets.common.printing import printable_code, printable_table
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.draws import Status
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import (
    answers,
    binned,
    code,
    collection,
    destination,
    display,
    exports,
    inference_data,
    wording,
)
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.outputs.archive import container
from lotta_widgets.outputs.literals import plain
from lotta_widgets.outputs.tables.table import Table
from lotta_widgets.results import checks, compliers, contrasts, curves, summary
from lotta_widgets.results.checks import Check, across
from lotta_widgets.results.collection import Collection, Variations
from lotta_widgets.results.parts import Split, Subgroups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.verdict import Phrase
from lotta_widgets.workflows import checklist, parts, progress, questions, sampling
from lotta_widgets.workflows.cutoffs import Cutoffs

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

    #: The sweeps, pins and subgroups that an explorer saved with it.
    _saved_beside: Sequence[Variations] = ()
    _saved_split: Split | None = None

    def __init__(self, result: Result) -> None:
        self._result, self._extended = result.first or result, result
        #: As an explorer shows them, and saves them.
        self._answers: dict[questions.Question, Answer] = {}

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

    @property
    def cutoffs(self) -> Cutoffs | None:
        """In a fit of stacked groups, the cutoff of each: as it was found, or given."""
        register = Register.behind(self.study)
        return register and Cutoffs(register)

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

    def by(self, column: Any, bins: int | Sequence[float] | None = None) -> "Fits":
        """The effect in each subgroup, by flexible curves and all at this fit's cutoff.

        `Fits.contrast` gives their differences, and the check `groups_agree` tests whether all
        share one effect. A subgroup that is too small is listed in `failures`.

        Args:
            column: One of the study's `covariates`, `adjust`, `group` or `cluster`.
            bins: Cuts a number into so many equal groups, or at these edges. Each group takes in
                its lower edge.

        Raises:
            LottaError: If the column cannot split the study, or no subgroup can be fitted.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> list(fit.by("female")), list(fit.by("age", bins=[30, 40]))
            ([False, True], ['under 30', '30 to under 40', '40 and over'])
        """
        self._require_finished("split")
        return _warned(Fits(parts.subgroups(self._result, parts.split(self.study, column, bins))))

    def outcomes(self) -> "Fits":
        """The effect on the outcome and on each `secondary` one, by name and at this fit's cutoff.

        Each is by flexible curves, on all the rows that have it. Their `summary` has `joint_low`
        and `joint_high` too: intervals that hold for all the effects at once.

        Examples:
            >>> study = lw.datasets.cohort()
            >>> list(lw.fit(study, cutoff=140, horizon=5, seed=1).outcomes())
            ['years', 'pressure', 'fall']
        """
        self._require_finished("asked for its outcomes")
        return _warned(Fits(parts.outcomes(self._result)))

    def compliers(self, prob: float = 0.95) -> pd.DataFrame:
        """What the compliers at the cutoff are like, by flexible curves, as a summary.

        Its rows are their mean outcome, or risk, if `untreated` and if `treated`; the `effect`;
        for an outcome that cannot be negative, the `ratio` of the two; and then each covariate's
        mean. It warns of a risk that lies clearly outside 0 to 1, which contradicts the design.

        Raises:
            LottaError: For a dose or a kink, which have no compliers.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> list(fit.compliers().index)
            ['untreated', 'treated', 'effect', 'ratio', 'age', 'female']
        """
        self._require_finished("asked for its compliers")
        found = compliers.estimates(self._result, arguments.fraction(prob, "prob"))
        for doubt in (doubts := answers.doubts(self._result)):
            _warn(doubt.message)
        flag = wording.Caution("Doubtful: see checks()" * bool(doubts))
        caution = wording.caution(self._result)
        table = summary.table(found, self.study.axis)
        table.attrs = {  # for a journal's table
            "legend": f"For {self._result.kind.population}, by flexible curves. Each line is "
            f"estimated by itself. {wording.source(self.study)}".strip(),
            "caution": " ".join(
                [str(caution), *(Phrase.of(one.finding).on_screen for one in doubts)]
            ).strip(),
            "prob": float(prob),
        }
        return marked(table, caution if caution.flag else flag)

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

    def plot(
        self,
        name: str,
        ax: "Axes | None" = None,
        *,
        bins: int | tuple[int, int] | None = None,
        adjusted: bool = False,
    ) -> "Figure":
        """Draw a panel with matplotlib, on `ax` or on a new figure, and return the figure.

        A new figure is as wide as a journal's column, and the overview as its page.

        Args:
            name: `"takeup"`, `"outcome"`, `"score"`, `"cutoff"`, `"compliance"`, `"effect"`,
                `"effect_by_cutoff"`, the compliers' `"survival"` if times are censored, or
                `"overview"` for the explorer's first screen.
            ax: Where to draw.
            bins: How many bins each side of the cutoff has, or a pair for below and above.
            adjusted: Whether to show the outcome net of the covariates that the fit adjusts for.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.plot("takeup").savefig("takeup.png")
        """
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.plot(self._result, name, ax, bins, adjusted)

    def bins(
        self, name: str, bins: int | tuple[int, int] | None = None, *, adjusted: bool = False
    ) -> pd.DataFrame:
        """The points that `plot` draws for `"takeup"` or `"outcome"`, with the same options.

        Returns:
            A row per bin: its `side`, its `low`, `high` and mean `score`, its `rows`, and their
            weighted `mean` with its standard `error`, which allows for clusters. A bin of fewer
            than five observations is joined to its neighbour.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.bins("takeup", 2)["side"].tolist()
            ['below', 'below', 'above', 'above']
        """
        table = binned.table(self._result, name, bins, adjusted)
        return marked(table, wording.caution(self._result))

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
        """Write the summary to `.csv`, or a panel to `.png`, `.svg` or `.pdf`.

        To `.tex`, `.docx`, `.html` or `.md` it writes what `table` gives.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.export("estimates.tex")
            >>> fit.export("effect.pdf", "effect")
        """
        self._require_finished("exported")
        with destination.writing(path, self.study) as file:
            file.write(exports.content(self._result, Path(path), panel))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        tables: Mapping[str, pd.DataFrame | Table] | None = None,
    ) -> None:
        """Write a report for a reader: who was studied, the results, tests, limits and methods.

        Args:
            path: A `.docx` file for Word, or else one offline HTML page, which also has notes for
                the author. Neither holds rows of the data.
            tables: More tables by title: what `table` gave, or data frames such as `sweep`'s.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> fit.report("report.html")
        """
        with destination.writing(path, self.study) as file:
            file.write(self._report(destination.report_ending(path), tables or {}))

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

    def _report(
        self,
        suffix: str,
        tables: Mapping[str, pd.DataFrame | Table],
        varied: Sequence[Variations] = (),
        split: Split | None = None,
    ) -> bytes:
        self._require_finished("reported")
        from lotta_widgets.outputs.report import advice, contents, files  # slow to import

        varied = varied or self._saved_beside
        result, asked = self._extend(), questions.of(self._result, split or self._saved_split)
        more = list(filter(None, (questions.answer(self._result, one) for one in asked)))
        tests = checklist.run(result)
        document = contents.of_fit(result, tests, tables, varied, more)
        return files.content(document, advice.of_fit(result, tests), suffix)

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

    def report_html(
        self, tables: Mapping[str, pd.DataFrame], varied: Sequence[Variations] = ()
    ) -> str:
        return self._report(".html", tables, varied).decode()

    def run_second_fit(self, cancel: Event | None = None) -> None:
        self._extend(cancel)

    def fit_treatment_model(self, cancel: Event | None = None) -> None:
        self._extend_by(sampling.with_treatment_model, cancel)

    def known_checks(self) -> list[Check]:
        return checks.run(self._extended)

    def checklist(self) -> Checklist:
        return checklist.run(self._extended)


class Fits(Mapping[Any, Fit]):
    """Fits under labels, with one table, plot, report and file. `compare` and `validate` take it.

    Args:
        fits: Finished fits, of one study or of several. A label is a word or a number.

    Examples:
        >>> study = lw.datasets.clinic()
        >>> trims = {"wide": (50, 950), "narrow": (200, 500)}
        >>> fits = lw.Fits(
        ...     {name: lw.fit(study, cutoff=(300, 399), trim=trims[name], seed=1) for name in trims}
        ... )
        >>> fits.summary().xs("cutoff", level="quantity")["map"].to_dict()
        {'wide': 355.0, 'narrow': 355.0}
        >>> list(fits.effects().loc["wide"].index)
        ['paper', 'flexible']
        >>> fits.checks().loc["guideline", "status"]
        'warn'
        >>> fits.plot().savefig("forest.png")
        >>> fits.export("trims.csv")
        >>> "lw.Fits(" in fits.code()
        True
        >>> fits.report("trims.html")
        >>> fits.save("trims.lotta")
    """

    def __init__(self, fits: Mapping[Any, Fit] | Collection) -> None:
        saved = fits if isinstance(fits, Collection) else _gathered(fits)
        self._fits = {label: Fit(result) for label, result in saved.results.items()}
        self._collection = saved.answered({label: fit._result for label, fit in self.items()})
        self._latest = self._collection

    @property
    def study(self) -> Study:
        """The data of all the fits or, if they differ, of the first."""
        return self._collection.study

    @property
    def failures(self) -> dict[Any, str]:
        """For each label that could not be fitted, the reason."""
        return dict(self._collection.refusals)

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """The estimates by label and `quantity`, with the columns of `Fit.summary` and a `note`.

        A label that could not be fitted has one empty row, whose `note` says why. Subgroups and
        outcomes of a fuzzy design have the intention to treat too, as `jump`.
        """
        return printable_table(collection.table(self._collection, arguments.fraction(prob, "prob")))

    def effects(self, prob: float = 0.95) -> pd.DataFrame:
        """The effect by label and `curves`."""
        with_outcome = [fit for fit in self.values() if fit._result.design.models_outcome]
        for fit in with_outcome or self.values():
            fit.effects(prob)  # refuses a model without one, and runs any second fit
        return marked(collection.effects(self._extended, prob), collection.caution(self._extended))

    def contrast(self, a: Any, b: Any, prob: float = 0.95) -> pd.DataFrame:
        """The fit `a` less the fit `b`, as a summary of the `effect` and the intention to treat.

        Both are by flexible curves. It allows for the rows, clusters and cutoff that they share.
        Fits of unrelated tables are taken to share no rows, and the table's corner says so.

        Raises:
            LottaError: If either label has no flexible estimate.

        Examples:
            >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
            >>> list(fit.by("female").contrast(True, False).index)
            ['effect', 'jump']
        """
        found = contrasts.of(self._collection, a, b, arguments.fraction(prob, "prob"))
        table = summary.table(found.estimates, self.study.axis).rename_axis("quantity")
        others = self._collection.lead.estimator is not found.fits[0].estimator
        said = ["by flexible curves"] * others + ["taken as independent"] * found.assumed
        caution = max(map(wording.caution, found.fits))
        first, second = (self._collection.called(self._collection.find(one)) for one in (a, b))
        shared = "taken as independent" if found.assumed else "allowing for their correlation"
        table.attrs = {  # for a journal's table
            "heading": f"{first} − {second}",
            "legend": f"“{first}” less “{second}”, by flexible curves, {shared}. The mode of a "
            "difference need not be the difference of the modes.",
            "prob": float(prob),
            "caution": str(caution),
            "has_first_stage": found.fits[0].kind.has_first_stage,
        }
        return marked(table, caution if caution.flag else wording.Caution(", ".join(said)))

    def checks(self) -> pd.DataFrame:
        """Each of `Fit.checks`, by its worst verdict in any fit."""
        return printable_table(checks.table(across.run(self._extend())))

    def plot(self, name: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draw the forest plots side by side, or that of the effect or `"cutoff"` on `ax`."""
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.forests(self._collection, name, ax)

    def code(self) -> str:
        """Python that repeats these fits."""
        return printable_code(code.fits_script(self._collection))

    def export(self, path: str | os.PathLike[str], panel: str = "overview") -> None:
        """Write the estimates or a forest plot, in the formats of `Fit.export`."""
        with destination.writing(path, *self._studies) as file:
            file.write(exports.content(self._collection, Path(path), panel))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        tables: Mapping[str, pd.DataFrame | Table] | None = None,
    ) -> None:
        """Write a report, as `Fit.report` does: of all together, and then of each fit."""
        with destination.writing(path, *self._studies) as file:
            file.write(self._report(destination.report_ending(path), tables or {}))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the studies' columns and every fit to a file that `load` opens."""
        with destination.writing(path, *self._studies, saved_fit=True) as file:
            file.write(container.content(self._extended))

    def __getitem__(self, label: Any) -> Fit:
        if label not in self._fits and isinstance(self._collection, Subgroups):
            with suppress(LottaError):
                label = self._collection.find(label)
        if label not in self._fits and label in self.failures:
            raise KeyError(f"{label!r} could not be fitted. {self.failures[label]}")
        return self._fits[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return collection.page(self._collection, self._extended).as_text()

    def _repr_html_(self) -> str:
        return collection.page(self._collection, self._extended).as_html()

    @property
    def _studies(self) -> list[Study]:
        return [fit.study for fit in self.values()]

    @property
    def _extended(self) -> Collection:
        """With the second fits that have been run."""
        results = {label: fit._extended for label, fit in self.items()}
        if results != (latest := self._latest).results:
            latest = self._latest = self._collection.answered(results)
        return latest

    def _extend(self, cancel: Event | None = None) -> Collection:
        noun = f"{self._collection.noun}s"
        with progress.bar("Checking", noun, len(self), shown=cancel is None) as bar:
            for fit in self.values():
                fit._extend(cancel)
                bar.update()
        return self._extended

    def _report(
        self,
        suffix: str,
        tables: Mapping[str, pd.DataFrame | Table],
        varied: Mapping[Any, Sequence[Variations]] | None = None,
    ) -> bytes:
        from lotta_widgets.outputs.report import advice, contents, files  # slow to import

        fits = self._extend()
        checklists = {label: checklist.run(one) for label, one in fits.results.items()}
        varied = varied or {label: fit._saved_beside for label, fit in self.items()}
        document = contents.of_fits(fits, checklists, tables, varied)
        return files.content(document, advice.of_fits(fits, checklists), suffix)


def marked(table: pd.DataFrame, *cautions: wording.Caution) -> pd.DataFrame:
    """A table whose corner says so if its numbers are no result."""
    return printable_table(table.rename_axis(columns=max(cautions).flag or None))


def _warned(fits: Fits) -> Fits:
    if fits.failures:
        _warn(f"{listing(fits.failures)} could not be fitted: see `failures`.", depth=4)
    return fits


def _warn(words: str, depth: int = 3) -> None:
    warnings.warn(transliteration.for_streams(words, sys.stderr), stacklevel=depth)


def _gathered(fits: Any) -> Collection:
    if not isinstance(fits, Mapping) or not fits:
        raise LottaError(
            "Give the fits under their labels, as in Fits({'wide': one, 'narrow': other})."
        )
    for label, fit in fits.items():
        if not isinstance(plain(label), str | int | float) or plain(label) != label:
            raise LottaError(f"A label must be a word or a number, not {label!r}.")
        if not isinstance(fit, Fit) or fit.status != "done":
            raise LottaError(f"{label!r} is no finished fit. Use fit(), or the explorer's wait().")
    results = {plain(label): fit._extended for label, fit in fits.items()}
    asked = {label: one.settings for label, one in results.items()}
    return Collection(next(iter(results.values())).study, asked, results)
