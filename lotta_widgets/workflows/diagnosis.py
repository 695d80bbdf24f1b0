"""Hold a mystery study's truth against what the checks and the estimates make of it."""

from typing import Any, NamedTuple

from lotta_widgets import datasets
from lotta_widgets.outputs import display, wording
from lotta_widgets.results import checks
from lotta_widgets.results.checks import across
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.verdict import Phrase
from lotta_widgets.simulated.mysteries import Mystery
from lotta_widgets.workflows import checklist, parts
from lotta_widgets.workflows.fitting import fit


class Sign(NamedTuple):
    """A check or a validation test, by its name in the code and on screen."""

    name: str
    title: str
    flagged: bool
    finding: str


class Diagnosis(NamedTuple):
    """What a fit at the case's first settings shows.

    Attributes:
        signs: Those that should flag this flaw, whether or not they did.
        others: The rest that flagged it.
        effects: The estimate under each estimator's label.
    """

    signs: list[Sign]
    others: list[Sign]
    effects: dict[str, Estimate]


def first_settings(mystery: Mystery) -> dict[str, Any]:
    return {"cutoff": mystery.interval, "seed": 1}


def examine(mystery: Mystery) -> Diagnosis:
    """The student's own fit would not do: a trim may have cut the flaw away."""
    study = datasets.mystery(mystery.case, seed=mystery.seed)
    found = fit(study, **first_settings(mystery))._extend()
    signs = [
        Sign(name, display.TITLES[name], one.is_flagged, Phrase.of(one.finding).on_screen)
        for name, one in ((check.name, check.verdict) for check in checks.run(found))
    ] + [
        Sign(one.test, f"{one.test.title()} of {one.variable}", one.status == "warn", one.message)
        for one in checklist.run(found).findings
    ]
    if mystery.flaw.has_lucky_split:
        splits = (parts.subgroups(found, parts.split(study, name, None)) for name in mystery.traits)
        clearest = min(map(across.subgroups_agree, splits), key=lambda one: one.numbers["p"])
        name, finding = "groups_agree", Phrase.of(clearest.finding).on_screen
        signs.append(Sign(name, "Do the subgroups share an effect?", clearest.is_flagged, finding))
    flagged = [one for one in signs if one.flagged]
    own = [
        next(one for one in [*flagged, *signs] if one.name == name) for name in mystery.flaw.signs
    ]
    effects = {wording.curves_label(one): one.effect for one in found.by_estimator.values()}
    return Diagnosis(own, [one for one in flagged if one not in own], effects)
