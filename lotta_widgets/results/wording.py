"""A fit in plain words. Everything here is text, to be escaped by whatever shows it."""

import math
from typing import TYPE_CHECKING, Any

from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.settings import Settings

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

CITATION = (
    "Kowalska, van de Wiel and van der Pas. Bayesian regression discontinuity design with "
    "unknown cutoff. arXiv:2406.11585."
)


def number(value: float, precision: float) -> str:
    """A value with as many digits as give `precision` two."""
    if not math.isfinite(value):
        return ""
    if not 0 < precision < math.inf:
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(precision))
    if not -6 < decimals < 7:
        return f"{value:.{max(decimals + math.floor(math.log10(abs(value) or precision)), 1)}e}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def value(fit: "Fit", name: str, place: float) -> str:
    """A value of the effect, cutoff or compliance, to the digits that its posterior supports."""
    row = fit.estimates.get(name)
    width = None if row is None else row.hdi_high - row.hdi_low
    if name == "cutoff":
        return fit.study.axis.format(place, width)
    return number(place, width or 0.0)


def estimate(fit: "Fit", name: str) -> tuple[str, str]:
    """The mode, and the 95% interval in brackets."""
    row = fit.estimates[name]
    mode, low, high = (value(fit, name, place) for place in (row.map, row.hdi_low, row.hdi_high))
    return mode, f"[{low}, {high}]"


def median(fit: "Fit", name: str) -> str:
    """The median and the 95% interval, by which fits are compared."""
    return f"{value(fit, name, fit.estimates[name].median)} {estimate(fit, name)[1]}"


def caution(fit: "Fit") -> str:
    """Why these numbers are no result. Empty for a finished, well-mixed fit."""
    if fit.status == "sketch":
        return "Preview only: a rough sketch, not a result."
    if fit.status == "partial":
        return "Unfinished: sampling had not ended, so this is not a result."
    faults = fit.draws.faults()
    return f"Do not rely on this fit: {'; '.join(faults)}." if faults else ""


def meaning(fit: "Fit") -> str:
    """What was estimated, and for whom."""
    study, cutoff = fit.study, value(fit, "cutoff", fit.modal_cutoff)
    if "effect" not in fit.estimates:
        jump, interval = estimate(fit, "compliance")
        return (
            f"The share with {study.treatment} jumps by {jump} {interval} where {study.score} "
            f"is {cutoff}. This model leaves the outcome out, so it estimates no effect."
        )
    effect, interval = estimate(fit, "effect")
    what = fit.design.family.subject.format(study.outcome)
    who = "compliers at the cutoff, those whom crossing it moves into treatment"
    return (
        f"For {who if study.treatment else 'those at the cutoff'} ({study.score} of {cutoff}), "
        f"{study.treatment or 'treatment'} changes {what} by {effect} on average, with 95% "
        f"interval {interval}. It is not the effect in the whole population."
    )


def span(axis: ScoreAxis, ends: tuple[object, object]) -> str:
    """A pair of scores, as a setting holds them."""
    low, high = (axis.to_number(end, "score") for end in ends)
    return " to ".join(axis.format(end, (high - low) / 100) for end in (low, high))


def prior(axis: ScoreAxis, cutoff: object) -> str:
    """A cutoff setting."""
    if cutoff is None:
        return "uniform on the feasible range"
    if isinstance(cutoff, tuple):
        return f"uniform on {span(axis, cutoff)}"
    if not isinstance(cutoff, CutoffPrior):
        return f"known to be {axis.format(axis.to_number(cutoff, 'cutoff'))}"
    ends = span(axis, (cutoff.low, cutoff.high))
    if cutoff.kind == "spike":
        at = axis.format(axis.to_number(cutoff.at, "cutoff"))
        return f"{100 * cutoff.mass:.4g}% on {at}, else uniform on {ends}"
    if cutoff.kind == "beta":
        return f"Beta({cutoff.a:g}, {cutoff.b:g}) on {ends}"
    if cutoff.kind == "weights":
        return f"weighted over {len(cutoff.points)} values from {ends}"
    return f"uniform on {ends}"


def short_setting(axis: ScoreAxis, name: str, setting: Any) -> str:
    """One setting's value, short enough for an axis."""
    if name == "trim":
        return "none" if setting is None else span(axis, setting).replace(" to ", "–")
    return str(getattr(setting, "kind", "uniform") if name == "cutoff" else setting)


def settings(axis: ScoreAxis, used: Settings, *, sharp: bool) -> str:
    """The settings that a reader needs, in one line."""
    parts = [
        "sharp design" if sharp else f"{used.model} model",
        f"cutoff {prior(axis, used.cutoff)}",
        "" if sharp else f"η = {used.eta:g}",
        "no trim" if used.trim is None else f"trim {span(axis, used.trim)}",
    ]
    return "; ".join(filter(None, parts))


def description(fit: "Fit") -> str:
    """The settings, rows, draws and seed."""
    used = settings(fit.study.axis, fit.settings, sharp=fit.study.treatment is None)
    return f"{used}; {fit.n_rows:,} rows; {fit.draws.count:,} draws; seed {fit.settings.seed}"
