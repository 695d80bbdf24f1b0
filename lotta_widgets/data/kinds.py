"""The kinds of design, and what follows from each."""

from typing import NamedTuple


class Kind(NamedTuple):
    """In its words, `{treatment}` and `{side}` stand for the study's column and treated side.

    Attributes:
        has_first_stage: Whether treatment is observed, so that the intention to treat differs
            from the effect.
        treatment: What has the effect.
        population: Whom the effect is for.
        defined: Who those are.
        ratio: What the effect is, in terms of jumps.
        assumption: What makes that causal, besides continuity.
        per_unit: Whether the effect is that of one unit of an amount, and so has no bounds.
        derivative: 0 if the rule changes a level at the cutoff, and 1 if it changes a slope.
        uptake: What the first stage is a change in.
        rule: What happens to treatment.
        measure: What the effect is called, if the outcome's family does not say.
    """

    name: str
    has_first_stage: bool
    treatment: str
    population: str
    defined: str
    ratio: str
    assumption: str
    per_unit: bool = False
    derivative: int = 0
    uptake: str = "take-up"
    rule: str = "Treatment is given {side} the cutoff"
    measure: str = ""

    @property
    def has_compliers(self) -> bool:
        """Whether crossing the cutoff moves some people from no treatment to treatment."""
        return not (self.per_unit or self.derivative)

    @property
    def has_takeup(self) -> bool:
        """Whether a share treated jumps, as in LoTTA's model. Only then does η apply."""
        return self.has_first_stage and self.has_compliers

    @property
    def locates_cutoff(self) -> bool:
        return self.has_first_stage and not self.derivative

    @property
    def change(self) -> str:
        """What happens to a curve at the cutoff."""
        return "change of slope" if self.derivative else "jump"

    @property
    def changes(self) -> str:
        """The same as a verb."""
        return "changes its slope" if self.derivative else "jumps"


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
DOSE = FUZZY._replace(
    name="fuzzy (dose)",
    treatment="one more unit of {treatment}",
    population="those whose dose the cutoff changes",
    defined=", each counted by how far it does",
    assumption="crossing the cutoff moves nobody's dose the other way (monotonicity)",
    per_unit=True,
    uptake="the dose",
    rule="The dose is higher {side} the cutoff",
)
SHARP_KINK = SHARP._replace(
    name="sharp kink",
    treatment="the kink",
    ratio="the outcome's slope above the cutoff less its slope below",
    assumption="the running variable alone decides treatment, that no other slope changes there",
    rule="The treatment's slope changes at the cutoff",
    measure="change of slope",
    per_unit=True,
    derivative=1,
)
FUZZY_KINK = FUZZY._replace(
    name="fuzzy kink",
    population="those whose treatment the kink changes",
    defined="",
    ratio="the change of slope in the outcome over that in the treatment",
    assumption=(
        "the kink bends nobody's treatment the other way (monotonicity), that no other slope "
        "changes at the cutoff"
    ),
    derivative=1,
    rule=SHARP_KINK.rule,
)
DOSE_KINK = FUZZY_KINK._replace(treatment=DOSE.treatment, per_unit=True, uptake=DOSE.uptake)

#: By the treatment's type: the kind if the rule changes a level, and if it changes a slope.
BY_TREATMENT = {None: (SHARP, SHARP_KINK), "binary": (FUZZY, FUZZY_KINK), "dose": (DOSE, DOSE_KINK)}
