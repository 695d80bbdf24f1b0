"""The panels of the posterior: a histogram of each estimand, and the effect given the cutoff."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.estimands import CUTOFF, EFFECT, FIRST_STAGE, Estimand
from lotta_widgets.results import density, digits
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.bins import along_score
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.registry import Plot, Range, Scene, panel
from lotta_widgets.results.result import Result

OVERVIEW_ROWS = ("takeup", "outcome"), ("cutoff", "compliance", "effect")
_CUTOFF_BARS, _EFFECT_BARS, _COMPLIANCE_BARS = 60, 48, 40
# An axis leaves out this much of each tail, and spans at least so many steps of the score.
_TAIL, _LEAST_STEPS = 0.004, 6
# It grows by at most this factor to show η or the guideline.
_MOST_STRETCH = 2.5
# Of each interval's row, as a share of the histogram's height.
_ROW_HEIGHT = 0.09
_MOST_BOXES, _LEAST_DRAWS, _SHOWN_MASS = 20, 20, 0.99
# Of a ratio's draws, an axis shows this middle part where its interval is no guide.
_MIDDLE = [0.15, 0.85]
_QUANTILES = [0.025, 0.25, 0.5, 0.75, 0.975]


class _Boxes(NamedTuple):
    """For each bin of cutoffs with enough draws: its middle, its mass, the effect's quantiles."""

    cutoff: Floats
    width: float
    mass: Floats
    quantiles: Floats


@panel("Where the cutoff lies", 2, "Cutoff in {score}", "Probability", "cutoff")
def cutoff(scene: Scene) -> Plot:
    if scene.result is None:
        return Plot({})
    design, axis = scene.result.design, scene.study.axis
    step = axis.step or design.limits.min_width
    low, high = _bulk(scene, CUTOFF)
    spare = max(_LEAST_STEPS * step - (high - low), 0) / 2
    stated = scene.study.record.facts.guideline
    x = scene.cover(scene.x, *_with_landmark(low - spare, high + spare, stated), (0.2, 0.2))
    edges = along_score(axis, *x, _CUTOFF_BARS)
    prior = marks.steps("prior", edges, design.support.histogram(edges), "prior")
    return _histogram(scene, CUTOFF, edges, x, prior=prior)


@panel("{first_stage}", 2, "{change}", "Probability", "compliance")
def compliance(scene: Scene) -> Plot:
    if scene.result is None or FIRST_STAGE not in scene.result.sources:
        return _nothing(scene, "not in this model")
    if scene.result.draws.ratios:  # which has no floor, so the question is whether it is 0
        x = scene.cover(scene.x, *_with_landmark(*_bulk(scene, FIRST_STAGE), 0), (0.25, 0.15))
        edges = np.linspace(*x, _COMPLIANCE_BARS + 1)
        zero = (
            {"zero": marks.rule("reference", 0.0, f"no {scene.result.kind.change}")}
            if x[0] < 0 < x[1]
            else {}
        )
        return _histogram(scene, FIRST_STAGE, edges, x, **zero)
    eta = scene.result.settings.eta
    x = scene.cover(scene.x, *_with_landmark(*_bulk(scene, FIRST_STAGE), eta), (0.25, 0.15))
    # An edge lies on η, so that a pile there fills its whole bar.
    width = (x[1] - x[0]) / _COMPLIANCE_BARS
    edges = eta + width * np.arange(np.floor((x[0] - eta) / width), (x[1] - eta) / width + 1)
    if eta < x[0]:
        return _histogram(scene, FIRST_STAGE, edges, x)._replace(note=f"far above η = {eta:g}")
    return _histogram(scene, FIRST_STAGE, edges, x, eta=marks.rule("prior", eta, "η"))


@panel("Effect", 4, "Effect on {outcome}", "Probability", "effect")
def effect(scene: Scene) -> Plot:
    if scene.result is None or EFFECT not in scene.result.sources:
        return _nothing(scene, "not in this model")
    fits = scene.result, *scene.result.others, *scene.pins
    ends = [_shown_effects(one) for one in fits if EFFECT in one.sources]
    x = scene.cover(scene.x, float(np.min(ends)), float(np.max(ends)), (0.4, 0.4))
    edges = np.linspace(*x, _EFFECT_BARS + 1)
    return _histogram(scene, EFFECT, edges, x, zero=marks.rule("reference", 0.0))


@panel("Effect given the cutoff", 4, "Cutoff in {score}", "Effect on {outcome}", "effect", "cutoff")
def effect_by_cutoff(scene: Scene) -> Plot:
    if scene.result and EFFECT in scene.result.sources and scene.result.effect.unbounded:
        return _nothing(scene, "the data cannot bound the effect")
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


def _shown_effects(result: Result) -> Range:
    if (row := result.effect).unbounded:
        low, high = np.quantile(result.draws.effect, _MIDDLE)
        return low, high
    return row.hdi_low, row.hdi_high


def _nothing(scene: Scene, why: str) -> Plot:
    return Plot({}, note="" if scene.result is None else why)


def _compared(scene: Scene, estimand: Estimand) -> list[tuple[str, str, Result]]:
    """The fit, and any second opinions on this estimand, each with its role and its label."""
    result = scene.result
    assert result is not None
    if estimand is EFFECT:
        roles = [("fit", result), *(("other curves", one) for one in result.others)]
        return [(role, one.estimator.short, one) for role, one in roles]
    alone = result.treatment_only if scene.both_models else None
    own = (
        "fit",
        f"{result.settings.model} model" * (scene.both_models and result.kind.has_takeup),
        result,
    )
    return [own, ("take-up alone", "take-up alone", alone)] if alone else [own]


def _bulk(scene: Scene, estimand: Estimand) -> Range:
    """All but the far tails of the histograms, and the pins' intervals."""
    ends = [
        np.quantile(one.draws.posterior[estimand.name], [_TAIL, 1 - _TAIL])
        for *_, one in _compared(scene, estimand)
    ]
    rows = (pin.estimate(estimand) for pin in scene.pins if estimand in pin.sources)
    every = np.concatenate([*ends, *([row.hdi_low, row.hdi_high] for row in rows)])
    return float(every.min()), max(float(every.max()), every.min() + 1e-9)


def _with_landmark(low: float, high: float, place: float | None) -> Range:
    """A range that takes in a place too, unless that would leave the rest a sliver."""
    if place is None or max(high, place) - min(low, place) > _MOST_STRETCH * (high - low):
        return low, high
    return min(low, place), max(high, place)


def _histogram(scene: Scene, estimand: Estimand, edges: Floats, x: Range, **more: Mark) -> Plot:
    """One estimand's bars, second opinions' outlines, and beneath them every fit's interval."""
    found, top, beneath = dict[str, Mark](), 0.0, []
    for role, label, one in _compared(scene, estimand):
        values = one.draws.posterior[estimand.name]
        if estimand is EFFECT:  # without the piles on the outcome's bounds
            values = values[np.abs(values) < EFFECT.bounds(one.design)[1]]
        heights = np.histogram(values, edges)[0] / one.draws.count
        top = max(top, heights.max())
        if role == "fit":
            found[role] = marks.bars(role, edges[:-1], edges[1:], 0, heights, label)
            beneath.append(("interval", "interval", "95% interval", one))
        else:
            found[label] = marks.steps(role, edges, heights, label)
            beneath.append((f"{label} interval", "other interval", "", one))
    beneath += [(name, name, name, pin) for name, pin in scene.pinned()]
    high = scene.cover(scene.y and (0, scene.y[1]), 0, top, (0, 0.25))[1]
    gap = _ROW_HEIGHT * high
    for place, (name, role, label, one) in enumerate(beneath, 1):
        if (row := one.estimates().get(estimand)) and row.unbounded:
            label = f"{name if name == label else one.estimator.short}: {digits.UNBOUNDED}"
            found[f"{name} across"] = marks.line("unbounded", x, [-place * gap] * 2, label)
        elif row:
            found[name] = marks.line(role, [row.hdi_low, row.hdi_high], [-place * gap] * 2, label)
            found[f"{name} mode"] = marks.points(role, [row.map], [-place * gap])
    return Plot(found | more, x, (-(len(beneath) + 0.7) * gap, high), floor=0.0)


def _boxes(result: Result) -> _Boxes | None:
    if not {EFFECT, CUTOFF} <= result.sources.keys() or result.effect.unbounded:
        return None
    cutoffs, effects = result.draws.cutoff.ravel(), result.draws.effect.ravel()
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
