"""The panels along the whole score: the binned rows, and the curves fitted to them."""

from dataclasses import replace

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.model.censoring import FollowUp
from lotta_widgets.model.estimands import UNBOUNDED
from lotta_widgets.model.families import family_of
from lotta_widgets.results import curves, digits, net
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.bins import LEAST_ROWS, Bins, along_score, binned
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.panels.pictures import around
from lotta_widgets.results.panels.registry import Plot, Range, Scene, panel
from lotta_widgets.results.result import Result, once_per_fit

_ERRORS = 1.96
_PREVIEW_DRAWS = 400
_SHARES, _SHARES_AXIS = (0.0, 1.0), (-0.03, 1.03)


#: The panels that have bins, each with the role of its column.
BINNED = {"takeup": "treatment", "outcome": "outcome"}


@panel("{who}", 3, "{score}", "{treated}", "treatment")
def takeup(scene: Scene) -> Plot:
    return _binned_plot(scene, "treatment")


@panel("Outcome", 3, "{score}", "{mean}", "outcome")
def outcome(scene: Scene) -> Plot:
    return _binned_plot(scene, "outcome")


def column(scene: Scene, role: str) -> tuple[Floats | None, Range]:
    """What is binned, for each of the study's rows, and the bounds of its mean."""
    study, result = scene.study, scene.result
    values = getattr(study.rows, role)
    if role == "treatment":
        return values, UNBOUNDED if study.treatment_type == "dose" else _SHARES
    if result and scene.adjusted:
        values = np.full(values.size, np.nan)
        values[within(study.rows.score, result.design.trim)] = net.of(result).design.rows.outcome
        return values, UNBOUNDED
    if study.event is None:
        return values, family_of(study.outcome_type, study.bounds).bounds
    if result is None or (horizon := result.settings.horizon) is None:
        return None, _SHARES  # the mean of censored times would mislead
    split = int(result.design.count_left(study.rows.score, result.modal_cutoff))
    return FollowUp.of(study.rows, values, split).lasting(horizon), _SHARES


def _binned_plot(scene: Scene, role: str) -> Plot:
    values, bounds = column(scene, role)
    if scene.result and scene.adjusted and role == "outcome":
        scene = replace(scene, result=net.of(scene.result))
    if values is None:
        return _along_score(scene, {}, _SHARES_AXIS)
    bins = binned(scene, values)
    if scene.in_print and bins.score.size:
        scene = replace(scene, span=_around_bins(scene, bins))
    found = _curve(scene, role, bins, bounds)
    if scene.in_print and found:
        return _along_score(scene, found, around(*(one.y for one in found.values())))
    is_share = bounds == _SHARES and (role == "treatment" or scene.study.event)
    return _along_score(scene, found, _SHARES_AXIS if is_share else _room(scene, values))


def _around_bins(scene: Scene, bins: Bins) -> Range:
    """Beyond the outermost bins lies at most a thin tail, whose band would dwarf the jump."""
    assert scene.result is not None
    low, high = around(bins.score, scene.result.modal_cutoff, room=0.04)
    return max(low, scene.span[0]), min(high, scene.span[1])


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
    """Shift the edges onto the cutoff or the guideline. A bar across it would hide a step."""
    study, width = scene.study, edges[1] - edges[0]
    rule = scene.cutoff[0] if scene.cutoff[0] == scene.cutoff[1] else study.record.facts.guideline
    if scene.in_print and scene.result:
        rule = scene.result.modal_cutoff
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
    elif scene.in_print and scene.result:
        row = scene.result.cutoff
        found["cutoff"] = marks.rule("prior", row.map, "cutoff, 95% interval")
        found["interval"] = marks.shade("prior", [(row.hdi_low, row.hdi_high)])
    else:
        found["interval"] = marks.shade("prior", [cutoff], "prior's range")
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


def _curve(scene: Scene, role: str, bins: Bins, bounds: Range) -> dict[str, Mark]:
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
            x, low, median, high = _shown(scene, _band(result, role))
            label = f"{result.estimator.short}, 95% band" if name == "fit" else name
            found[name] = marks.segments(name, [*x.T], [*median.T], label)
            if name == "fit":
                found["band"] = marks.band("band", x, low, high)
    for other in scene.result.others if role == "outcome" and fits and scene.result else ():
        (x, _, median, _), name = _shown(scene, _band(other, role)), other.estimator.short
        found[name] = marks.segments("other curves", [*x.T], [*median.T], name)
    # An estimator need not offer curves.
    return {name: one for name, one in found.items() if np.isfinite(one.y).any()}


def _shown(scene: Scene, band: Floats) -> Floats:
    """In print, only as far as the axis goes."""
    if not scene.in_print:
        return band
    x = band[0].clip(*scene.span)
    rest = [[np.interp(x[n], band[0, n], curve[n]) for n in range(2)] for curve in band[1:]]
    return np.array([x, *rest])


@once_per_fit
def _band(result: Result, role: str) -> Floats:
    """Scores, and the curve's low, median and high there. Each has a row per side."""
    x, most = (
        curves.places(result).ravel(),
        curves.FINISHED_DRAWS if result.status == "done" else _PREVIEW_DRAWS,
    )
    return np.vstack([x, curves.quantiles(result, role, x, 0.95, most)]).reshape(4, 2, -1)
