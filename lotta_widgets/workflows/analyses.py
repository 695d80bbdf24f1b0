"""Where an analysis comes from: a study, a result, a file, or the analysis of earlier data."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.options import changed
from lotta_widgets.common.words import counted, listing
from lotta_widgets.data import Study
from lotta_widgets.data.parts import splitting_columns
from lotta_widgets.errors import LottaError
from lotta_widgets.model import feasible, registers
from lotta_widgets.model.preparation import prepare, require_study
from lotta_widgets.model.questions import usual_horizon
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs.destination import same_file
from lotta_widgets.outputs.robustness import NAMES
from lotta_widgets.results.analysis import BY_GROUP, Analysis, Findings, Specification, is_by_label
from lotta_widgets.results.register import Register
from lotta_widgets.workflows import groups, loading, searching, variations
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.shelf import Shelf

_ON_THE_SCORE = (*BY_GROUP, "donut")


class Opened(NamedTuple):
    """An analysis, with whatever results came with it."""

    analysis: Analysis
    shelf: Shelf


def of_study(study: Study, settings: Mapping[str, Any], *, by_group: bool = True) -> Opened:
    """Settings that do not suit the study are refused.

    Args:
        study: The data.
        settings: As for `fit` or, with `by_group`, for `fit_groups`.
        by_group: Whether any groups that the study has are fitted one by one.
    """
    require_study(study)
    if by_group and isinstance(found := settings.get("cutoff"), Cutoffs):
        others = {name: value for name, value in settings.items() if name != "cutoff"}
        return of_cutoffs(Register(study, found._sites_for(study)), others)
    blank = Analysis(study, Settings(), by_group=by_group and study.group is not None)
    if by_group and registers.opens_on_map(study, settings):
        blank = blank.as_register()
    return Opened(adjusted(blank, {"seed": None, **settings}), Shelf(study))


def of_cutoffs(register: Register, settings: Mapping[str, Any], fit: Fit | None = None) -> Opened:
    study, sites = register
    if sites.search is None:
        raise LottaError("These cutoffs were given, so there is no search to show. Open their fit.")
    cutoff, trim = (feasible.as_setting(study.axis, ends) for ends in sites.search[:2])
    own = replace(
        fit.settings if fit else Settings(seed=sites.search.seed), cutoff=cutoff, trim=trim
    )
    analysis, shelf = adjusted(Analysis(study, own, register=True), {}), Shelf(study)
    shelf.sites[analysis.search] = sites
    if fit is not None:
        shelf.file_stacked(analysis, fit)
    return Opened(adjusted(analysis, settings), shelf)


def of_fit(fit: Fit, settings: Mapping[str, Any]) -> Opened:
    analysis, shelf = of_study(fit.study, fit.settings.keywords() | {**settings}, by_group=False)
    if fit.status == "done":
        shelf.file(fit, "shown")
        if prepare(fit.study, analysis.settings).settings == fit.settings:
            shelf.fits[analysis.shown] = fit
    return Opened(analysis, shelf)


def of_groups(fits: GroupFits, settings: Mapping[str, Any]) -> Opened:
    asked, shelf = fits._collection.asked, Shelf(fits.study)
    own = {name: {label: getattr(one, name) for label, one in asked.items()} for name in BY_GROUP}
    first = next(iter(fits))
    shared = replace(asked[first], cutoff=None, trim=None)
    analysis = Analysis(fits.study, shared, by_group=True).changed(**own).showing(first)
    shelf.file_groups(fits)
    return Opened(adjusted(analysis, settings) if settings else analysis, shelf)


def of_saved(saved: Findings | Fit | Fits | Cutoffs, settings: Mapping[str, Any]) -> Opened:
    if isinstance(saved, Findings):
        (shelf := Shelf(saved.analysis.study)).take_in(saved)
        return Opened(adjusted(saved.analysis, settings) if settings else saved.analysis, shelf)
    if isinstance(saved, GroupFits):
        return of_groups(saved, settings)
    if isinstance(saved, Fits):
        raise LottaError(f"The explorer opens one fit. Choose among {listing(saved, 'or')}.")
    if isinstance(saved, Cutoffs):
        return of_cutoffs(saved._register, settings)
    stack, is_whole = saved.study.record.stack, saved.study.record.parent is None
    has_map = stack and stack.sites.search and np.isinf(stack.trim[0]) and is_whole
    if saved.cutoffs and has_map and registers.is_as_stacked(saved.settings):
        return of_cutoffs(saved.cutoffs._register, settings, saved)
    return of_fit(saved, settings)


def of_file(path: str | os.PathLike[str], settings: Mapping[str, Any]) -> Opened:
    """Its code then needs only that file."""
    analysis, shelf = of_saved(loading.read(path), settings)
    return Opened(replace(analysis, archive=os.fspath(path)), shelf)


def adjusted(analysis: Analysis, settings: Mapping[str, Any]) -> Analysis:
    """With an explorer's arguments, which are for all groups, whichever is on show."""
    study, new = analysis.study, replace(analysis, group=None)
    for name, value in seeded(settings).items():
        if name in BY_GROUP and new.by_group:
            if is_by_label(value):
                groups.plan(study, {name: value})  # refuses one that leaves a group out
            new = new.changed(**{name: value}) if is_by_label(value) else new.for_all(name, value)
        else:
            new = new.changed(**{name: value})
    if study.event is not None and new.settings.horizon is None:  # a slider must stand somewhere
        new = new.changed(horizon=usual_horizon(study))
    if new.register:
        searching.asked(study, new.settings)
    elif new.has_single_fit:
        prepare(study, new.settings)
    model = "treatment" if study.outcome is None else new.settings.model
    return replace(new.changed(model=model), group=analysis.group)


def seeded(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A fixed seed keeps noise from passing for sensitivity."""
    unseeded = "seed" in settings and settings["seed"] is None
    return {**settings, **({"seed": secrets.randbelow(2**31)} if unseeded else {})}


def is_same_source(one: Study, other: Study) -> bool:
    """Whether two studies are readings of one table, under whatever options."""
    first, second = one.record.origin, other.record.origin
    if first.subgroup != second.subgroup:
        return False
    if first.path and second.path:
        return same_file(Path(first.path), second.path)
    if first.example and second.example:
        return first.example == second.example
    shared = one.record.columns.keys() & other.record.columns.keys()
    return any(_agree(one.record.columns[name], other.record.columns[name]) for name in shared)


def is_same_study(one: Study, other: Study) -> bool:
    """Whether every result of the one is a result of the other."""
    columns = one.record.columns
    return one.record.facts == other.record.facts and all(
        np.array_equal(values, other.record.columns[name], equal_nan=True)
        for name, values in columns.items()
    )


def is_same_reading(one: Study, other: Study) -> bool:
    return is_same_study(one, other) and one.notes == other.notes


def lost(old: Analysis, new: Analysis) -> str:
    """What `carried_over` had to leave behind, in a sentence."""
    before, after = ({*changed(one.settings), *one.own} for one in (old, new))
    names = [NAMES[name] for name in NAMES if name in before - after]
    names += ["the kink"] * ("kink" in before - after) + ["subgroups"] * (old.split != new.split)
    for noun, count in (
        ("pin", len(old.pins) - len(new.pins)),
        ("sweep", len(old.sweeps) - len(new.sweeps)),
    ):
        names += [counted(count, noun)] * (count > 0)
    said = f"Left behind, for not suiting these data: {', '.join(names)}. Undo goes back."
    return said * bool(names)


def carried_over(old: Analysis, study: Study) -> Analysis:
    """The choices that still apply, on another reading of the same table."""
    before = old.study
    same_score = (before.score, before.axis.is_date) == (study.score, study.axis.is_date)
    wanted = {
        n: v for n, v in changed(old.settings).items() if same_score or n not in _ON_THE_SCORE
    }
    if before.outcome is None:
        wanted.pop("model", None)
    if before.outcome != study.outcome or study.event is None:
        wanted.pop("horizon", None)
    if before.guideline != study.guideline and wanted.get("cutoff") == before.guideline:
        wanted.pop("cutoff", None)
    new = Analysis(study, Settings(seed=wanted.pop("seed")), by_group=study.group is not None)
    same_groups = same_score and before.group == study.group
    stays = old.register and registers.can_search(study)
    if stays if same_groups else registers.opens_on_map(study, wanted):
        new = new.as_register()
    if same_groups and old.own:
        kept = {n: {k: v for k, v in o.items() if k in study.groups} for n, o in old.own.items()}
        shared = {name: wanted.pop(name, None) for name in kept}
        with suppress(LottaError):
            new = new.changed(**shared).changed(**kept)
    for name, value in wanted.items():
        with suppress(LottaError):
            new = adjusted(new, {name: value})
    new = adjusted(new, {})
    if same_groups and not old.register and old.group in (None, *study.groups):
        new = replace(new, by_group=old.by_group, group=old.group)

    def refitted(one: Specification) -> list[Specification]:
        with suppress(LottaError):
            if same_score and (one.group is None or same_groups):
                own = study if one.group is None else study.subgroup(one.group)
                return [one._replace(settings=prepare(own, one.settings).settings)]
        return []

    pins = tuple(dict.fromkeys(kept for pin in old.pins for kept in refitted(pin)))
    offered = (
        one for one in old.sweeps if variations.is_offered(study, one.base.settings, one.over)
    )
    sweeps = tuple(one._replace(base=base) for one in offered for base in refitted(one.base))
    splits = old.split and old.split.column in splitting_columns(study.record.facts)
    return replace(new, pins=pins, sweeps=sweeps, split=old.split if splits else None)


def _agree(one: Any, other: Any) -> bool:
    """But for values that one of them counts as missing."""
    return one.shape == other.shape and bool(((one == other) | np.isnan(one + other)).all())
