"""Fit each of a study's groups by itself, and pool their effects."""

import secrets
import sys
import warnings
from collections.abc import Mapping
from contextlib import closing
from operator import attrgetter
from threading import Event
from typing import Any

from lotta_widgets import transliteration
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.data.roles import groups
from lotta_widgets.errors import LottaError
from lotta_widgets.model import registers
from lotta_widgets.model.preparation import check_scores
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import collection
from lotta_widgets.results.analysis import BY_GROUP, is_by_label
from lotta_widgets.results.checks import Check, across
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.workflows import progress
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.fits import answers

_MOST_GROUPS = 500
_TOO_SMALL = (
    "These groups are many and small. Unless each has a very clear jump, their pooled effect will "
    "be biased: use find_cutoffs, and then fit(study, cutoff=found)."
)


class GroupFits(Fits):
    """The `Fits` of a study's groups, by their labels. `fit_groups` returns one.

    Its tables have the level `group`, in which `"all"` is the effect pooled over every group's
    compliers. Its checks start with `groups_fitted`, `groups_agree` and `pooling_fair`.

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
    """

    def __init__(self, saved: Groups) -> None:
        super().__init__(saved)

    # The manual never listed these, but programs may use them.
    result = property(attrgetter("_collection"))

    def report_html(self, tables: Mapping[str, Any], varied: Any = None) -> str:
        return self._report(".html", tables, varied).decode()

    def run_second_fits(self, cancel: Event | None = None) -> None:
        self._extend(cancel)

    def known_checks(self) -> list[Check]:
        return across.run(self._extended)


def fit_groups(
    study: Study, *, cutoff: Any = None, executor: Any = None, **settings: Any
) -> GroupFits:
    """Find each group's own cutoff and effect, and pool the effects.

    All groups share one seed, so the result does not depend on the executor. One that cannot be
    fitted is listed with the reason, and the rest go on. Each group must be large enough to show
    its own cutoff, or the pooled effect is biased: that warns, and `find_cutoffs` is the way out.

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
    planned, found = plan(study, settings | {"cutoff": cutoff}), dict[Any, Fit | str]()
    if registers.has_small_sites(study) and not registers.all_known(study, planned.asked.values()):
        warnings.warn(_TOO_SMALL, stacklevel=2)  # now, since the fits will take minutes
    with (
        progress.bar("Fitting", "groups", len(planned.asked)) as bar,
        closing(answers(planned, executor)) as arrivals,
    ):
        for label, answer in arrivals:
            found[label] = answer if isinstance(answer, str) else Fit(answer)
            bar.update()
    fits = gathered(planned, found)
    left_out = f"{listing(fits.failures)} could not be fitted: see `failures`."
    for warning in str(collection.caution(fits._collection)), left_out * bool(fits.failures):
        if warning:
            warnings.warn(transliteration.for_streams(warning, sys.stderr), stacklevel=2)
    return fits


def plan(study: Study, keywords: Mapping[str, Any]) -> Groups:
    """Each group's settings. What could suit none of them is refused at once."""
    registers.require_groups(study)
    common, own = dict(keywords), {label: dict[str, Any]() for label in study.groups}
    if common.get("seed") is None:
        common["seed"] = secrets.randbelow(2**31)
    for name in BY_GROUP:
        if is_by_label(common.get(name)):
            for label, value in common.pop(name).items():
                own[groups.find(study.groups, label)][name] = value
            if lacking := [label for label in own if name not in own[label]]:
                raise LottaError(f"The {name} of {listing(lacking)} is lacking. Give each group's.")
    return checked(study, {label: Settings.from_keywords(**common, **own[label]) for label in own})


def checked(study: Study, asked: Mapping[Any, Settings]) -> Groups:
    if len(study.groups) > _MOST_GROUPS:
        raise LottaError(
            f"The {len(study.groups):,} groups of {study.group} are too many to fit one by one. "
            "Take them as a register, with find_cutoffs."
        )
    if ALL in study.groups:
        raise LottaError(f"A group is called {ALL!r}, as the pooled effect is. Rename that group.")
    for one in asked.values():
        check_scores(study, one)
    return Groups(study, asked)


def gathered(planned: Groups, found: Mapping[Any, Fit | str]) -> GroupFits:
    """These very fits, so that a second fit of one serves all who hold it."""
    fitted = planned.answered({k: v if isinstance(v, str) else v._result for k, v in found.items()})
    if not fitted.results:
        label, why = next(iter(fitted.refusals.items()))
        raise LottaError(f"No group could be fitted. In {listing([label])}: {why}")
    fits = GroupFits(fitted)
    fits._fits |= {label: fit for label, fit in found.items() if isinstance(fit, Fit)}
    return fits
