"""Variations of a fit: a forest plot, or a specification curve over a table of its choices."""

import numpy as np

from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.results.collection import EVERYTHING, Variations
from lotta_widgets.results.digits import UNBOUNDED
from lotta_widgets.results.panels import forest, marks, pictures
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.panels.registry import Plot


def of(found: Variations, title: str) -> list[Picture]:
    """The pictures to stack. Their number and rows do not change as fits arrive."""
    if found.over != EVERYTHING:
        return [forest.plots(found)[found.base.headline.name]._replace(title=title)]
    ranked = [(one, one.estimate) for one in found.entries() if one.estimate]
    ranked.sort(key=lambda pair: pair[1].map)
    columns = zip(*(variant.choices for variant in found.asked), strict=True)
    choices = list(dict.fromkeys(choice for column in columns for choice in column))
    choices += [one.label for one in ESTIMATORS.values()] * found.base.design.models_outcome
    x = 0.3, max(len(ranked), len(found.asked)) + 0.7
    upper: dict[str, Mark] = {"zero": marks.line("reference", x, [0, 0])}
    places = -np.arange(len(choices))
    lower = {"guides": marks.segments("guide", x, [places, places])}
    looks = [forest.look(found, one) for one, _ in ranked]
    ends = np.reshape([pictures.ends_of_row(row) for _, row in ranked], (-1, 3))
    rank, bounded = 1 + np.arange(len(ranked)), np.isfinite(ends).all(axis=1)
    for role, label in dict.fromkeys(looks):
        some, name = np.array([look == (role, label) for look in looks]), f"{role} {label}"
        at, (low, mode, high) = rank[some & bounded], ends[some & bounded].T
        upper[f"{name} bars"] = marks.segments(role, [at, at], [low, high])
        upper[name] = marks.points(role, at, mode, label * bool(at.size))
        dots = [
            (place, -choices.index(choice))
            for place, (one, _) in enumerate(ranked, 1)
            for choice in (*one.label.choices, *([one.estimator.label] if one.estimator else []))
            if some[place - 1]
        ]
        lower[name] = marks.points(role, *np.transpose(dots))
    for place, (one, _) in enumerate(ranked, 1):
        if one.label.settings == found.base.settings and one.estimator in (
            None,
            found.base.estimator,
        ):
            upper["own"] = marks.shade("chosen", [(place - 0.5, place + 0.5)], "your fit")
            lower["own"] = upper["own"]._replace(label="")
    y = pictures.around(0, pictures.ends_of_row(found.base.estimate(found.base.headline)), ends)
    if not bounded.all():
        upper["unbounded"] = marks.segments("unbounded", [rank[~bounded]] * 2, y, UNBOUNDED)
    beneath = Plot(lower, x, (0.4 - len(choices), 0.6))
    return [
        Picture(title, "", forest.axis_label(found), Plot(upper, x, y)),
        Picture(
            "The choices behind each",
            forest.tagged("Ranked by estimate", found),
            "",
            beneath,
            rows=choices,
        ),
    ]
