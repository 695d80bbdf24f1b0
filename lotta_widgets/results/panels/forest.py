"""The groups' estimates, one above the other."""

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results.groups import ALL, Groups
from lotta_widgets.results.panels import marks, pictures
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.panels.registry import CURVE_LABELS
from lotta_widgets.results.summary import Estimate


def plots(groups: Groups) -> dict[str, Picture]:
    """By quantity: the effect or else the compliance, and the cutoff if it was estimated."""
    study, fits = groups.study, [groups.results.get(label) for label in groups.asked]
    rows, found = [*map(str, groups.asked), *[ALL] * bool(groups.curves)], {}

    def ends(name: str) -> Floats:
        return _ends([one.estimates.get(name) if one else None for one in fits], len(rows))

    if groups.curves:
        series = {}
        for curves in groups.curves:
            own = [one.by_curves[curves].estimates["effect"] if one else None for one in fits]
            role = "fit" if curves == groups.first.design.curves else "second"
            series[role] = CURVE_LABELS[curves], _ends([*own, groups.estimates[curves]], len(rows))
        # With no interval to show, an axis close around zero would read as a sure one.
        bounded = any(np.isfinite(ends).any() for _, ends in series.values())
        spread = 0 if bounded else np.asarray(study.rows.outcome).std()
        plot = pictures.forest(series, also=[-spread, spread])
        found["effect"] = Picture("Effect", f"Effect on {study.outcome}", "", plot, rows=rows)
    else:
        plot = pictures.forest({"fit": ("", ends("compliance"))})
        found["compliance"] = Picture("Compliance", "Jump in take-up", "", plot, rows=rows)
    if np.isfinite(cutoffs := ends("cutoff")).any():
        plot, stated = (
            pictures.forest({"fit": ("", cutoffs)}, zero=False),
            study.record.facts.guideline,
        )
        if stated is not None:
            plot.marks["guideline"] = marks.rule("guideline", stated, "guideline")
            plot = plot._replace(x=pictures.around(cutoffs, stated))
        found["cutoff"] = Picture("Cutoff", f"Cutoff in {study.score}", "", plot, True, rows)
    return found


def _ends(estimates: list[Estimate | None], count: int) -> Floats:
    found = np.full((3, count), np.nan)
    for place, row in enumerate(estimates):
        if row is not None:
            found[:, place] = pictures.ends_of_row(row)
    return found
