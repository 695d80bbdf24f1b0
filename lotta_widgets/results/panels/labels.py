"""What the panels are called, and what their axes say."""

from typing import TYPE_CHECKING, NamedTuple

from lotta_widgets.data import Study

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

NAMES = ("takeup", "outcome", "score", "cutoff", "compliance", "effect", "effect_by_cutoff")


class Labels(NamedTuple):
    """Plain text, which holds the user's column names as they are."""

    title: str
    x: str
    y: str


def labels(study: Study, name: str) -> Labels:
    """The title and axis labels of a panel."""
    outcome = study.outcome or "outcome"
    cutoff, effect = f"Cutoff in {study.score}", f"Effect on {outcome}"
    share = f"Share with {study.treatment}" if study.treatment else "Share treated"
    return {
        "takeup": Labels("Take-up", study.score, share),
        "outcome": Labels("Outcome", study.score, f"Mean {outcome}"),
        "score": Labels("Score", study.score, "Rows"),
        "cutoff": Labels("Cutoff", cutoff, "Probability"),
        "compliance": Labels("Compliance", "Jump in take-up", "Probability"),
        "effect": Labels("Effect", effect, "Probability"),
        "effect_by_cutoff": Labels("Effect given the cutoff", cutoff, effect),
    }[name]


def available(fit: "Fit") -> tuple[str, ...]:
    """The panels that have something to show for this fit."""
    estimands = set(fit.design.estimands)
    shown = estimands | {"score"}
    if fit.study.treatment is not None:
        shown.add("takeup")
    if fit.study.outcome is not None:
        shown.add("outcome")
    if {"effect", "cutoff"} <= estimands:
        shown.add("effect_by_cutoff")
    return tuple(name for name in NAMES if name in shown)
