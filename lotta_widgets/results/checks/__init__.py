"""The nine checks. docs/checks.md explains each statistic, and `limits` holds the thresholds."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from lotta_widgets.results.checks import cutoff, data, posterior
from lotta_widgets.results.checks.verdict import Verdict, skipped

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

__all__ = ["Check", "run", "worst_first"]

_CHECKS: dict[str, tuple[str, Callable[["Fit"], Verdict]]] = {
    "monotone_takeup": ("1.1", data.monotone_takeup),
    "sampler": ("2.2", posterior.sampler),
    "compliance_at_bound": ("2.3", posterior.compliance_at_bound),
    "cutoff_at_edge": ("2.3", cutoff.at_edge),
    "cutoff_concentrated": ("2.3", cutoff.concentrated),
    "models_agree": ("2.3", posterior.models_agree),
    "effect_unimodal": ("2.3", posterior.effect_unimodal),
    "guideline": ("2.3", cutoff.guideline),
    "curve_fit": ("3.1", data.curve_fit),
}


class Check(NamedTuple):
    """A row of `Fit.checks()`."""

    name: str
    step: str
    status: str
    message: str


def run(fit: "Fit", earlier: list[Check] | None = None) -> list[Check]:
    """Every check, without running another fit. Of `earlier` ones, only the skipped are redone."""
    settled = {check.name: check for check in earlier or [] if check.status != "skipped"}
    unfinished = skipped("This fit is unfinished, and only a finished one is checked.")
    return [
        settled.get(name) or Check(name, step, *(ask(fit) if fit.status == "done" else unfinished))
        for name, (step, ask) in _CHECKS.items()
    ]


def worst_first(checks: list[Check]) -> list[Check]:
    """The checks that fail or warn. Those on the cutoff come before those on the curves."""
    found = [check for check in checks if check.status in ("fail", "warn")]
    return sorted(found, key=lambda check: (check.status != "fail", check.step[0] != "2"))
