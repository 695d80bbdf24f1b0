"""`Fits`, and how to run many."""

import os
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.common.printing import printable_code, printable_table
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.outputs import code, collection, destination, exports
from lotta_widgets.outputs.archive import container
from lotta_widgets.outputs.literals import plain
from lotta_widgets.results import checks
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Collection, Variations
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import checklist, executors, progress, sampling
from lotta_widgets.workflows.fit import Fit, marked

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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

        A label that could not be fitted has one empty row, whose `note` says why.
        """
        return printable_table(collection.table(self._collection, arguments.fraction(prob, "prob")))

    def effects(self, prob: float = 0.95) -> pd.DataFrame:
        """The effect by label and `curves`."""
        with_outcome = [fit for fit in self.values() if fit._result.design.models_outcome]
        for fit in with_outcome or self.values():
            fit.effects(prob)  # refuses a model without one, and runs any second fit
        return marked(collection.effects(self._extended, prob), collection.caution(self._extended))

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
        """Write the estimates to `.csv` or `.tex`, or a plot to `.png`, `.svg` or `.pdf`."""
        with destination.writing(path, *self._studies) as file:
            file.write(exports.content(self._collection, Path(path).suffix, panel))

    def report(
        self, path: str | os.PathLike[str], *, tables: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        """Write one offline HTML file: the forest plots, the checks, each fit, and methods."""
        with destination.writing(path, *self._studies) as file:
            file.write(self._report(tables or {}).encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the studies' columns and every fit to a file that `load` opens."""
        with destination.writing(path, *self._studies, saved_fit=True) as file:
            file.write(container.content(self._extended))

    def __getitem__(self, label: Any) -> Fit:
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
        tables: Mapping[str, pd.DataFrame],
        varied: Mapping[Any, Sequence[Variations]] | None = None,
    ) -> str:
        from lotta_widgets.outputs import report  # matplotlib is slow to import

        fits = self._extend()
        checklists = {label: checklist.run(one) for label, one in fits.results.items()}
        varied = varied or {label: fit._saved_beside for label, fit in self.items()}
        return report.render_fits(fits, checklists, tables, varied)


def answers(
    plan: Collection, executor: Any = None
) -> Generator[tuple[Any, Result | str], None, None]:
    """Yield each label that is asked for with its fit or refusal."""
    labels = list(plan.asked)
    with closing(executors.results(partial(answer, plan, None), labels, executor)) as arrivals:
        for position, found in arrivals:
            assert found is not None
            yield labels[position], found


def answer(plan: Collection, cancel: Event | None, label: Any) -> Result | str | None:
    try:
        return sampling.run(plan.study_for(label), plan.asked[label], cancel)
    except LottaError as refusal:
        return reason(refusal)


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
