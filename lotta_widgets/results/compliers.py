"""The compliers of a fit: their outcome with and without treatment, and their covariates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.draws import Draws, Jumps, Mixing
from lotta_widgets.inference.flexible import ratios
from lotta_widgets.model import compliers
from lotta_widgets.model.compliers import RATIO, TREATED, UNTREATED
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, Estimand
from lotta_widgets.results import summary
from lotta_widgets.results.result import Result, once_per_fit
from lotta_widgets.results.summary import Estimate

ARMS = UNTREATED, TREATED
_OWN_NAMES = {one.name for one in (*ARMS, EFFECT, RATIO)}
# More columns than this in `adjust` are controls, and no description of anyone.
_MOST_ADJUSTED, _MOST_CATEGORIES = 20, 30
_TIMES = 10


def refusal(result: Result) -> str:
    """Why this fit has no compliers to describe. Empty if it has."""
    if not result.design.models_outcome:
        return "This fit leaves the outcome out. Fit a study that has one, with model='joint'."
    if not result.kind.has_compliers:
        what = "At a kink" if result.kind.derivative else "With a dose"
        return (
            f"{what}, crossing the cutoff moves nobody from no treatment to treatment, so there "
            "are no compliers to describe. Report the effect and the first stage."
        )
    return (
        ""
        if result.robust
        else " ".join(["This needs flexible curves.", *result.refusals.values()])
    )


def estimates(result: Result, prob: float = 0.95) -> dict[Estimand, Estimate]:
    """By flexible curves, over the fit's draws of the cutoff.

    Raises:
        LottaError: If it has no compliers.
    """
    if why := refusal(result):
        raise LottaError(why)
    assert result.robust is not None
    found, draws = {}, result.robust.draws
    for one, (a, b) in _jumps(result).items():
        ends = one.bounds(result.design)
        diagnose = draws.mixing_of if draws.rests_on else Mixing.of_independent
        found[one] = summary.ratio(a, b, ends, diagnose((a / b).clip(*ends)), prob)
        if one is RATIO and not result.robust.estimate(EFFECT, prob).unbounded:
            means = np.array([a, b]) * np.sign(np.median(draws.first_stage))
            if np.mean(means[1] <= 0) >= (1 - prob) / 2:
                found[one] = _open_ended(found[one], means, prob)
        if one is TREATED:
            found[EFFECT] = result.robust.estimate(EFFECT, prob)
    return found


def _open_ended(row: Estimate, means: Floats, prob: float) -> Estimate:
    """The ratio of (2, ...) draws of two means, where the untreated one may be 0.

    Neither can be less, so a draw below 0 stands for a ratio without end, and not for one of 0.
    """
    treated, untreated = means.reshape(2, -1).clip(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ordered = np.sort(np.nan_to_num(treated / untreated, nan=0.0, posinf=np.inf))
    low, median = ordered[[int((1 - prob) / 2 * ordered.size), ordered.size // 2]].tolist()
    return Estimate(median, low, np.inf, median, np.nan, np.inf, np.nan, row.ess, row.r_hat)


def at_cutoff(result: Result, estimand: Estimand, design: Design | None = None) -> Jumps:
    """At the one most probable cutoff, which is quicker than at all, for checks and curves."""
    fixed = replace(design or result.design, known=False)
    cutoffs = Draws({"cutoff": np.full((1, 1000), result.steady_cutoff)}, "done")
    return ratios.jumps(fixed, cutoffs, estimand)


@once_per_fit
def survival(result: Result) -> tuple[Floats, dict[Estimand, Floats]]:
    """Times, and for each arm (3, times) the low end, mode and high end of lasting past them."""
    design, horizon = result.design, result.settings.horizon
    assert horizon is not None
    follow_up = design.follow_up(result.draws.cutoff)
    last = min(follow_up.longest, 2 * horizon)
    times = np.union1d(np.linspace(0, last, _TIMES + 1), [horizon])
    own, curves = int(np.searchsorted(times, horizon)), {}
    later = [
        replace(design, rows=replace(design.rows, outcome=follow_up.lasting(t))) for t in times
    ]
    for arm in ARMS:
        drawn = (at_cutoff(result, arm, one).draws for one in later)
        rows = [summary.ratio(a, b, (0, 1), Mixing(), 0.95) for a, b in drawn]
        rows[own] = estimates(result)[arm]
        ends = np.array([(row.hdi_low, row.map, row.hdi_high) for row in rows]).T
        # Each time is estimated by itself, but survival cannot rise.
        ends[:, own:] = np.minimum.accumulate(ends[:, own:], axis=1)
        ends[:, own::-1] = np.maximum.accumulate(ends[:, own::-1], axis=1)
        if not follow_up.ended[follow_up.times == 0].any():
            ends[:, 0] = 1
        curves[arm] = ends
    return times, curves


@once_per_fit
def _jumps(result: Result) -> dict[Estimand, Floats]:
    design, cutoffs = result.design, result.sampled
    own = (one for one in (*ARMS, RATIO) if one.applies(design))
    found = {one: ratios.jumps(design, cutoffs, one).draws for one in own}
    for name, values in _covariates(result):
        present = np.isfinite(values)
        rows = replace(design.rows.where(present), adjust=None, site=None)
        with suppress(LottaError):  # too few rows have it
            if present.any() and np.ptp(values[present]) > 0:
                one = compliers.mean_of(name, values[present], result.steady_cutoff)
                found[one] = ratios.jumps(replace(design, rows=rows), cutoffs, one).draws
    return found


def _covariates(result: Result) -> Iterator[tuple[str, Floats]]:
    """Each with its values in the fit's rows. Words come as the share of each, or of one of two."""
    study, facts = result.study, result.study.record.facts
    adjusted = study.adjust if len(study.adjust) <= _MOST_ADJUSTED else ()
    for name in dict.fromkeys([*study.covariates, *adjusted]):
        values = study.record.columns[name][result.design.rows.place]
        words = study.record.words(name)
        if name not in facts.nominal and words.get(1, True) is True and len(words) in (0, 2):
            yield name + " (covariate)" * (name in _OWN_NAMES), values
        elif len(words) <= _MOST_CATEGORIES or name in study.covariates:
            for number in list(words)[len(words) == 2 :][:_MOST_CATEGORIES]:
                yield (
                    f"{name}: {words[number]}",
                    np.where(np.isnan(values), np.nan, values == number),
                )
