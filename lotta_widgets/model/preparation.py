"""From a study and settings to a design, or to a refusal."""

import secrets
from dataclasses import replace
from functools import partial

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.data.roles import adjustment, extras
from lotta_widgets.data.sample import within
from lotta_widgets.data.study import from_record
from lotta_widgets.errors import LottaError
from lotta_widgets.model import feasible, questions
from lotta_widgets.model.cutoff_prior import CutoffPrior, as_prior, as_setting
from lotta_widgets.model.design import Design, Limits, beyond_paper
from lotta_widgets.model.settings import Cutoff, Model, Settings
from lotta_widgets.model.support import Support, lay_out


def prepare(study: Study, settings: Settings) -> Design:
    """Trim and scale the rows, and lay the cutoff's prior on them.

    Raises:
        LottaError: If the settings do not suit the study.
    """
    require_study(study)
    if study.record.parent is not None:
        questions.check_part(settings)
        whole = from_record(study.record.whole)
        return prepare_part(prepare(whole, replace(settings, curves="flexible")), study)
    model, curves = _model(study, settings), settings.curves
    questions.check_settings(study, settings)
    if settings.kink:
        settings = replace(settings, cutoff=_kink(study, settings.cutoff))
    if model != "treatment" and (beyond := beyond_paper(study, settings)):
        if curves == "paper":
            raise LottaError(
                f"LoTTA's parametric curves cannot use {listing(beyond, 'or')}. Choose "
                "curves='flexible', or fit without."
            )
        model, curves = "joint" if _is_sharp(study) else "cut", curves or "flexible"
    closed_form = curves not in (None, "paper") and model != "treatment"
    if closed_form and (prior := known_cutoff(study, settings.cutoff)):
        limits, support = _at_known(study, settings, prior)
    else:
        limits = feasible.find_limits(study, settings.trim, settings.priors.n_min)
        prior = _prior(study, settings.cutoff, feasible.usable_range(study, settings.trim, limits))
        if _is_sharp(study) and prior.low != prior.high:
            raise LottaError(
                "Without a treatment column nothing locates the cutoff. Give the cutoff as one "
                "value, or name the treatment with Study(..., treatment=...)."
            )
        support = _support(study, settings, prior, limits)

    trim = feasible.trim_ends(study.axis, settings.trim)
    used = replace(
        settings,
        cutoff=as_setting(prior, settings.cutoff, study.axis.from_number),
        trim=settings.trim and (study.axis.from_number(trim[0]), study.axis.from_number(trim[1])),
        model=model,
        curves=curves,
        seed=secrets.randbelow(2**31) if settings.seed is None else settings.seed,
    )
    design = Design.of(study, used, trim, limits, support, prior.low == prior.high)
    return _checked(study, design)


def prepare_part(design: Design, study: Study) -> Design:
    """For a part of the study that `design` is of."""
    score = study.rows.score[within(study.rows.score, design.trim)]
    questions.check_sides(study, design, score, design.support.points if design.known else None)
    return _checked(study, design.part(study))


def located(study: Study, design: Design, cutoffs: Floats) -> Design:
    """With what only draws of an unknown cutoff settle, or bring to light."""
    if study.record.parent is not None:
        questions.check_sides(study, design, design.rows.score, cutoffs)
    questions.check_horizon(study, design, cutoffs)
    return design.located(cutoffs)


def require_study(study: object) -> None:
    if not isinstance(study, Study):
        raise LottaError(
            f"A fit needs a Study, not a {type(study).__name__}. Name the columns first: "
            "Study(table, score=..., treatment=..., outcome=...)."
        )


def check_scores(study: Study, settings: Settings) -> None:
    """Refuse a cutoff or trim that is reversed, or of another type than the score."""
    feasible.trim_ends(study.axis, settings.trim)
    if settings.cutoff is not None:
        as_prior(settings.cutoff, lambda value: study.axis.to_number(value, "cutoff"))


def _checked(study: Study, design: Design) -> Design:
    questions.check_horizon(study, design, design.support.points if design.known else None)
    if study.record.parent is None:  # a time before the reform still has its intention to treat
        _check_varying(study, design.rows.treatment, study.treatment)
    if design.models_outcome:
        _check_varying(study, design.rows.outcome, study.outcome)
        _check_extras(study, design)
    return design


def _kink(study: Study, cutoff: Cutoff) -> Cutoff:
    cutoff = study.guideline if cutoff is None else cutoff
    if cutoff is None or not known_cutoff(study, cutoff):
        raise LottaError(
            "A kink is too faint for the data to locate, so it needs a known cutoff. Give the "
            "cutoff as one value."
        )
    return cutoff


def _is_sharp(study: Study) -> bool:
    return not study.record.facts.kind.has_first_stage


def _model(study: Study, settings: Settings) -> Model:
    if _is_sharp(study):
        if study.outcome is None or settings.model != "joint":
            raise LottaError(
                f"model={settings.model!r} needs a treatment column, and this study has none. "
                "Name one with Study(..., treatment=...), or leave `model` out for a sharp design."
            )
    elif study.outcome is None:
        if settings.model == "cut":
            raise LottaError(
                "model='cut' needs an outcome column, and this study has none. "
                "Name one with Study(..., outcome=...), or use model='treatment'."
            )
        return "treatment"
    return settings.model


def known_cutoff(study: Study, cutoff: Cutoff) -> CutoffPrior | None:
    """The cutoff as a prior in numbers, if it is one value."""
    cutoff = study.guideline if cutoff is None and _is_sharp(study) else cutoff
    if cutoff is None:
        return None
    number = partial(study.axis.to_number, name="cutoff")
    if isinstance(cutoff, tuple) and len(set(map(number, cutoff))) > 1:
        return None
    prior = as_prior(cutoff, number)
    return prior if prior.low == prior.high else None


def _at_known(study: Study, settings: Settings, prior: CutoffPrior) -> tuple[Limits, Support]:
    """For flexible curves, which need no room for the paper's knots and windows."""
    score = study.rows.score[
        within(study.rows.score, feasible.trim_ends(study.axis, settings.trim))
    ]
    if np.count_nonzero(np.diff(score)) < 2 or not score[0] < prior.low < score[-1]:
        raise LottaError(
            f"The cutoff {study.axis.format(prior.low)} leaves too few rows of {study.score!r} on "
            f"one side. {'Widen the trim, or check' if settings.trim else 'Check'} its units: the "
            f"scores run from {feasible.span(study.axis, *study.rows.score[[0, -1]])}."
        )
    return Limits.of(score, settings.priors.n_min), lay_out(prior, study.axis)


def _prior(study: Study, cutoff: Cutoff, usable: tuple[float, float]) -> CutoffPrior:
    """The cutoff setting as a prior, in numbers."""
    axis = study.axis
    number = partial(axis.to_number, name="cutoff")
    if cutoff is None and _is_sharp(study):
        if (cutoff := study.guideline) is None:
            raise LottaError(
                "A sharp design needs its cutoff. Give cutoff=..., or Study(..., guideline=...)."
            )
    elif cutoff is None:
        # Dates are coarser than floats, and the saved setting must give this very prior again.
        rough = axis.is_date and axis.step is None
        cutoff = tuple(map(axis.from_number, feasible.rounded_inward(*usable) if rough else usable))
    if isinstance(cutoff, tuple) and (ends := [*map(number, cutoff)]) != sorted(ends):
        raise LottaError(
            f"The cutoff interval {feasible.span(axis, *ends)} is reversed. Put the lower "
            f"end first, within {_advice(study, usable)}."
        )
    return as_prior(cutoff, number)


def _support(study: Study, settings: Settings, prior: CutoffPrior, limits: Limits) -> Support:
    spread = study.axis.step is not None and prior.kind != "weights" and prior.low < prior.high
    if limits.lowest <= prior.low and prior.high <= limits.highest:
        if spread:
            feasible.check_grid(study.axis, prior.low, prior.high)
        support = lay_out(prior, study.axis)
        if limits.allow(support):
            return support

    what = "cutoff" if prior.low == prior.high else "cutoff interval"
    where = f"The {what} {feasible.span(study.axis, prior.low, prior.high)}"
    advice = _advice(study, feasible.usable_range(study, settings.trim, limits))
    way = f", given the trim. Widen the trim, or keep the {what}" if settings.trim else ". Keep it"
    raise LottaError(
        f"{where} leaves too few rows of {study.score!r} on one side{way} within {advice}."
    )


def _advice(study: Study, usable: tuple[float, float]) -> str:
    ends = feasible.rounded_inward(*usable) if study.axis.step is None else usable
    return f"the feasible range, {feasible.span(study.axis, *ends)}"


def _check_varying(study: Study, values: Floats | None, name: str | None) -> None:
    if values is not None and np.ptp(values) == 0:
        if study.record.parent is not None:
            raise LottaError(f"{name!r} is {values[0]:g} in all these rows, so it shows nothing.")
        raise LottaError(f"{name!r} is {values[0]:g} in every row within the trim. Widen the trim.")


def _check_extras(study: Study, design: Design) -> None:
    """What only the trim, the cutoff or the donut brings to light."""
    rows, support = design.rows, design.support
    if study.cluster is not None and rows.cluster is not None:
        extras.check_clusters(rows.cluster, study.cluster)
    for name, values in zip(
        study.adjust, () if rows.adjust is None else rows.adjust.T, strict=True
    ):
        split = design.count_left(rows.score, support.low)
        if np.ptp(values) == 0:
            if study.record.origin.subgroup or study.record.parent:
                continue  # it tells the groups apart, and takes nothing out of this one
            raise adjustment.not_a_covariate(name, "is constant within the trim")
        if design.known and np.ptp(values[:split]) == np.ptp(values[split:]) == 0:
            what = "the treatment itself" if _is_sharp(study) else "the side of the cutoff"
            raise adjustment.not_a_covariate(name, f"is {what}")
    below = design.outside_donut(rows.score, support.high)[0]
    above = design.outside_donut(rows.score, support.low)[1]
    if below == 0 or above == design.n_rows:
        raise LottaError(
            f"A donut of {design.settings.donut:g} leaves no rows {'above' if below else 'below'} "
            "the cutoff. It is a distance in the score's own units: make it smaller."
        )
