"""The estimates of several fits, one above the other."""

from typing import Any

import numpy as np

from lotta_widgets.model.estimands import CUTOFF
from lotta_widgets.results import scope
from lotta_widgets.results.collection import Collection, Entry
from lotta_widgets.results.panels import marks, pictures
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.parts import Outcomes, Parts
from lotta_widgets.results.pooling import Groups


def plots(fits: Collection) -> dict[str, Picture]:
    """By quantity: the headline, and the cutoff if it was estimated."""
    if isinstance(fits, Outcomes):
        return {fits.lead.headline.name: _of_outcomes(fits)}
    name, study, entries = fits.lead.headline.name, fits.study, list(fits.entries())
    labels = list(dict.fromkeys([*fits.asked, *(one.label for one in entries)]))
    rows, series = list(map(fits.called, labels)), dict[tuple[str, str], Any]()
    for one in sorted(entries, key=lambda one: look(fits, one)[0] != "fit"):
        if one.estimate:
            ends = series.setdefault(look(fits, one), np.full((3, len(rows)), np.nan))
            ends[:, labels.index(one.label)] = pictures.ends_of_row(one.estimate)
    also: Any = pictures.ends_of_row(fits.lead.estimate(fits.lead.headline))
    # With no interval to show, an axis close around zero would read as a sure one.
    if not any(np.isfinite(ends).any() for ends in (also, *series.values())):
        also = np.array([-1, 1]) * np.asarray(study.rows.outcome).std()
    plot = pictures.forest(series or {("fit", ""): np.full((3, len(rows)), np.nan)}, also=also)
    found = {
        name: Picture(fits.lead.headline.label, tagged(axis_label(fits), fits), "", plot, rows=rows)
    }
    cutoffs = np.full((3, len(rows)), np.nan)
    for label, fit in fits.results.items():
        if CUTOFF in fit.sources and fit.study.score == study.score:
            cutoffs[:, labels.index(label)] = pictures.ends_of_row(fit.cutoff)
    if np.isfinite(cutoffs).any() and not isinstance(fits, Parts):
        plot = pictures.forest({("fit", ""): cutoffs}, zero=False)
        if (stated := study.record.facts.guideline) is not None:
            plot.marks["guideline"] = marks.rule("guideline", stated, "guideline")
            plot = plot._replace(x=pictures.around(cutoffs, stated))
        x = tagged(f"Cutoff in {study.called.score}", fits)
        found[CUTOFF.name] = Picture(CUTOFF.label, x, "", plot, True, rows)
    return found


def _of_outcomes(fits: Outcomes) -> Picture:
    """Their units differ, so each is drawn in its own standard deviations."""
    singly, jointly = np.full((2, 3, len(fits.asked)), np.nan)
    for label, together in fits.jointly().items():
        fit, place = fits.results[label], list(fits.asked).index(label)
        spread = np.std(np.asarray(fit.design.rows.outcome))
        singly[:, place] = np.divide(pictures.ends_of_row(fit.effect), spread)
        jointly[:, place] = np.divide(pictures.ends_of_row(together), spread)
    series = {("fit", "95%, singly"): singly, ("second", "95%, jointly"): jointly}
    plot = pictures.forest(series, also=[] if np.isfinite(singly).any() else [-1, 1])
    x = tagged("Effect, in each outcome's own SD", fits)
    return Picture(fits.lead.headline.label, x, "", plot, rows=list(map(fits.called, fits.asked)))


def axis_label(fits: Collection) -> str:
    with_one = (fit for fit in (fits.lead, *fits.results.values()) if fit.study.outcome)
    named = " or ".join(dict.fromkeys(fit.terms.outcome for fit in with_one))
    return f"Effect on {named}" if fits.lead.design.models_outcome else "Jump in take-up"


def tagged(words: str, fits: Collection) -> str:
    """With the group, if all the fits are of one. Those of `Groups` have it for their label."""
    every = [fits.base] if isinstance(fits, Parts) else [fits.lead, *fits.results.values()]
    tag, *others = {scope.tag(fit.study) for fit in every}
    return f"{words} ({tag})" if tag and not (others or isinstance(fits, Groups)) else words


def look(fits: Collection, one: Entry) -> tuple[str, str]:
    """An entry's role, and its label in the key."""
    if one.doubt:
        return "doubtful", "unreliable"
    leads = one.estimator in (None, fits.lead.estimator)
    return "fit" if leads else "second", one.estimator.short if one.estimator else "95% interval"
