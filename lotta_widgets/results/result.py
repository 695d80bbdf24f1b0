"""Draws, with the study and design that gave them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.kinds import Kind
from lotta_widgets.inference.draws import Draws, Status
from lotta_widgets.inference.estimators import ESTIMATORS, Estimator
from lotta_widgets.model import estimands
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, FIRST_STAGE, INTENTION_TO_TREAT, Estimand
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import Terms
from lotta_widgets.results import summary
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.verdict import Verdict

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False)
class Result:
    """The value behind a `Fit`. It never changes, and nothing done with it can start the sampler.

    Attributes:
        sampled: The sampler's draws, of `design.for_sampler`. None if it has not been needed.
            For a dose, those of its cutoff.
        closed_forms: The draws of the other estimators, by their names.
        refusals: By the same names, why the rows could not carry one.
        treatment_only: The fit of take-up alone that `models_agree` needs.
        first: If this result has second fits, the one without them.
        verdicts: By check, those that were saved with it.
    """

    study: Study
    design: Design
    sampled: Draws | None
    closed_forms: Mapping[str, Draws] = field(default_factory=dict)
    refusals: Mapping[str, str] = field(default_factory=dict)
    treatment_only: "Result | None" = None
    first: "Result | None" = None
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return self.design.settings

    @property
    def kind(self) -> Kind:
        return self.design.kind

    @property
    def terms(self) -> Terms:
        return Terms.of(self.study, self.settings)

    @property
    def estimator(self) -> Estimator:
        """The one that this result follows."""
        return ESTIMATORS[self.design.curves]

    @property
    def draws(self) -> Draws:
        found = self._draws_of(self.estimator)
        assert found is not None
        return found

    @property
    def status(self) -> Status:
        return self.draws.status

    def extended(self, **second_fits: Any) -> "Result":
        """Another result, which has these too."""
        return replace(self, first=self.first or self, verdicts={}, **second_fits)

    @property
    def by_itself(self) -> "Result":
        """Without any other estimator."""
        name, own = self.estimator.name, self.estimator.parametric
        closed_forms = {} if own else {name: self.draws}
        return Result(self.study, self.design, self.sampled if own else None, closed_forms)

    @cached_property
    def others(self) -> list["Result"]:
        """The same fit, following each other estimator that is at hand."""
        at_hand = (one for one in self._applicable if self._draws_of(one) is not None)
        settings = (
            replace(self.settings, curves=e.name) for e in at_hand if e is not self.estimator
        )
        designs = (replace(self.design, settings=one) for one in settings)
        return [replace(self, design=one, first=None, verdicts={}) for one in designs]

    @property
    def by_estimator(self) -> dict[Estimator, "Result"]:
        """This fit and those others, in the estimators' order. Empty without an outcome."""
        found = {one.estimator: one for one in (self, *self.others)}
        return {one: found[one] for one in self._applicable if one in found}

    @property
    def parametric(self) -> "Result | None":
        return next((fit for one, fit in self.by_estimator.items() if one.parametric), None)

    @property
    def robust(self) -> "Result | None":
        return next((fit for one, fit in self.by_estimator.items() if one.robust), None)

    @property
    def awaited(self) -> list[Estimator]:
        """The estimators that apply, but have not been tried."""
        lacking = (one for one in self._applicable if self._draws_of(one) is None)
        return [one for one in lacking if one.name not in self.refusals and self.status == "done"]

    @property
    def awaits_paper(self) -> bool:
        """Whether one of those needs the sampler."""
        return any(one.parametric for one in self.awaited)

    @property
    def awaits_treatment_fit(self) -> bool:
        comparable = self.design.variant == "joint" and not self.design.known
        return comparable and self.status == "done" and self.treatment_only is None

    @property
    def awaits_second_fit(self) -> bool:
        return self.awaits_treatment_fit or bool(self.awaited)

    @property
    def sources(self) -> dict[Estimand, "Result"]:
        """Each estimand at hand, and its fit: this one, or else the first other that offers it."""
        found: dict[Estimand, Result] = {}
        for one in estimands.of(self.design):
            if offering := [fit for fit in (self, *self.others) if one.name in fit.draws.posterior]:
                found[one] = offering[0]
        return found

    @property
    def shown(self) -> dict[Estimand, "Result"]:
        """The same with the intention to treat, wherever that is not the effect itself."""
        differs = self.design.models_outcome and self.kind.has_first_stage
        return self.sources | ({INTENTION_TO_TREAT: self} if differs else {})

    @property
    def headline(self) -> Estimand:
        """The effect or, without an outcome, the first stage."""
        return EFFECT if self.design.models_outcome else FIRST_STAGE

    def estimate(self, estimand: Estimand, prob: float = 0.95) -> Estimate:
        own = estimand.name in self.draws.posterior
        return _estimate(self if own else self.sources.get(estimand, self), estimand, prob)

    def estimates(self, prob: float = 0.95) -> dict[Estimand, Estimate]:
        return {one: self.estimate(one, prob) for one in self.sources}

    @property
    def effect(self) -> Estimate:
        return self.estimate(EFFECT)

    @property
    def first_stage(self) -> Estimate:
        return self.estimate(FIRST_STAGE)

    @property
    def cutoff(self) -> Estimate:
        return self.estimate(estimands.CUTOFF)

    def axis_of(self, estimand: Estimand) -> ScoreAxis | None:
        return self.study.axis if estimand.on_score else None

    @property
    def modal_cutoff(self) -> float:
        return self.design.support.low if self.design.known else self.cutoff.map

    @property
    def rows_in_donut(self) -> int:
        """Those that the effect leaves out, at the modal cutoff."""
        left, right = self.design.outside_donut(self.design.rows.score, self.modal_cutoff)
        return right - left if self.design.models_outcome else 0

    @cached_property
    def steady_cutoff(self) -> float:
        """Of the draws that split the rows as the mode does, that nearest the middle of the gap.

        Chance picks the mode among those, and a verdict must not hang on it.
        """
        if self.design.known:
            return self.modal_cutoff
        score, drawn = self.design.rows.score, np.unique(self.draws.cutoff)
        split = self.design.count_left(score, self.modal_cutoff)
        alike = drawn[self.design.count_left(score, drawn) == split]
        if alike.size < 2:
            return self.modal_cutoff
        return float(alike[np.abs(alike - score[split - 1 : split + 1].mean()).argmin()])

    @property
    def _applicable(self) -> list[Estimator]:
        every = ESTIMATORS.values() if self.design.models_outcome else ()
        return [one for one in every if not one.refusal(self.design)]

    def _draws_of(self, estimator: Estimator) -> Draws | None:
        return self.sampled if estimator.parametric else self.closed_forms.get(estimator.name)


def once_per_fit(function: Function) -> Function:
    """Remember what a function of a result's draws gives, since many ask the same."""
    known: WeakKeyDictionary[Draws, dict[Any, Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(result: Result, *arguments: Any) -> Any:
        answers = known.setdefault(result.draws, {})
        if arguments not in answers:
            answers[arguments] = function(result, *arguments)
        return answers[arguments]

    return cast(Function, remembering)


@once_per_fit
def _estimate(result: Result, estimand: Estimand, prob: float) -> Estimate:
    return summary.of(result.design, result.draws, estimand, prob)
