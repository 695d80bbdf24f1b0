"""Variations of a fit: a row for each, or a specification curve over a table of its choices."""

import numpy as np

from lotta_widgets.results.digits import UNBOUNDED
from lotta_widgets.results.panels import marks, pictures
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.panels.registry import CURVE_LABELS, Plot
from lotta_widgets.results.variations import EVERYTHING, Specification, Variations

_KINDS = {"paper": "the paper's curves", "flexible": "flexible curves"}


def of(found: Variations, title: str) -> list[Picture]:
    """The pictures to stack. Their number and rows do not change as trials arrive."""
    return _curve(found, title) if found.over == EVERYTHING else [_rows(found, title)]


def _axis_label(found: Variations) -> str:
    outcome = found.base.study.outcome
    return f"Effect on {outcome}" if found.quantity == "effect" else "Jump in take-up"


def _look(found: Variations, one: Specification) -> tuple[str, str]:
    """Its role and its label."""
    if not one.is_reliable:
        return "doubtful", "unreliable"
    leads = one.curves in ("", found.base.design.curves)
    return "fit" if leads else "second", CURVE_LABELS.get(one.curves, "95% interval")


def _rows(found: Variations, title: str) -> Picture:
    count = len(found.variants)
    series = {"fit": ("", np.full((3, count), np.nan))}
    for one in found.specifications:
        role, label = _look(found, one)
        ends = series[role][1] if role in series else np.full((3, count), np.nan)
        ends[:, found.variants.index(one.trial.variant)] = _ends(one)
        series[role] = label, ends
    plot = pictures.forest(series, also=pictures.ends_of_row(found.base.estimates[found.quantity]))
    rows = [", ".join(variant.choices) for variant in found.variants]
    return Picture(title, _axis_label(found), "", plot, rows=rows)


def _curve(found: Variations, title: str) -> list[Picture]:
    ranked = sorted(found.specifications, key=lambda one: one.estimate.map)
    columns = zip(*(variant.choices for variant in found.variants), strict=True)
    choices = list(dict.fromkeys(choice for column in columns for choice in column))
    choices += _KINDS.values() if found.quantity == "effect" else []
    x = 0.3, max(len(ranked), len(found.variants)) + 0.7
    upper: dict[str, Mark] = {"zero": marks.line("reference", x, [0, 0])}
    places = -np.arange(len(choices))
    lower = {"guides": marks.segments("guide", x, [places, places])}
    for role, label in dict.fromkeys(_look(found, one) for one in ranked):
        some = {r: one for r, one in enumerate(ranked, 1) if _look(found, one) == (role, label)}
        rank, ends = list(some), [_ends(one) for one in some.values()]
        bounded = np.isfinite(ends).all(axis=1)
        at, low, mode, high = np.column_stack([rank, ends])[bounded].T
        upper[f"{role} bars"] = marks.segments(role, [at, at], [low, high])
        upper[role] = marks.points(role, at, mode, label * bool(at.size))
        dots = [
            (place, -choices.index(choice))
            for place, one in some.items()
            for choice in (*one.trial.variant.choices, _KINDS.get(one.curves))
            if choice is not None
        ]
        lower[role] = marks.points(role, *np.transpose(dots))
    for place, one in enumerate(ranked, 1):
        if not one.trial.variant.changes and one.curves in ("", found.base.design.curves):
            upper["own"] = marks.shade("chosen", [(place - 0.5, place + 0.5)], "your fit")
            lower["own"] = upper["own"]._replace(label="")
    own = found.base.estimates[found.quantity]
    y = pictures.around(0, pictures.ends_of_row(own), *map(_ends, ranked))
    if across := [place for place, one in enumerate(ranked, 1) if one.estimate.unbounded]:
        upper["unbounded"] = marks.segments("unbounded", [across] * 2, y, UNBOUNDED)
    beneath = Plot(lower, x, (0.4 - len(choices), 0.6))
    return [
        Picture(title, "", _axis_label(found), Plot(upper, x, y)),
        Picture("The choices behind each", "Ranked by estimate", "", beneath, rows=choices),
    ]


def _ends(one: Specification) -> tuple[float, float, float]:
    return pictures.ends_of_row(one.estimate)
