"""Hold a mystery study's truth against what the checks and the estimates make of it."""

from typing import Any, NamedTuple

from lotta_widgets import datasets
from lotta_widgets.outputs import display, wording
from lotta_widgets.results.summary import Estimate
from lotta_widgets.simulated.mysteries import Mystery
from lotta_widgets.workflows.fit import fit


class Sign(NamedTuple):
    """A check or a validation test, by its name in the code and on screen."""

    name: str
    title: str
    flagged: bool
    message: str


class Diagnosis(NamedTuple):
    """What a fit at the case's first settings shows.

    Attributes:
        signs: Those that should flag this flaw, whether or not they did.
        others: The rest that flagged it.
        effects: The estimate under each outcome model's name.
    """

    signs: list[Sign]
    others: list[Sign]
    effects: dict[str, Estimate]


def first_settings(mystery: Mystery) -> dict[str, Any]:
    return {"cutoff": mystery.interval, "seed": 1}


def examine(mystery: Mystery) -> Diagnosis:
    """The student's own fit would not do: a trim may have cut the flaw away."""
    found = fit(datasets.mystery(mystery.case, seed=mystery.seed), **first_settings(mystery))
    found.run_second_fit()
    signs = [
        Sign(one.name, display.TITLES[one.name], one.status in ("warn", "fail"), one.message)
        for one in found.known_checks()
    ] + [
        Sign(one.test, f"{one.test.title()} of {one.variable}", one.status == "warn", one.note)
        for one in found.checklist().findings
    ]
    flagged = [one for one in signs if one.flagged]
    own = [
        next(one for one in [*flagged, *signs] if one.name == name) for name in mystery.flaw.signs
    ]
    effects = {
        wording.curves_label(one): one.estimates["effect"]
        for one in found.result.by_curves.values()
    }
    return Diagnosis(own, [one for one in flagged if one not in own], effects)
