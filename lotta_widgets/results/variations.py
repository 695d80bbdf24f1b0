"""One fit beside others of the same study: a sweep, the pins, or a specification curve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate


class Variant(NamedTuple):
    """A change of settings, and the choices that it stands for, in words."""

    choices: tuple[str, ...]
    changes: Mapping[str, Any]


class Trial(NamedTuple):
    """What is kept of a variant's fit.

    Attributes:
        estimates: By the name of the curves, or "" without an outcome. Empty if it was refused.
        doubts: By the same names, why an estimate is unreliable or missing. Under "", why the
            fit was refused.
    """

    variant: Variant
    estimates: Mapping[str, Estimate]
    doubts: Mapping[str, str]
    n_rows: int = 0

    @classmethod
    def of(cls, variant: Variant, result: Result, quantity: str) -> "Trial":
        fits = result.by_curves if quantity == "effect" else {"": result}
        faults = {name: "; ".join(one.draws.faults()) for name, one in fits.items()}
        doubts = {name: f"Unreliable: {fault}." for name, fault in faults.items() if fault}
        if result.no_flexible and quantity == "effect":
            doubts["flexible"] = result.no_flexible
        return cls(
            variant,
            {
                name: one.estimates[quantity]
                for name, one in fits.items()
                if quantity in one.estimates
            },
            doubts,
            result.design.n_rows - result.rows_in_donut,
        )

    def only(self, curves: str) -> "Trial":
        doubts = {name: doubt for name, doubt in self.doubts.items() if name == curves}
        return self._replace(estimates={curves: self.estimates[curves]}, doubts=doubts)


class Specification(NamedTuple):
    """One estimate of a trial."""

    trial: Trial
    curves: str
    estimate: Estimate

    @property
    def is_reliable(self) -> bool:
        return self.curves not in self.trial.doubts


@dataclass(frozen=True, eq=False)
class Variations:
    """Variants of a finished fit, and the trials of as many as have been fitted.

    Attributes:
        over: The name of the setting that is swept, or `EVERYTHING` or `PINS`.
    """

    base: Result
    over: str
    variants: tuple[Variant, ...]
    trials: tuple[Trial, ...] = ()

    @property
    def quantity(self) -> str:
        return "effect" if self.base.design.models_outcome else "compliance"

    @property
    def is_finished(self) -> bool:
        return len(self.trials) == len(self.variants)

    @property
    def specifications(self) -> Iterator[Specification]:
        for trial in self.trials:
            yield from (Specification(trial, *entry) for entry in trial.estimates.items())


EVERYTHING, PINS = "everything", "pins"
