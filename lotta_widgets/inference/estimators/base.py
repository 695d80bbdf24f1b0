"""What an estimator needs and offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws
from lotta_widgets.model.design import Design
from lotta_widgets.model.settings import CURVES

#: Takes (places,) scores to (draws, places) values.
Curve: TypeAlias = Callable[[Floats], Floats]


class Estimator(ABC):
    """Every fit has the estimate of each one that applies, and follows one of them.

    Attributes:
        name: As the setting `curves` takes it.
        label: After "by" in a sentence.
        short: For a legend or a button.
        assumes: A line that helps to choose it.
        parametric: Its draws are the sampler's, of LoTTA's parameters. So η is a floor under its
            first stage, and its curves have shapes that the rows can contradict.
        robust: It assumes no shape, so the checks hold others against it, and advise it.
    """

    name: str
    label: str
    short: str
    assumes: str
    parametric = False
    robust = False

    def refusal(self, design: Design) -> str:
        """Why it does not apply to this design. Empty if it does."""
        return ""

    @abstractmethod
    def estimate(self, design: Design, sampled: Draws | None) -> Draws:
        """From the sampler's draws, which a known cutoff does without. See `closed_form`.

        Raises:
            LottaError: If the rows cannot carry it.
        """

    def curve(self, design: Design, draws: Draws, role: str, count: int) -> Curve | None:
        """About `count` draws of the mean `treatment` or `outcome`, if it offers curves."""
        return None

    @abstractmethod
    def methods(self, study: Study, design: Design, draws: Draws) -> str:
        """Its part of the report's methods, as plain text."""

    def __reduce__(self) -> tuple[Callable[[str], "Estimator"], tuple[str]]:
        # Tables are keyed by the registered object, so a pickle or a copy must come back as it.
        return _registered, (self.name,)


#: By name, in the order in which they are listed.
ESTIMATORS: dict[str, Estimator] = {}


def _registered(name: str) -> Estimator:
    return ESTIMATORS[name]


def register(estimator: Estimator) -> Estimator:
    if estimator.name not in CURVES:
        CURVES.append(estimator.name)
    return ESTIMATORS.setdefault(estimator.name, estimator)
