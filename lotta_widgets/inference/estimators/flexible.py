"""Flexible curves as an estimator. It answers every ratio of jumps. See docs/flexible.md."""

from functools import partial

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.inference.core import Jump
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.estimators.base import Curve, Estimator
from lotta_widgets.inference.flexible import cutoffs, ratios, sides
from lotta_widgets.model import estimands
from lotta_widgets.model.design import Design


class Flexible(Estimator):
    name, label, short = "flexible", "flexible curves", "flexible"
    assumes = "Curves that may bend anywhere, with that doubt in the interval"
    robust = True

    def estimate(self, design: Design, sampled: Draws | None) -> Draws:
        return ratios.estimate(design, sampled, [q for q in estimands.of(design) if q.columns])

    def curve(self, design: Design, draws: Draws, role: str, count: int) -> Curve:
        """Of the column itself, with no covariate taken out. A row is no smooth curve."""
        fits = []
        for node in cutoffs.nodes(design, draws.cutoff, draws.status):
            if share := round(count * node.members.size / draws.count):
                jump = sides.around(design, node.cutoff).jump(getattr(design.rows, role))
                fits.append(
                    partial(_at, design, node.cutoff, jump, uniforms(share, 3, 0.5 / share))
                )
        bounds = design.treatment_bounds if role == "treatment" else design.family.bounds
        return lambda scores: np.vstack([fit(scores) for fit in fits]).clip(*bounds)

    def methods(self, study: Study, design: Design, draws: Draws) -> str:
        settings, kind, fuzzy = design.settings, design.kind, design.models_treatment
        ignored = ", which takes observations as independent and unweighted"
        treatment = f" and {kind.uptake}" * fuzzy
        whose = "LoTTA's" if kind.has_takeup else "that"
        fixed = " and fixed effects" * any(design.adjust.values())
        sentences = {
            "The flexible curves are not part of the LoTTA paper, but an addition of "
            f"lotta-widgets. On each side they model the binned outcome{treatment} "
            "as a quadratic plus a Gaussian process whose roughness is averaged over, with noise "
            "estimated locally, so that doubt about the curves' shape enters the interval.": True,
            "Their intervals come from a closed form, and have equal tails.": draws.ratios,
            "They put no floor under the first stage, and the effect's interval is Fieller's "
            "(Fieller 1954): it has no ends if the first stage may be zero.": fuzzy
            and draws.ratios,
            "Their highest-density intervals come from a closed form.": not draws.ratios,
            f"Their first stage is cut to at least {settings.eta}.": fuzzy and not draws.ratios,
            f"They were averaged over {whose} posterior of the cutoff"
            f"{ignored * bool(study.cluster or study.weights)}.": not design.known,
            f"Times were censored where {study.called.event} is 0. Survival was estimated by "
            "augmented inverse probability of censoring weighting, with Kaplan-Meier curves for "
            f"each side{' and treatment' * fuzzy} near the cutoff, which assumes that "
            "censoring is independent of survival within those.": study.event,
            f"Observations were weighted by {study.called.weights}.": study.weights,
            f"Errors were clustered by {study.called.cluster}, with Student's t for the number of "
            "clusters.": study.cluster,
            f"The outcome was adjusted linearly for {study.called.adjustment}, with slopes{fixed} "
            "fitted near the cutoff and common to both sides (Calonico et al. 2019).": study.adjust,
            f"Observations less than {settings.donut:g}{' days' * study.axis.is_date} from the "
            "cutoff were left out of these curves.": settings.donut,
        }
        return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _at(design: Design, cutoff: float, jump: Jump, uniform: Floats, scores: Floats) -> Floats:
    """(draws, scores) The curve on both sides of one cutoff."""
    found, right = np.empty((uniform.shape[1], scores.size)), design.is_right(scores, cutoff)
    for side, own in enumerate([~right, right]):
        found[:, own] = jump.curve(side, np.abs(scores[own] - cutoff), uniform)
    return found
