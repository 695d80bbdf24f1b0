"""The compliers of a fit: their outcome with and without treatment, and their covariates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.data.record import Record
from lotta_widgets.data.roles.groups import Label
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
_MOST_ADJUSTED, MOST_CATEGORIES = 20, 30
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


class Trait(NamedTuple):
    """A covariate's mean or, with a `number`, the share of the category that has that code."""

    column: str
    number: float | None = None


def estimates(result: Result, prob: float = 0.95) -> dict[Estimand, Estimate]:
    """By flexible curves, over the fit's draws of the cutoff.

    Raises:
        LottaError: If it has no compliers.
    """
    if why := refusal(result):
        raise LottaError(why)
    assert result.robust is not None
    found = {one: estimate(result, one, prob) for one in ARMS}
    found[EFFECT] = result.robust.estimate(EFFECT, prob)
    if RATIO.applies(result.design):
        found[RATIO] = estimate(result, RATIO, prob)
        means = _jumps(result, RATIO) * np.sign(np.median(result.robust.draws.first_stage))
        if not found[EFFECT].unbounded and np.mean(means[1] <= 0) >= (1 - prob) / 2:
            found[RATIO] = _open_ended(found[RATIO], means, prob)
    return found | dict(traits(result, prob).values())


def estimate(result: Result, estimand: Estimand, prob: float = 0.95) -> Estimate:
    """Of an arm, in a fit that has compliers."""
    return _summarised(result, estimand, _jumps(result, estimand), prob)


def traits(result: Result, prob: float = 0.95) -> dict[Trait, tuple[Estimand, Estimate]]:
    """Likewise of each covariate that enough rows have."""
    return {
        trait: (one, _summarised(result, one, jumps, prob))
        for trait, (one, jumps) in _of_traits(result).items()
    }


def _summarised(result: Result, estimand: Estimand, jumps: Floats, prob: float) -> Estimate:
    assert result.robust is not None
    (a, b), ends, draws = jumps, estimand.bounds(result.design), result.robust.draws
    diagnose = draws.mixing_of if draws.rests_on else Mixing.of_independent
    return summary.ratio(a, b, ends, diagnose((a / b).clip(*ends)), prob)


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
        rows[own] = estimate(result, arm)
        ends = np.array([(row.hdi_low, row.map, row.hdi_high) for row in rows]).T
        # Each time is estimated by itself, but survival cannot rise.
        ends[:, own:] = np.minimum.accumulate(ends[:, own:], axis=1)
        ends[:, own::-1] = np.maximum.accumulate(ends[:, own::-1], axis=1)
        if not follow_up.ended[follow_up.times == 0].any():
            ends[:, 0] = 1
        curves[arm] = ends
    return times, curves


@once_per_fit
def _jumps(result: Result, estimand: Estimand) -> Floats:
    return ratios.jumps(result.design, result.sampled, estimand).draws


@once_per_fit
def _of_traits(result: Result) -> dict[Trait, tuple[Estimand, Floats]]:
    design, found = result.design, {}
    for trait, name in _covariates(result):
        values = result.study.record.columns[trait.column][design.rows.place]
        present = np.isfinite(values)
        values = (
            values[present] if trait.number is None else 1.0 * (values[present] == trait.number)
        )
        rows = replace(design.rows.where(present), adjust=None, site=None)
        with suppress(LottaError):  # too few rows have it
            if values.size and np.ptp(values) > 0:
                one = compliers.mean_of(name, values, result.steady_cutoff)
                found[trait] = (
                    one,
                    ratios.jumps(replace(design, rows=rows), result.sampled, one).draws,
                )
    return found


def described(study: Study) -> list[str]:
    """The covariates that say who someone is."""
    record = study.record
    adjusted = study.adjust if len(study.adjust) <= _MOST_ADJUSTED else ()
    few = (name for name in adjusted if len(categories(record, name)) <= MOST_CATEGORIES)
    return list(dict.fromkeys([*study.covariates, *few]))


def categories(record: Record, name: str) -> dict[float, Label]:
    """By their codes. Empty for an amount, and for a plain yes or no."""
    words = record.words(name)
    if name in record.facts.nominal:
        return words
    is_plain = words.get(1, True) is True and len(words) in (0, 2)
    return {} if is_plain or record.facts.is_date(name) else words


def _covariates(result: Result) -> Iterator[tuple[Trait, str]]:
    """Each with its name. Words come as the share of each, or of one of two."""
    record = result.study.record
    for name in described(result.study):
        words = categories(record, name)
        if not words and name not in record.facts.nominal:
            yield Trait(name), name + " (covariate)" * (name in _OWN_NAMES)
        for number in list(words)[len(words) == 2 :][:MOST_CATEGORIES]:
            yield Trait(name, number), f"{name}: {words[number]}"
