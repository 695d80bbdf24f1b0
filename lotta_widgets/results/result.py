"""Draws, with the study and design that gave them."""

from dataclasses import dataclass
from functools import cached_property

from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws, Status
from lotta_widgets.model.design import Design
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import summary
from lotta_widgets.results.summary import Estimate


@dataclass(frozen=True, eq=False)
class Result:
    """The value behind a `Fit`. Nothing that is done with one can start the sampler.

    Attributes:
        treatment_only: The fit of take-up alone that `models_agree` needs, once it has been run.
    """

    study: Study
    design: Design
    draws: Draws
    treatment_only: "Result | None" = None

    @property
    def settings(self) -> Settings:
        return self.design.settings

    @property
    def status(self) -> Status:
        return self.draws.status

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return summary.estimates(self.design, self.draws, 0.95)

    @property
    def modal_cutoff(self) -> float:
        return self.design.support.low if self.design.known else self.estimates["cutoff"].map
