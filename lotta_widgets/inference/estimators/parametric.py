"""LoTTA's own estimator, which reads the sampler's draws."""

from collections.abc import Mapping

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.estimators.base import Curve, Estimator
from lotta_widgets.model.curves import gate, takeup_side
from lotta_widgets.model.design import Design
from lotta_widgets.model.units import SIDES

_IN_WORDS = {
    "cluster": "clusters",
    "adjust": "covariates",
    "event": "censored times",
    "dose": "a dose",
    "part": "another fit's cutoff",
    "donut": "a donut",
    "kink": "a kink",
}


class Parametric(Estimator):
    name, label, short = "paper", "LoTTA's parametric curves", "parametric"
    assumes = "A line near the cutoff, and a cubic beyond"
    parametric = True

    def refusal(self, design: Design) -> str:
        if beyond := design.beyond_paper:
            *most, last = (_IN_WORDS.get(name, name) for name in beyond)
            why = f"they cannot use {', '.join(most) + ' or ' if most else ''}{last}"
        else:
            why = f"they need over {design.settings.priors.n_min} observations on each side"
        return "" if design.suits_paper else f"{self.label} do not apply: {why}."

    def estimate(self, design: Design, sampled: Draws | None) -> Draws:
        assert sampled is not None
        return sampled

    def curve(self, design: Design, draws: Draws, role: str, count: int) -> Curve:
        posterior = thin(draws.posterior, count)
        return lambda scores: getattr(Curves(design, posterior, scores), role)()

    def methods(self, study: Study, design: Design, draws: Draws) -> str:
        return (
            f"{self.label} model the {study.outcome_type} outcome on each side as linear within a "
            "window of unknown width, with cubic terms beyond it. Their intervals are "
            "highest-density intervals."
        )


class Curves:
    """(draws, scores) The curves of docs/model.md, from the sampler's parameters."""

    def __init__(self, design: Design, posterior: Mapping[str, Floats], scores: Floats) -> None:
        self._design, self._posterior = design, posterior
        self._cutoff = posterior["cutoff"].reshape(-1, 1)
        self._offset, self._right = scores - self._cutoff, design.is_right(scores, self._cutoff)

    def treatment(self) -> Floats:
        design, right = self._design, self._right
        if not design.models_treatment:
            return np.asarray(right != design.flipped, dtype=float)
        heights = [self._sided(f"takeup_at_{place}") for place in ("cutoff", "knot", "end")]
        reach = np.abs(np.where(right, design.limits.highest, design.limits.lowest) - self._cutoff)
        return np.asarray(takeup_side(np.abs(self._offset), heights, self._sided("knot"), reach))

    def outcome(self) -> Floats:
        coefficients = map(self._sided, ("intercept", "slope", "quadratic", "cubic"))
        return np.asarray(self._design.family.mean(self._offset, coefficients, self._opening()))

    def noise_sd(self) -> Floats:
        inner, outer = self._sided("noise_sd"), self._sided("tail_noise_sd")
        opening = self._opening()
        return np.asarray(((1 - opening) / inner**2 + opening / outer**2) ** -0.5)

    def _sided(self, name: str) -> Floats:
        left, right = (self._posterior[f"{name}_{side}"].reshape(-1, 1) for side in SIDES)
        return np.where(self._right, right, left)

    def _opening(self) -> Floats:
        unit = self._design.scaling.score.unit
        return np.asarray(gate(np.abs(self._offset) / unit, self._sided("window") / unit))


def thin(posterior: Mapping[str, Floats], most: int) -> dict[str, Floats]:
    """At most `most` draws, taken evenly from all chains."""
    count = posterior["cutoff"].size
    chosen = np.linspace(0, count - 1, min(most, count)).astype(int)
    return {name: values.ravel()[chosen] for name, values in posterior.items()}
