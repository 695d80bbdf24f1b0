"""Fit each of a study's groups by itself, and pool their effects."""

import os
import secrets
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, Any

import pandas as pd

from lotta_widgets import transliteration
from lotta_widgets.common import arguments
from lotta_widgets.common.printing import printable_code, printable_table
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.data.roles import groups
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.model.preparation import check_scores, require_study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import code, destination
from lotta_widgets.outputs import groups as shown
from lotta_widgets.outputs.archive import container
from lotta_widgets.results.checks import Check
from lotta_widgets.results.checks import groups as group_checks
from lotta_widgets.results.checks import table as checks_table
from lotta_widgets.results.groups import ALL, Groups
from lotta_widgets.results.panels import forest
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import executors, progress, sampling
from lotta_widgets.workflows.fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BY_GROUP = ("cutoff", "trim")


class GroupFits(Mapping[Any, Fit]):
    """A mapping from each group that could be fitted to its `Fit`. `fit_groups` returns one.

    Attributes:
        study: The data of all groups.

    Examples:
        >>> rows = lw.datasets.clinic().data
        >>> study = lw.Study(
        ...     rows, score="cd4", treatment="art", outcome="retained", group="female"
        ... )
        >>> fits = lw.fit_groups(study, cutoff=(300, 399), seed=1)
        >>> list(fits), fits.failures
        ([0, 1], {})
        >>> fits[1].modal_cutoff
        355.0
        >>> fits.effects()["median"].loc["all"].round(2).to_dict()
        {'paper': 0.54, 'flexible': 0.55}
        >>> fits.checks().loc["groups_agree", "status"]
        'ok'
        >>> fits.plot().savefig("forest.png")
        >>> list(fits.summary().index.unique("group"))
        [0, 1, 'all']
        >>> "lw.fit_groups(" in fits.code()
        True
        >>> fits.report("by-sex.html")
        >>> fits.save("by-sex.lotta")
    """

    def __init__(self, saved: Groups) -> None:
        self._groups, self.study = saved, saved.study
        self._fits = {label: Fit(result) for label, result in saved.results.items()}

    @property
    def failures(self) -> dict[Any, str]:
        """For each group that could not be fitted, the reason."""
        return dict(self._groups.refusals)

    @property
    def result(self) -> Groups:
        """With any second fits that the groups have gained."""
        results = {label: fit.result for label, fit in self._fits.items()}
        if results != self._groups.results:
            self._groups = replace(self._groups, results=results)
        return self._groups

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """The estimates by `group` and `quantity`, with the columns of `Fit.summary` and a `note`.

        The group `"all"` has the effect pooled over every group's compliers. A group that could
        not be fitted has one empty row, whose `note` says why.
        """
        return printable_table(shown.table(self.result, arguments.fraction(prob, "prob")))

    def effects(self, prob: float = 0.95) -> pd.DataFrame:
        """The effect under both outcome models, by `group` and `curves`."""
        for fit in self.values():
            fit.effects(prob)  # refuses a model without one, and fits the paper's curves if need be
        table = shown.effects(self.result, prob)
        corner = shown.caution(self.result).partition(":")[0] or None
        return printable_table(table.rename_axis(columns=corner))

    def checks(self) -> pd.DataFrame:
        """`groups_fitted`, `groups_agree`, and each of `Fit.checks` by its worst in any group."""
        self.run_second_fits()
        return printable_table(checks_table(self.known_checks()))

    def plot(self, name: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draw the forest plots side by side, or that of `"effect"` or `"cutoff"` on `ax`."""
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        plots, axis, caution = (
            forest.plots(self.result),
            self.study.axis,
            shown.caution(self.result),
        )
        if name is None and ax is None:
            return figures.side_by_side(list(plots.values()), axis, caution)
        if (name := name or next(iter(plots))) not in plots:
            raise LottaError(f"There is no plot {name!r}. Choose from {listing(plots, 'or')}.")
        return figures.draw(plots[name], axis, ax, caution)

    def code(self) -> str:
        """Python that repeats these fits."""
        return printable_code(code.groups_script(self.result))

    def report(
        self, path: str | os.PathLike[str], *, tables: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        """Write one offline HTML file: the forest plots, the checks, each group, and methods."""
        with destination.writing(path, self.study) as file:
            file.write(self.report_html(tables or {}).encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's columns and every group's fit to a file that `load` opens."""
        with destination.writing(path, self.study, saved_fit=True) as file:
            container.write(self.result, file)

    def __getitem__(self, label: Any) -> Fit:
        if label in self._groups.refusals:
            raise KeyError(f"{label!r} could not be fitted. {self._groups.refusals[label]}")
        return self._fits[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return shown.as_text(self.result, self.known_checks())

    def _repr_html_(self) -> str:
        return shown.as_html(self.result, self.known_checks())

    def report_html(self, tables: Mapping[str, pd.DataFrame]) -> str:
        from lotta_widgets.outputs import report  # matplotlib is slow to import

        self.run_second_fits()
        checklists = {label: fit.checklist() for label, fit in self.items()}
        own = {label: fit.known_checks() for label, fit in self.items()}
        return report.render_groups(self.result, own, checklists, tables)

    def known_checks(self) -> list[Check]:
        """The checks as far as they go without other fits."""
        own = {label: fit.known_checks() for label, fit in self.items()}
        return group_checks.run(self.result, own)

    def run_second_fits(self, cancel: Event | None = None) -> None:
        with progress.bar("Checking", "groups", len(self), shown=cancel is None) as bar:
            for fit in self.values():
                fit.run_second_fit(cancel)
                bar.update()


def fit_groups(
    study: Study, *, cutoff: Any = None, executor: Any = None, **settings: Any
) -> GroupFits:
    """Find each group's own cutoff and effect, and pool the effects.

    All groups share one seed, so the result does not depend on the executor. One that cannot be
    fitted is listed with the reason, and the rest go on.

    Args:
        study: Data whose `group` is named.
        cutoff: As for `fit`, or a mapping from every group to its own.
        executor: Any `concurrent.futures` executor, or a Dask client.
        **settings: The other settings, as for `fit`. `trim` may be a mapping too.

    Raises:
        LottaError: If the settings suit no group.

    Examples:
        >>> rows = lw.datasets.clinic().data
        >>> study = lw.Study(
        ...     rows, score="cd4", treatment="art", outcome="retained", group="female"
        ... )
        >>> fits = lw.fit_groups(study, cutoff=(300, 399), seed=1)
        >>> fits.summary().loc[("all", "effect"), "median"].round(2).item()
        0.54
    """
    asked = plan(study, settings | {"cutoff": cutoff})
    with progress.bar("Fitting", "groups", len(asked)) as bar:
        fits = run(study, asked, bar.update, executor)
    assert fits is not None
    left_out = f"{listing(fits.failures)} could not be fitted: see `failures`." * bool(
        fits.failures
    )
    for warning in filter(None, [shown.caution(fits.result), left_out]):
        warnings.warn(transliteration.for_streams(warning, sys.stderr), stacklevel=2)
    return fits


def plan(study: Study, keywords: Mapping[str, Any]) -> dict[Label, Settings]:
    """Each group's settings. What could suit none of them is refused at once."""
    require_study(study)
    if study.group is None:
        raise LottaError("This study has no groups. Name them with Study(..., group=...).")
    if ALL in study.groups:
        raise LottaError(f"A group is called {ALL!r}, as the pooled effect is. Rename that group.")
    common, own = dict(keywords), {label: dict[str, Any]() for label in study.groups}
    if common.get("seed") is None:
        common["seed"] = secrets.randbelow(2**31)
    for name in _BY_GROUP:
        if isinstance(common.get(name), Mapping | pd.Series):
            for label, value in common.pop(name).items():
                own[groups.find(study.groups, label)][name] = value
            if lacking := [label for label in own if name not in own[label]]:
                raise LottaError(f"The {name} of {listing(lacking)} is lacking. Give each group's.")
    asked = {label: Settings.from_keywords(**common, **own[label]) for label in own}
    for one in asked.values():
        check_scores(study, one)
    return asked


def run(
    study: Study,
    asked: dict[Label, Settings],
    advance: Callable[[], object],
    executor: Any = None,
    cancel: Event | None = None,
) -> GroupFits | None:
    """The fits, or None if `cancel` was set first. `advance` is called after each."""
    labels, found = list(asked), {}
    work = partial(_fit_one, study, cancel)
    with closing(executors.results(work, list(asked.items()), executor)) as arrivals:
        for position, answer in arrivals:
            if cancel is not None and cancel.is_set():
                return None
            found[labels[position]] = answer
            advance()
    results = {label: one for label in labels if isinstance(one := found[label], Result)}
    refusals = {label: str(found[label]) for label in labels if label not in results}
    if not results:
        raise LottaError(f"No group could be fitted. In {listing(labels[:1])}: {found[labels[0]]}")
    return GroupFits(Groups(study, asked, results, refusals))


def _fit_one(
    study: Study, cancel: Event | None, task: tuple[Label, Settings]
) -> Result | str | None:
    try:
        return sampling.run(study.subgroup(task[0]), task[1], cancel)
    except LottaError as refusal:
        return reason(refusal)
