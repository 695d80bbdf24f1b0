"""`find_cutoffs`, and the public front of what it finds."""

import os
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Score
from lotta_widgets.common.printing import printable_code, printable_table
from lotta_widgets.data import Study
from lotta_widgets.data.roles import groups
from lotta_widgets.data.sites import Sites
from lotta_widgets.errors import LottaError
from lotta_widgets.model import registers
from lotta_widgets.model.settings import Cutoff, Settings
from lotta_widgets.outputs import code, destination
from lotta_widgets.outputs import sites as shown
from lotta_widgets.outputs.archive import container
from lotta_widgets.results.panels import sites as pictures
from lotta_widgets.results.register import Register
from lotta_widgets.workflows import progress, searching

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NEXT = (
    "For the effect, use fit(study, cutoff=found). Do not stack the groups at the cutoffs in this "
    "table: those come from the same observations, which biases the effect."
)


class Cutoffs:
    """Each group's cutoff, or that it has none. `find_cutoffs` returns one, and `fit` takes it.

    Examples:
        >>> found = lw.find_cutoffs(lw.datasets.register(), cutoff=(55, 80))
        >>> found.has_rules, found.failures
        (True, {})
        >>> likely = found.summary().query("probability > 0.9")
        >>> sorted(likely["cutoff"].value_counts().index[:4])
        [60.0, 65.0, 70.0, 75.0]
        >>> found.plot().savefig("map.png")
        >>> found.plot(likely.index[0]).savefig("one-hospital.png")
        >>> "lw.find_cutoffs(" in found.code()
        True
        >>> found.save("cutoffs.lotta")
        >>> isinstance(lw.load("cutoffs.lotta"), lw.Cutoffs)
        True
    """

    def __init__(self, register: Register) -> None:
        self._register = register

    @property
    def study(self) -> Study:
        """The data."""
        return self._register.study

    @property
    def has_rules(self) -> bool:
        """Whether any group clearly has a rule. If not, there is no effect to estimate."""
        return self._register.sites.has_rules

    @property
    def failures(self) -> dict[Any, str]:
        """For each group that could not be used, the reason."""
        return dict(self._register.sites.refusals)

    def summary(self) -> pd.DataFrame:
        """A row for each group: its `rows`, and the `probability` that it has a rule.

        Given that it has one, `cutoff` is where, `hdi_low` to `hdi_high` the 95% credible
        interval, and `compliance` the jump in take-up. The `note` says why a group was not used.
        """
        return printable_table(shown.table(self._register))

    def plot(self, group: Any = None, ax: "Axes | None" = None) -> "Figure":
        """Draw every group's cutoff, or the take-up of one, on `ax` or on a new figure."""
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        if group is None:
            return figures.draw(pictures.of_all(self._register), self.study.axis, ax)
        label = groups.find(self.study.groups, group)
        picture = pictures.of_one(self._register, label).stamped(
            f"{self.study.called.group}: {label}"
        )
        return figures.draw(picture, self.study.axis, ax)

    def code(self) -> str:
        """Python that finds these cutoffs again."""
        return printable_code(code.cutoffs_script(self._register))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's columns and the cutoffs to a file that `load` opens."""
        with destination.writing(path, self.study, saved_fit=True) as file:
            file.write(container.content(self._register))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cutoffs) and self._register.sites is other._register.sites

    def __hash__(self) -> int:
        return hash(self._register.sites)

    def __repr__(self) -> str:
        return shown.page(self._register, _NEXT).as_text()

    def _repr_html_(self) -> str:
        return shown.page(self._register, _NEXT).as_html()

    def _sites_for(self, study: Study) -> Sites:
        """They serve any study of the same rows, whatever its outcome and covariates."""
        registers.require_whole(study)
        (own, other), fixed = (
            (one.record for one in (self.study, study)),
            ("axis", "ties", "groups"),
        )
        names = ((one.facts.score, one.facts.treatment, one.facts.group) for one in (own, other))
        same = all(
            getattr(own.facts, name) == getattr(other.facts, name) for name in fixed
        ) and all(
            np.array_equal(own.columns.get(a, []), other.columns.get(b, []), equal_nan=True)
            for a, b in zip(*names, strict=True)
        )
        if not same:
            raise LottaError(
                "These cutoffs were found in other rows, or with another score, treatment or "
                "group. Each row's cutoff must leave that row out: run find_cutoffs on this study."
            )
        return self._register.sites


def find_cutoffs(
    study: Study,
    *,
    cutoff: Cutoff = None,
    trim: tuple[Score, Score] | None = None,
    seed: int | None = None,
    executor: Any = None,
) -> Cutoffs:
    """Find whether each of a study's groups has a rule, and where, from who was treated.

    The groups inform each other, so each may be small. `fit(study, cutoff=found)` then gives one
    effect, free of the bias that comes from finding a cutoff and its effect in the same rows.
    A group that cannot be used is listed with the reason, and the rest go on.

    Args:
        study: Data whose `group` and `treatment` are named.
        cutoff: The interval `(low, high)` in which cutoffs may lie. By default, anywhere.
        trim: Keep only the rows whose score lies from `low` to `high`, here and in the fit.
        seed: It deals a study's own clusters into folds. Without those, nothing is random.
        executor: Any `concurrent.futures` executor, or a Dask client. All give one answer.

    Raises:
        LottaError: If no group can be searched.

    Examples:
        >>> study = lw.datasets.register()
        >>> found = lw.find_cutoffs(study, cutoff=(55, 80))
        >>> effect = lw.fit(study, cutoff=found, seed=1).summary().loc["effect"]
        >>> bool(effect["hdi_low"] < 4 < effect["hdi_high"])  # the truth
        True
    """
    search = searching.asked(study, Settings(cutoff=cutoff, trim=trim, seed=seed))
    count = len(study.groups)
    with (
        progress.bar("Finding cutoffs", "groups", count) as bar,
        closing(searching.stream(study, search, executor)) as previews,
    ):
        for sites in previews:
            bar.update(int(sites.progress * count) - bar.n)
    return Cutoffs(Register(study, sites))
