"""The kinds of design, and what follows from each."""

from typing import NamedTuple


class Kind(NamedTuple):
    """In its words, `{treatment}` and `{side}` stand for the study's column and treated side.

    Attributes:
        has_first_stage: Whether take-up is observed. It can then locate the cutoff, η applies,
            and the intention to treat differs from the effect.
        treatment: What has the effect.
        population: Whom the effect is for.
        defined: Who those are.
        ratio: What the effect is, in terms of jumps.
        assumption: What makes that causal, besides continuity.
    """

    name: str
    has_first_stage: bool
    treatment: str
    population: str
    defined: str
    ratio: str
    assumption: str


SHARP = Kind(
    name="sharp",
    has_first_stage=False,
    treatment="treatment (given {side} the cutoff)",
    population="those at the cutoff",
    defined="",
    ratio="the jump in the outcome",
    assumption="the cutoff alone decides treatment",
)
FUZZY = Kind(
    name="fuzzy",
    has_first_stage=True,
    treatment="{treatment}",
    population="compliers at the cutoff",
    defined=", those whom crossing it moves into treatment",
    ratio="the intention to treat over the first stage",
    assumption=(
        "crossing the cutoff moves nobody away from treatment (monotonicity), that the mix of "
        "compliance types is continuous"
    ),
)
