"""The panels of the posterior: a histogram of each estimand, and the effect given the cutoff."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results import density
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.bins import along_score
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.registry import CURVE_LABELS, Plot, Range, Scene, panel
from lotta_widgets.results.result import Result

_CUTOFF_BARS, _EFFECT_BARS, _COMPLIANCE_WIDTH = 120, 56, 0.01
_MOST_BOXES, _LEAST_DRAWS, _SHOWN_MASS = 20, 20, 0.99
_QUANTILES = [0.025, 0.25, 0.5, 0.75, 0.975]


class _Boxes(NamedTuple):
    """For each bin of cutoffs with enough draws: its middle, its mass, the effect's quantiles."""

    cutoff: Floats
    width: float
    mass: Floats
    quantiles: Floats


@panel("Cutoff", 2, "Cutoff in {score}", "Probability", "cutoff")
def cutoff(scene: Scene) -> Plot:
    if scene.result is None:
        return Plot({})
    design, axis = scene.result.design, scene.study.axis
    low, high = design.support.low, design.support.high
    if low < high:
        edges = along_score(axis, low, high, _CUTOFF_BARS)
    else:
        edges = low + (axis.step or design.limits.min_width) * np.array([-0.5, 0.5])
    room = np.ptp(edges) * (5 if design.known else 0.02)
    prior = marks.steps("prior", edges, design.support.histogram(edges), "prior")
    return _histogram(scene, "cutoff", edges, (edges[0] - room, edges[-1] + room), prior=prior)


@panel("Compliance", 2, "Jump in take-up", "Probability", "compliance")
def compliance(scene: Scene) -> Plot:
    if scene.result is None or "compliance" not in scene.result.estimates:
        return _nothing(scene, "not in this model")
    eta = scene.result.settings.eta
    # An edge lies on η, so that a pile there fills its whole bar.
    below, above = (np.ceil(length / _COMPLIANCE_WIDTH - 1e-9) for length in (eta, 1 - eta))
    edges = eta + _COMPLIANCE_WIDTH * np.arange(-below, above + 1)
    return _histogram(scene, "compliance", edges, (0, 1), eta=marks.rule("prior", eta, "η"))


@panel("Effect", 4, "Effect on {outcome}", "Probability", "effect")
def effect(scene: Scene) -> Plot:
    if scene.result is None or "effect" not in scene.result.estimates:
        return _nothing(scene, "not in this model")
    fits = *scene.result.by_curves.values(), *scene.pins
    rows = [row for one in fits if (row := one.estimates.get("effect"))]
    low, high = min(row.hdi_low for row in rows), max(row.hdi_high for row in rows)
    x = scene.cover(scene.x, low, high, (0.4, 0.4))
    edges = np.linspace(*x, _EFFECT_BARS + 1)
    return _histogram(scene, "effect", edges, x, zero=marks.rule("reference", 0.0))


@panel("Effect given the cutoff", 4, "Cutoff in {score}", "Effect on {outcome}", "effect", "cutoff")
def effect_by_cutoff(scene: Scene) -> Plot:
    if scene.result is None or (boxes := _boxes(scene.result)) is None:
        return _nothing(scene, "needs an effect and an estimated cutoff")
    x, width, mass, (low, lower, median, upper, high) = boxes
    extent, wide, narrow = high.max() - low.min() or 1.0, 0.475 * width, 0.3 * width
    y = scene.cover(scene.y, low.min() - 0.4 * extent, high.max(), (0.03, 0.08))
    tops = y[0] + 0.33 * extent * mass / mass.max()
    found = {
        "boxes": marks.bars("box", x - narrow, x + narrow, lower, upper, "50% and 95%"),
        "mass": marks.bars("data", x - wide, x + wide, y[0], tops, "cutoff's posterior"),
        "whiskers": marks.segments("whisker", [x, x], [low, high]),
        "medians": marks.segments("fit", [x - narrow, x + narrow], [median, median]),
    }
    for name, pin in scene.pinned():
        if (other := _boxes(pin)) is not None:
            found[name] = marks.line(
                name, other.cutoff, other.quantiles[_QUANTILES.index(0.5)], name
            )
    ends = x[0] - width / 2, x[-1] + width / 2
    return Plot(found, scene.cover(scene.x, *ends, (0.1, 0.1)), y)


def _nothing(scene: Scene, why: str) -> Plot:
    return Plot({}, note="" if scene.result is None else why)


def _histogram(scene: Scene, name: str, edges: Floats, x: Range, **more: Mark) -> Plot:
    """One estimand's bars and 95% interval, with the outlines of other fits."""
    result = scene.result
    assert result is not None
    compared = scene.both_models and name != "effect"
    other = result.other if name == "effect" else None
    others = {"take-up alone": result.treatment_only if compared else None, "other curves": other}
    others |= scene.pinned()
    shares = {
        role: np.histogram(values, edges)[0] / values.size
        for role, one in {"fit": result, **others}.items()
        if one is not None and (values := one.draws.posterior.get(name)) is not None
    }
    top = max(heights.max() for heights in shares.values())
    y = scene.cover(scene.y, (-0.12 if other else -0.05) * top, top, (0.02, 0.25))
    label = f"{result.settings.model} model" if compared else ""
    label = CURVE_LABELS[result.design.curves] if name == "effect" else label
    names = {"other curves": CURVE_LABELS[other.design.curves]} if other else {}
    found = {"fit": marks.bars("fit", edges[:-1], edges[1:], 0, shares.pop("fit"), label)} | more
    found |= {
        role: marks.steps(role, edges, heights, names.get(role, role))
        for role, heights in shares.items()
    }
    if row := result.estimates.get(name):
        ends = row.hdi_low, row.hdi_high
        found["interval"] = marks.line(
            "interval", ends, [y[0] / (3 if other else 2)] * 2, "95% interval"
        )
    if other:
        ends = other.estimates[name].hdi_low, other.estimates[name].hdi_high
        found["other interval"] = marks.line("other interval", ends, [y[0] / 1.4] * 2)
    return Plot(found, x, y)


def _boxes(result: Result) -> _Boxes | None:
    if not {"effect", "cutoff"} <= result.estimates.keys():
        return None
    cutoffs, effects = (result.draws.posterior[name].ravel() for name in ("cutoff", "effect"))
    low, high = density.hdi(np.sort(cutoffs), _SHOWN_MASS)
    if low == high and result.study.axis.step is None:
        edges = low + result.design.limits.min_width * np.array([-0.5, 0.5])
    else:
        edges = along_score(result.study.axis, low, high, _MOST_BOXES)
    member = np.searchsorted(edges[1:-1], cutoffs, "right")
    member[(cutoffs < edges[0]) | (cutoffs > edges[-1])] = -1
    counts = np.bincount(member[member >= 0], minlength=edges.size - 1)
    shown = np.flatnonzero(counts >= min(_LEAST_DRAWS, counts.max()))
    quantiles = np.array([np.quantile(effects[member == box], _QUANTILES) for box in shown])
    width = float(edges[1] - edges[0])
    return _Boxes(edges[shown] + width / 2, width, counts[shown] / cutoffs.size, quantiles.T)
