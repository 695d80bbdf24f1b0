"""The panels along the whole score: the binned rows, and the curves fitted to them."""

from dataclasses import replace

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.model.censoring import FollowUp
from lotta_widgets.model.estimands import UNBOUNDED
from lotta_widgets.model.families import family_of
from lotta_widgets.results import curves, digits
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.bins import LEAST_ROWS, along_score, binned
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.registry import Plot, Range, Scene, panel
from lotta_widgets.results.result import Result, once_per_fit

_ERRORS = 1.96
_PREVIEW_DRAWS = 400


@panel("{who}", 3, "{score}", "{treated}", "treatment")
def takeup(scene: Scene) -> Plot:
    values = scene.study.rows.treatment
    assert values is not None
    if scene.study.treatment_type == "dose":
        return _along_score(
            scene, _curve(scene, "treatment", values, UNBOUNDED), _room(scene, values)
        )
    return _along_score(scene, _curve(scene, "treatment", values, (0, 1)), (-0.03, 1.03))


@panel("Outcome", 3, "{score}", "{mean}", "outcome")
def outcome(scene: Scene) -> Plot:
    study, result = scene.study, scene.result
    assert study.rows.outcome is not None
    if study.event is None:
        bounds = family_of(study.outcome_type, study.bounds).bounds
        found = _curve(scene, "outcome", study.rows.outcome, bounds)
        return _along_score(scene, found, _room(scene, study.rows.outcome))
    if result is None or (horizon := result.settings.horizon) is None:
        return _along_score(scene, {}, (-0.03, 1.03))  # the mean of censored times would mislead
    split = int(result.design.count_left(study.rows.score, result.modal_cutoff))
    lasting = FollowUp.of(study.rows, study.rows.outcome, split).lasting(horizon)
    return _along_score(scene, _curve(scene, "outcome", lasting, (0, 1)), (-0.03, 1.03))


@panel("Running variable (score)", 1, "{score}", "Observations")
def score(scene: Scene) -> Plot:
    scores = scene.study.rows.score
    most_bins = max(int(within(scores, scene.span).sum()) // (2 * LEAST_ROWS), 2)
    edges = along_score(scene.study.axis, *scene.span, min(scene.n_bins, most_bins))
    edges = _split_at_rule(scene, edges)
    left, right, rows = edges[:-1], edges[1:], np.histogram(scores, edges)[0]
    few = rows < LEAST_ROWS
    found = {"rows": marks.bars("data", left[~few], right[~few], 0, rows[~few])}
    label = f"under {LEAST_ROWS}"  # all at one height, which says nothing of their number
    found["few"] = marks.bars("withheld", left[few], right[few], 0, LEAST_ROWS, label)
    notes = [
        _note(scene, low, high, f"{count:,} observations" if count >= LEAST_ROWS else label)
        for low, high, count in zip(*_inner_ends(scene, left, right), rows, strict=True)
    ]
    found["rows"] = found["rows"]._replace(notes=list(zip((left + right) / 2, notes, strict=True)))
    return _along_score(scene, found, (0, 1.08 * max(rows.max(), LEAST_ROWS)))


def _split_at_rule(scene: Scene, edges: Floats) -> Floats:
    """Shift the edges onto a known cutoff or the guideline. A bar across it would hide a step."""
    study, width = scene.study, edges[1] - edges[0]
    rule = scene.cutoff[0] if scene.cutoff[0] == scene.cutoff[1] else study.record.facts.guideline
    if rule is None or not edges[0] < rule < edges[-1]:
        return edges
    if (step := study.axis.step) is not None:
        steps = round((rule - study.axis.origin) / step, 6)
        first_above = np.floor(steps) + 1 if study.ties == "below" else np.ceil(steps)
        rule = study.axis.origin + step * (first_above - 0.5)
    low, high = np.round((edges[[0, -1]] - rule) / width, 6)
    return np.asarray(rule + width * np.arange(np.floor(low), np.ceil(high) + 1))


def _inner_ends(scene: Scene, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """On a grid, a bar's edges lie half a step beyond its scores."""
    axis = scene.study.axis
    half = (axis.step or 0.0) / 2
    return axis.snap(left + half), axis.snap(right - half)


def _note(scene: Scene, low: float, high: float, words: str) -> str:
    fine = (scene.span[1] - scene.span[0]) / 100
    ends = dict.fromkeys(scene.study.axis.format(end, fine) for end in (low, high))
    return f"{' to '.join(ends)}: {words}"


def _along_score(scene: Scene, found: dict[str, Mark], y: Range | None) -> Plot:
    """Adds where the cutoff may lie, and which rows are trimmed or in the donut."""
    (low, high), cutoff = scene.span, scene.cutoff
    low, high = low - 0.01 * (high - low), high + 0.01 * (high - low)
    if cutoff[0] == cutoff[1]:
        found["cutoff"] = marks.rule("prior", cutoff[0], "cutoff")
    else:
        found["interval"] = marks.shade("prior", [cutoff], "cutoff interval")
    if trim := scene.trim:
        found["trimmed"] = marks.shade("trimmed", [(low, trim[0]), (trim[1], high)], "trimmed")
    if hole := scene.hole:
        found["donut"] = marks.shade("donut", [hole], "donut")
    return Plot(found, (low, high), y)


def _room(scene: Scene, values: Floats) -> Range | None:
    steady = replace(scene, result=None, trim=None)  # so that no slider moves the axis
    if not (means := binned(steady, values).mean).size:
        return None
    return means.min() - 0.2 * np.ptp(means), means.max() + 0.2 * np.ptp(means)


def _curve(scene: Scene, role: str, values: Floats, bounds: Range) -> dict[str, Mark]:
    bins = binned(scene, values)
    notes = [
        (
            place,
            _note(
                scene, low, high, f"{rows:,} observations, mean {digits.number(mean, error or 0)}"
            ),
        )
        for low, high, place, rows, mean, error in zip(*bins, strict=True)
    ]
    ends = [(bins.mean + errors * bins.error).clip(*bounds) for errors in (-_ERRORS, _ERRORS)]
    found = {
        "errors": marks.segments("error", [bins.score] * 2, ends),
        "bins": marks.points("data", bins.score, bins.mean, "bins, 95% bars", notes),
    }
    fits = {"fit": scene.result, **dict(scene.pinned())} if scene.fitted else {}
    for name, result in fits.items():
        if result is not None and (role == "treatment" or result.design.models_outcome):
            x, low, median, high = _band(result, role)
            label = f"{result.estimator.short}, 95% band" if name == "fit" else name
            found[name] = marks.segments(name, [*x.T], [*median.T], label)
            if name == "fit":
                found["band"] = marks.band("band", x, low, high)
    for other in scene.result.others if role == "outcome" and fits and scene.result else ():
        (x, _, median, _), name = _band(other, role), other.estimator.short
        found[name] = marks.segments("other curves", [*x.T], [*median.T], name)
    # An estimator need not offer curves.
    return {name: one for name, one in found.items() if np.isfinite(one.y).any()}


@once_per_fit
def _band(result: Result, role: str) -> Floats:
    """Scores, and the curve's low, median and high there. Each has a row per side."""
    x, most = (
        curves.places(result).ravel(),
        curves.FINISHED_DRAWS if result.status == "done" else _PREVIEW_DRAWS,
    )
    return np.vstack([x, curves.quantiles(result, role, x, 0.95, most)]).reshape(4, 2, -1)
