"""A fit in plain words. Everything here is text, to be escaped by whatever shows it."""

import math
from typing import Any

import numpy as np

from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.design import beyond_paper
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import digits
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

CITATION = (
    "Kowalska, van de Wiel and van der Pas. Bayesian regression discontinuity design with "
    "unknown cutoff. arXiv:2406.11585."
)

CURVES = {"paper": "the paper's curves", "flexible": "flexible curves"}
OVERSHOOT = (
    "there is no estimate: the outcome jumps by more than treatment could change it, which "
    "contradicts the design"
)
# An interval of the compliance that starts this near η was held up by it.
_NEAR_ETA = 0.05


def caution(result: Result) -> str:
    """Why these numbers are no result. Empty for a finished, well-mixed fit."""
    if result.status == "sketch":
        return "Preview only: a rough sketch, not a result."
    if result.status == "partial":
        return "Unfinished: sampling had not ended, so this is not a result."
    faults = result.draws.faults()
    return f"Do not rely on this fit: {'; '.join(faults)}." if faults else ""


def meaning(result: Result, *, on_screen: bool = False) -> str:
    """What was estimated, and for whom. `on_screen` gives the digits of the explorer."""
    study, cutoff = result.study, digits.value(result, "cutoff", result.modal_cutoff)
    if on_screen and not result.design.known:
        cutoff = digits.steady(result.estimates["cutoff"], study.axis)[0]

    def estimate(name: str) -> list[str]:
        return digits.bracketed(result.estimates[name], on_screen=on_screen).split(" ", 1)

    if "effect" not in result.estimates:
        jump, interval = estimate("compliance")
        return (
            f"The share with {study.treatment} jumps by {jump} {interval} where {study.score} "
            f"is {cutoff}. This model leaves the outcome out, so it estimates no effect."
            f"{unweighted(study)}{pooling(study)}"
        )
    what = result.design.family.subject.format(study.outcome)
    who = "compliers at the cutoff, those whom crossing it moves into treatment"
    treatment = study.treatment or f"treatment, which is given {study.treated} it,"
    who = f"For {who if study.treatment else 'those at the cutoff'} ({study.score} of {cutoff})"
    if result.estimates["effect"].unbounded:
        return (
            f"{who}, the data cannot bound how much {treatment} changes {what}: "
            f"{_why(result)}{pooling(study)}"
        )
    if result.estimates["effect"].overshoots:
        return f"{who}, {OVERSHOOT}.{pooling(study)}"
    effect, interval = estimate("effect")
    second = no_estimate(result.other) if result.other else ""
    return (
        f"{who}, {treatment} changes {what} by {effect} on average, with 95% interval {interval}, "
        f"by {CURVES[result.design.curves]}. It is not the effect in the whole population."
        f"{f' {second}' * bool(second)}{pooling(study)}"
    )


def no_estimate(result: Result) -> str:
    """A sentence for a fit whose interval rules no effect out, or all. Empty for any other."""
    if (row := result.estimates.get("effect")) is None:
        return ""
    if row.overshoots:
        return f"By flexible curves, {OVERSHOOT}."
    return f"By flexible curves, the data cannot bound the effect: {_why(result)}" * row.unbounded


def _why(result: Result) -> str:
    first_stage = result.estimates.get("compliance")
    weak = first_stage is not None and first_stage.hdi_low <= 0 <= first_stage.hdi_high
    return f"{'take-up may not jump at all, so ' * weak}{no_ends(result.estimates['effect'])}."


def no_ends(row: Estimate) -> str:
    """What an unbounded interval is, as a clause."""
    if math.isinf(row.hdi_high):
        return "the 95% interval has no ends"
    return f"the 95% interval is the whole possible range, {row.hdi_low:g} to {row.hdi_high:g}"


def unweighted(study: Study) -> str:
    """A sentence to append, for a fit of take-up alone."""
    if study.weights is None:
        return ""
    return (
        f" It does not use the weights in {study.weights}; the check first_stage gives the "
        "weighted jump."
    )


def earlier_method(result: Result) -> str:
    """For a file whose flexible estimate came from a method with known faults, which those are."""
    if result.flexible is None or result.flexible.jumps:
        return ""
    study, compliance = result.study, result.flexible.posterior.get("compliance")
    floored = (
        compliance is not None and np.quantile(compliance, 0.025) < result.settings.eta + _NEAR_ETA
    )
    faults = {
        "could undo sampling weights": study.weights,
        "could go astray with clusters": study.cluster,
        "put the floor η under the compliance": floored,
    }
    if not (found := [fault for fault, applies in faults.items() if applies]):
        return ""
    return (
        f"This fit was saved by an earlier release, whose flexible estimate {' and '.join(found)}. "
        "It is shown as it was then. A refit may correct it."
    )


def pooling(study: Study) -> str:
    """A sentence to append, for a fit that ignores its study's groups."""
    if study.group is None:
        return ""
    return (
        f" This fit pools the {len(study.groups):,} groups of {study.group}, as if they shared one "
        "cutoff; fit_groups gives each its own."
    )


def choice(result: Result) -> str:
    """How to choose between the two estimates of the effect, or why there is only one."""
    if result.other is not None and result.by_curves["flexible"].estimates["effect"].unbounded:
        return (
            "The paper's curves bound the effect only by assuming a jump in take-up of at least "
            "η. Flexible curves do not assume that: report that the data cannot bound it."
            if result.design.models_treatment
            else "Only the shape that the paper's curves assume bounds the effect. Report both."
        )
    if result.other is not None:
        return (
            "The paper's curves take the outcome to be straight near the cutoff; flexible curves "
            "allow for bends. If the two differ, or you have thousands of rows, report the "
            "flexible one."
        )
    if result.awaits_paper:
        return "The paper's curves need a second fit, which effects() and checks() run."
    if result.design.is_cramped and not beyond_paper(result.design.rows, result.settings):
        rows = result.settings.priors.n_min
        return f"The paper's curves do not apply: they need over {rows} rows on each side."
    if result.design.curves == "flexible":
        return f"The paper's curves do not apply: they cannot use {_beyond_paper(result)}."
    return result.no_flexible and f"There is no second estimate. {result.no_flexible}"


def _beyond_paper(result: Result) -> str:
    """What a fit uses that only flexible curves can."""
    names = {"cluster": "clusters", "adjust": "covariates", "donut": "a donut"}
    *most, last = (names.get(n, n) for n in beyond_paper(result.design.rows, result.settings))
    return f"{', '.join(most)} or {last}" if most else last


def curves_label(result: Result) -> str:
    """The outcome model, with a warning if its draws cannot be trusted."""
    doubtful = result.status == "done" and result.draws.faults()
    return CURVES[result.design.curves] + (" (unreliable)" if doubtful else "")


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


def choice_of(axis: ScoreAxis, name: str, setting: Any) -> str:
    """One setting and its value, short enough for an axis."""
    if name == "trim":
        return "no trim" if setting is None else f"trim {span(axis, setting)}"
    if name == "cutoff":
        if getattr(setting, "kind", "") == "spike":
            return f"{setting.mass:.0%} on {axis.format(axis.to_number(setting.at, 'cutoff'))}"
        if isinstance(setting, tuple):
            return f"cutoff {span(axis, setting)}"
        return f"{setting.kind} prior" if hasattr(setting, "kind") else prior(axis, setting)
    if name == "curves":
        return CURVES[setting or "paper"]
    if name == "donut":
        return f"donut {setting:g}" if setting else "no donut"
    forms = {"eta": "η = {:g}", "model": "{} model", "priors": "other constants"}
    return forms.get(name, f"{name} {{}}").format(setting)


def steady(row: Estimate, axis: ScoreAxis | None = None) -> str:
    """The mode and its interval, as the explorer gives them."""
    return "{} ({})".format(*digits.in_words(row, axis))


def simulation_error(result: Result) -> str:
    """How far the first estimate hangs on the seed."""
    name, row = next(iter(result.estimates.items()))
    if not (error := digits.simulation_error(row)) or result.status != "done":
        return ""
    needed = digits.draws_for_another_digit(result)
    way = f" For a steady last digit, refit with draws={needed}, per chain." if needed else ""
    moves = digits.number(2 * error, 20 * error)
    return f"Another seed can move the {name} and its interval by about {moves}.{way}"


def subject(study: Study, *, of_effect: bool) -> str:
    """What is estimated, as a heading."""
    if not of_effect:
        return f"Where take-up of {study.treatment} jumps along {study.score}"
    if study.treatment is None:
        side = f"treated {study.treated} it"
        return f"Effect of treatment on {study.outcome}, for those at the cutoff ({side})"
    return f"Effect of {study.treatment} on {study.outcome}, for those whom the cutoff moves"


def rows_used(study: Study, n_rows: int, in_donut: int = 0) -> str:
    """How many of the table's rows a fit uses, and what became of the others."""
    record, complete = study.record, study.rows.score.size
    total = record.columns[study.score].size
    if n_rows - in_donut == total:
        return f"All {total:,} rows are used"
    lacking = " or ".join(name for name, count in record.dropped.items() if count)
    lost = {
        f"lack {lacking} ({1 - complete / total:.0%})": total - complete,
        "are trimmed": complete - n_rows,
        "lie in the donut": in_donut,
    }
    reasons = ", ".join(f"{count:,} {why}" for why, count in lost.items() if count)
    return f"{n_rows - in_donut:,} of {total:,} rows are used: {reasons}"


def settings(axis: ScoreAxis, used: Settings, *, sharp: bool) -> str:
    """The settings that a reader needs, in one line."""
    parts = [
        "sharp design" if sharp else f"{used.model} model",
        f"cutoff {prior(axis, used.cutoff)}",
        "" if sharp else f"η = {used.eta:g}",
        "no trim" if used.trim is None else f"trim {span(axis, used.trim)}",
        "flexible curves" * (used.curves == "flexible"),
        f"donut {used.donut:g}" * bool(used.donut),
    ]
    return "; ".join(filter(None, parts))


def description(result: Result) -> str:
    """The settings, rows, draws and seed."""
    used = settings(result.study.axis, result.settings, sharp=result.study.treatment is None)
    study = result.study
    if result.design.models_outcome:
        columns = {
            "clustered by": study.cluster,
            "weighted by": study.weights,
            "adjusted for": ", ".join(study.adjust),
        }
        used += "".join(f"; {how} {names}" for how, names in columns.items() if names)
    hole = f", {result.rows_in_donut:,} of them in the donut" * bool(result.rows_in_donut)
    counts = f"{result.design.n_rows:,} rows{hole}; {result.draws.count:,} draws"
    return f"{used}; {counts}; seed {result.settings.seed}"
