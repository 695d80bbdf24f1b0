"""Draws, with the study and design that gave them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws, Status
from lotta_widgets.model.design import Design
from lotta_widgets.model.settings import CurveKind, Settings
from lotta_widgets.results import summary
from lotta_widgets.results.summary import Estimate


@dataclass(frozen=True, eq=False)
class Result:
    """The value behind a `Fit`. Nothing that is done with one can start the sampler.

    Attributes:
        sampled: The sampler's draws, of `design.for_sampler`. None if it has not been needed.
        flexible: The draws under flexible curves.
        no_flexible: Why there are none, if the rows cannot carry such curves.
        treatment_only: The fit of take-up alone that `models_agree` needs, once it has been run.
    """

    study: Study
    design: Design
    sampled: Draws | None
    flexible: Draws | None = None
    no_flexible: str = ""
    treatment_only: "Result | None" = None

    @property
    def settings(self) -> Settings:
        return self.design.settings

    @property
    def draws(self) -> Draws:
        """Those of the outcome model that the design follows."""
        found = self.flexible if self.design.curves == "flexible" else self.sampled
        assert found is not None
        return found

    @property
    def status(self) -> Status:
        return self.draws.status

    @cached_property
    def other(self) -> "Result | None":
        """The same fit as the other outcome model has it, if that is at hand."""
        design = self.design
        if self.flexible is None or self.sampled is None or not design.suits_paper:
            return None
        curves: CurveKind = "paper" if design.curves == "flexible" else "flexible"
        return replace(self, design=replace(design, settings=replace(self.settings, curves=curves)))

    @property
    def by_curves(self) -> dict[str, "Result"]:
        """The fit under each outcome model that is at hand, the paper's first."""
        found = {one.design.curves: one for one in (self, self.other) if one is not None}
        return dict(sorted(found.items(), reverse=True)) if self.design.models_outcome else {}

    @property
    def awaits_paper(self) -> bool:
        """Whether the paper's curves apply, but have not been fitted."""
        return self.sampled is None and self.design.suits_paper and self.status == "done"

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return summary.estimates(self.design, self.draws, 0.95)

    @property
    def modal_cutoff(self) -> float:
        return self.design.support.low if self.design.known else self.estimates["cutoff"].map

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
        score, drawn = self.design.rows.score, np.unique(self.draws.posterior["cutoff"])
        split = self.design.count_left(score, self.modal_cutoff)
        alike = drawn[self.design.count_left(score, drawn) == split]
        if alike.size < 2:
            return self.modal_cutoff
        return float(alike[np.abs(alike - score[split - 1 : split + 1].mean()).argmin()])
