"""A fit in plain words. Everything here is text, to be escaped by whatever shows it."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.record import UNSTACKED
from lotta_widgets.inference.estimators import ESTIMATORS, PARAMETRIC
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.model.registers import is_as_stacked
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import Terms
from lotta_widgets.outputs import stacking
from lotta_widgets.results import digits, population, scope
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

# An interval of the first stage that starts this near η was held up by it.
_NEAR_ETA = 0.05
_UNFINISHED = {
    "sketch": ("Preview only", "a rough sketch, not a result"),
    "partial": ("Unfinished", "sampling had not ended, so this is not a result"),
}


class Caution(NamedTuple):
    """Why some numbers are no result. The flag alone fits the corner of a table or a figure."""

    flag: str = ""
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.flag}: {self.reason}." if self.flag else ""


def caution(result: Result) -> Caution:
    """Empty for a finished, well-mixed fit."""
    if result.status != "done":
        return Caution(*_UNFINISHED[result.status])
    faults = result.draws.faults()
    return Caution("Do not rely on this fit", "; ".join(faults)) if faults else Caution()


def meaning(result: Result, *, on_screen: bool = False) -> str:
    """What was estimated, and for whom. `on_screen` words it as the explorer does."""
    study, cutoff = result.study, digits.cutoff(result)
    if not result.design.models_outcome:
        return (
            f"Where {study.called.score} is {cutoff}, the share with {study.called.treatment} "
            f"jumps by {_with_interval(result.first_stage, on_screen)}: the first stage "
            "(compliance). This model leaves the outcome out, so it estimates no effect."
            f"{unweighted(study, on_screen=on_screen)}{pooling(study, on_screen=on_screen)}"
        )
    stack = study.record.stack
    where = (
        f"that of their own {stack.source.called.group}"
        if stack
        else f"{study.called.score} of {cutoff}"
    )
    who = f"For {result.kind.population} ({where}){result.kind.defined}"
    said = [f"{who}, {effect(result, result.effect, on_screen=on_screen, why=_why(result))}."]
    if result.kind.per_unit and result.kind.locates_cutoff:
        said.append(f"Jumps are towards the side {study.treated} the cutoff, taken to have more.")
    if stack and not no_estimate(result):
        said.append(stacking.whose(study))
    elif not no_estimate(result):
        said += ["It is not the effect in the whole population.", *map(no_estimate, result.others)]
    return " ".join(filter(None, said)) + pooling(study, on_screen=on_screen)


def briefly(result: Result) -> str:
    """What a printed table of estimates leaves unsaid."""
    study = result.study
    if not result.design.models_outcome:
        said = "This model leaves the outcome out, so it estimates no effect."
        return said + unweighted(study) + pooling(study)
    lacking = list(filter(None, map(no_estimate, result.by_estimator.values())))
    each = lacking or [f"The effect is a {result.design.measure}."]
    if study.record.stack and not lacking:
        each.append(stacking.whose(study, briefly=True))
    if result.parametric and result.robust and not lacking:
        each.append(
            "If the two estimates differ, or you have thousands of observations, report the "
            "flexible one."
        )
    else:
        each.append(choice(result))
    return " ".join(filter(None, each)) + pooling(study) * (not study.record.where)


def counts(result: Result) -> str:
    """The observations that were used, by side, and what became of the others."""
    below, above = (side.size for side in population.sides(result))
    used, colon, lost = rows_used(
        result.study, result.design.n_rows, result.rows_in_donut
    ).partition(":")
    return f"{used} ({below:,} below the cutoff, {above:,} above){colon}{lost}."


def effect(result: Result, row: Estimate, *, on_screen: bool = False, why: str = "") -> str:
    """An estimate of the effect by this result's estimator, as a clause."""
    what = f"the effect of {result.terms.treatment} on {result.terms.outcome}"
    if row.overshoots:
        return (
            "there is no estimate: the outcome jumps by more than treatment could change it, "
            "which contradicts the design"
        )
    if not row.unbounded:
        size = f"a {result.design.measure} of {_with_interval(row, on_screen)}"
        return f"{what} is {size}, by {result.estimator.label}"
    ends = f"is the whole possible range, {row.hdi_low:g} to {row.hdi_high:g}"
    ends = "has no ends" if math.isinf(row.hdi_high) else ends
    return f"the data cannot bound {what}: {why}the 95% credible interval {ends}"


def no_estimate(result: Result, row: Estimate | None = None) -> str:
    """A sentence for an interval, by default the fit's own, that rules no effect out, or all."""
    if not result.design.models_outcome:
        return ""
    why, row = ("", row) if row else (_why(result), result.effect)
    lacks = row.overshoots or row.unbounded
    return f"By {result.estimator.label}, {effect(result, row, why=why)}." if lacks else ""


def also(result: Result, row: Estimate, *, doubtful: bool = False, on_screen: bool = False) -> str:
    """A second estimator's effect, perhaps the one to report. A pooled one may be `doubtful`."""
    label = result.estimator.label + " (unreliable)" if doubtful else curves_label(result)
    return f"By {label} it is {digits.bracketed(row, on_screen=on_screen)}."


def _with_interval(row: Estimate, on_screen: bool) -> str:
    mode, interval = digits.in_words(row) if on_screen else digits.in_full(row)
    return f"{mode}, with 95% credible interval {interval}"


def _why(result: Result) -> str:
    row = result.first_stage if result.kind.has_first_stage else None
    cause = "take-up may not jump at all" if result.kind.has_takeup else "the first stage may be 0"
    return f"{cause}, so " * bool(row and row.hdi_low <= 0 <= row.hdi_high)


def unweighted(study: Study, *, on_screen: bool = False) -> str:
    """A sentence to append, for a fit of take-up alone."""
    if study.weights is None:
        return ""
    check = "the check of the first stage" if on_screen else "the check first_stage"
    return (
        f" It does not use the weights in {study.called.weights}; {check} gives the weighted jump."
    )


def earlier_method(result: Result) -> str:
    """For a file whose flexible estimate came from a method with known faults, which those are."""
    if result.robust is None or (draws := result.robust.draws).ratios:
        return ""
    study, floored = (
        result.study,
        np.quantile(draws.first_stage, 0.025) < result.settings.eta + _NEAR_ETA,
    )
    faults = {
        "could undo sampling weights": study.weights,
        "could go astray with clusters": study.cluster,
        "put the floor η under the first stage": floored,
    }
    if not (found := [fault for fault, applies in faults.items() if applies]):
        return ""
    return (
        f"This fit was saved by an earlier release, whose flexible estimate {' and '.join(found)}. "
        "It is shown as it was then. A refit may correct it."
    )


def pooling(study: Study, *, on_screen: bool = False) -> str:
    """A sentence to append, for a fit of one group, or one that ignores its study's groups."""
    if where := study.record.where:
        return f" This fit is of one group only: the observations whose {where}."
    if study.group is None:
        return ""
    way = "fitting them one by one" if on_screen else "fit_groups"
    return (
        f" This fit pools the {len(study.groups):,} groups of {study.called.group}, as if they "
        f"shared one cutoff; {way} gives each its own."
    )


def choice(result: Result) -> str:
    """How to choose between the estimates of the effect, or why one is lacking."""
    if result.parametric and result.robust and result.robust.effect.unbounded:
        return (
            "LoTTA's parametric curves bound the effect only by assuming a first stage of at least "
            "η. Flexible curves do not assume that: report that the data cannot bound it."
            if result.kind.has_first_stage
            else "Only the shape that the parametric curves assume bounds the effect. Report both."
        )
    if result.parametric and result.robust:
        return (
            "LoTTA's parametric curves take the outcome to be straight near the cutoff; flexible "
            "curves allow for bends. If the two differ, or you have thousands of observations, "
            "report the flexible one."
        )
    said = [
        f"The estimate by {one.label} needs a second fit, which effects() and checks() run."
        for one in result.awaited
    ]
    said += [
        f"There is no estimate by {ESTIMATORS[name].label}. {why}"
        for name, why in result.refusals.items()
    ]
    said += [
        one.refusal(result.design) for one in ESTIMATORS.values() if result.design.models_outcome
    ]
    return " ".join(filter(None, said))


def curves_label(result: Result) -> str:
    """The estimator, with a warning if its draws cannot be trusted."""
    doubtful = result.status == "done" and result.draws.faults()
    return result.estimator.label + (" (unreliable)" if doubtful else "")


def span(axis: ScoreAxis, ends: tuple[object, object]) -> str:
    """A pair of scores, as a setting holds them."""
    low, high = (axis.to_number(end, "score") for end in ends)
    return " to ".join(axis.format(end, (high - low) / 100) for end in (low, high))


def source(study: Study) -> str:
    """A sentence, if it is known whose the data are, or that they are simulated."""
    return f"Data: {note}." if (note := study.record.origin.note) else ""


def trim(result: Result) -> str:
    """A sentence, if there is one."""
    if (ends := result.settings.trim) is None:
        return ""
    return f"Only {result.terms.score} from {span(result.study.axis, ends)} is used."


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
        return ESTIMATORS.get(setting, PARAMETRIC).label
    if name == "donut":
        return f"donut {setting:g}" if setting else "no donut"
    if name == "kink":
        return "a kink" if setting else "a jump"
    forms = {
        "horizon": "horizon {:g}",
        "eta": "η = {:g}",
        "model": "{} model",
        "priors": "other constants",
    }
    return forms.get(name, f"{name} {{}}").format(setting)


def simulation_error(result: Result, *, on_screen: bool = False) -> str:
    """How far the first estimate hangs on the seed."""
    estimand, row = next(iter(result.estimates().items()))
    if not (error := digits.simulation_error(row)) or result.status != "done":
        return ""
    needed = digits.draws_for_last_digit(result)
    more = f"{needed or 0:,} draws per chain" if on_screen else f"draws={needed}, per chain"
    way = f" For a steady last digit, refit with {more}." * bool(needed)
    moves = digits.number(2 * error, 20 * error)
    name = estimand.label.lower()
    return f"Another seed can move the {name} and its interval by about {moves}.{way}"


def subject(study: Study, used: Settings, *, of_effect: bool) -> str:
    """What is estimated, as a heading."""
    if not of_effect:
        what = stacking.where_takeup_jumps(study)
    else:
        terms = Terms.of(study, used)
        what = f"{EFFECT.describe(terms)}, for {terms.kind.population}"
    return scope.appended(what, study)


def rows_used(study: Study, n_rows: int, in_donut: int = 0) -> str:
    """How many of the table's rows a fit uses, and what became of the others."""
    record, complete = study.record, study.rows.score.size
    total = record.columns[study.score].size
    if n_rows - in_donut == total:
        return f"All {total:,} observations are used"
    lacking = total - complete - record.unstacked
    lost = {
        UNSTACKED: record.unstacked,
        f"lack {' or '.join(map(record.label, record.lacking))} ({lacking / total:.0%})": lacking,
        f"{'others ' * bool(lacking)}are trimmed": complete - n_rows,
        "lie in the donut": in_donut,
    }
    reasons = ", ".join(f"{count:,} {why}" for why, count in lost.items() if count)
    return f"{n_rows - in_donut:,} of {total:,} observations are used: {reasons}"


def settings(result: Result) -> str:
    """The settings that a reader needs, in one line."""
    axis, used, kind = result.study.axis, result.settings, result.kind
    parts = [
        f"{used.model} model" if kind.has_takeup else f"{kind.name} design",
        f"cutoff {prior(axis, used.cutoff)}",
        f"η = {used.eta:g}" * result.design.uses_eta,
        "no trim" if used.trim is None else f"trim {span(axis, used.trim)}",
    ]
    if (register := Register.behind(result.study)) and (stack := result.study.record.stack):
        parts = [stacking.settings(register, stack.trim), *parts[1:] * (not is_as_stacked(used))]
    parts += [
        result.estimator.label * (not result.estimator.parametric),
        f"donut {used.donut:g}" * bool(used.donut),
        f"horizon {used.horizon or 0:g}" * (result.design.times is not None),
    ]
    return "; ".join(filter(None, parts))


def description(result: Result) -> str:
    """The settings, rows, draws and seed."""
    study, used = result.study, settings(result)
    if result.design.models_outcome:
        columns = {
            "clustered by": study.called.cluster,
            "weighted by": study.called.weights,
            "adjusted for": study.called.adjustment,
        }
        used += "".join(f"; {how} {names}" for how, names in columns.items() if names)
    hole = f", {result.rows_in_donut:,} of them in the donut" * bool(result.rows_in_donut)
    rows = scope.appended(f"{result.design.n_rows:,} observations{hole}", study)
    return f"{used}; {rows}; {result.draws.count:,} draws; seed {result.settings.seed}"
