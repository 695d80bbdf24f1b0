"""Refusals of what makes no sense for a dose, a kink, censored times or a part of a study."""

import decimal

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.data.parts import Subgroup
from lotta_widgets.errors import LottaError
from lotta_widgets.model.censoring import FollowUp
from lotta_widgets.model.design import Design
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import kind_of

# On each side, for another outcome. A subgroup needs as many as the whole study.
_LEAST_ROWS = 5
_ROUNDED_DOWN = decimal.Context(prec=3, rounding=decimal.ROUND_FLOOR)


def check_settings(study: Study, settings: Settings) -> None:
    takeup_alone = settings.model == "treatment" or study.outcome is None
    if takeup_alone and not kind_of(study, settings).has_compliers:
        way = "Leave `model` out" if study.outcome else "Name one with Study(..., outcome=...)"
        raise LottaError(f"A {'kink' if settings.kink else 'dose'} needs an outcome. {way}.")
    if study.event is None and settings.horizon is not None:
        raise LottaError(
            "A horizon is for an outcome that is a time. Say which times ended and which were "
            "censored, with Study(..., event=...), or leave `horizon` out."
        )
    if study.event is not None and settings.horizon is None and not takeup_alone:
        raise LottaError(
            f"Some times in {study.outcome!r} may be censored, so their mean is not known. Ask for "
            f"the chance of lasting past a time, such as horizon={usual_horizon(study):g}."
        )


def check_part(settings: Settings) -> None:
    if settings.model == "treatment" or settings.curves == "paper":
        raise LottaError(
            "A subgroup or another outcome takes its cutoff from the whole study, and so needs "
            "flexible curves and an outcome. For other models, make it a Study of its own."
        )


def check_sides(study: Study, design: Design, score: Floats, cutoffs: Floats | None) -> None:
    """A part needs rows on both sides of a cutoff that it had no say in. `score` is its own."""
    is_subgroup = any(isinstance(one, Subgroup) for one in study.record.parts)
    least = design.settings.priors.n_min if is_subgroup else _LEAST_ROWS
    # Until the cutoff is found, each side has all the rows that it could.
    ends = (
        (design.support.high, design.support.low) if cutoffs is None else [np.median(cutoffs)] * 2
    )
    below = design.outside_donut(score, float(ends[0]))[0]
    above = score.size - design.outside_donut(score, float(ends[1]))[1]
    if min(below, above) < least or np.count_nonzero(np.diff(score)) < 2:
        count, side = min((below, "below"), (above, "above"))
        way = "Join it to another subgroup" if is_subgroup else "Check its missing values"
        raise LottaError(
            f"It is too small: it has {'at most ' * (cutoffs is None)}{count:,} observations "
            f"{side} the cutoff, and needs {least}, at several scores, on each side. {way}."
        )


def check_horizon(study: Study, design: Design, cutoffs: Floats | None) -> None:
    if design.times is None or (horizon := design.settings.horizon) is None:
        return
    follow_up = design.follow_up(cutoffs)
    if horizon > (longest := follow_up.longest):
        reach = int(np.count_nonzero(follow_up.times >= horizon))
        raise LottaError(
            f"Too few are followed to a horizon of {horizon:g}: {reach:,} of {design.n_rows:,} "
            f"observations reach it, and each side and treatment needs its share near the cutoff. "
            f"Choose one of at most {_ROUNDED_DOWN.create_decimal(repr(longest)).normalize():f}."
        )
    if not (ended := follow_up.times[follow_up.ended]).size or ended.min() > horizon:
        raise LottaError(
            f"No time in {study.outcome!r} has ended by a horizon of {horizon:g}. Choose a later "
            "one, in the same units."
        )


def longest_horizon(study: Study) -> float:
    """Over all rows. Near the cutoff it may be shorter."""
    assert study.rows.outcome is not None
    return FollowUp.of(study.rows, study.rows.outcome, None).longest


def usual_horizon(study: Study) -> float:
    """A round one, by which about half of the events have happened."""
    assert study.rows.outcome is not None
    times = study.rows.outcome[study.rows.event == 1]
    middle = min(np.median(times), 0.6 * longest_horizon(study)) or study.rows.outcome.mean()
    return float(f"{middle:.1g}")
