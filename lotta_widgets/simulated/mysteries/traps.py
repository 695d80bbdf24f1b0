"""The flaws of the second set of cases, whose studies have offices and traits to split by."""

import numpy as np
from scipy.special import ndtr

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.simulated.mysteries.flaws import Flaw, People, takeup

OFFICES, TRAITS = 40, 8
_WEAK_JUMP = 0.1
# The lucky trait is that of so many whose subgroups differ most nearly by so many standard errors.
_TRIED, _LUCKY_ERRORS, _BANDWIDTHS = 1500, 2.4, (0.25, 0.5, 1.0)


def lucky_trait(place: Floats, noise: Floats, rng: np.random.Generator) -> Bools:
    """A toss of a coin for each row, picked as an author might pick one of many splits."""
    tosses = rng.integers(2, size=(_TRIED, place.size), dtype=np.int8)
    influence = np.array([_local_linear(place, width) * noise for width in _BANDWIDTHS])
    influence /= np.linalg.norm(influence, axis=1, keepdims=True)
    errors = np.abs([influence @ (2 * toss - 1) for toss in tosses])
    return np.asarray(tosses[np.abs(errors - _LUCKY_ERRORS).max(axis=1).argmin()] > 0)


def _local_linear(place: Floats, width: float) -> Floats:
    """Each row's part in a jump under a triangular kernel, up to a factor."""
    distance = np.abs(place) / width
    return np.asarray(np.sign(place) * (1 - distance).clip(0) * (1 - 2 * distance))


def _weak(people: People, _: np.random.Generator) -> People:
    return people._replace(takeup=0.03 + 0.01 * people.place + _WEAK_JUMP * (people.place > 0))


def _lost(people: People, rng: np.random.Generator) -> People:
    leaves = rng.random(people.risk.size) < 0.8 * ndtr(4 * people.risk)
    return people._replace(lost=leaves & (people.place > 0))


def _register(people: People, rng: np.random.Generator) -> People:
    cutoffs = rng.choice([-0.25, -0.15, -0.05, 0.05, 0.15, 0.25], OFFICES)
    has_rule = np.arange(OFFICES) < 0.8 * OFFICES
    past = (people.place > cutoffs[people.office]) & rng.permutation(has_rule)[people.office]
    return people._replace(takeup=takeup(people.place, past))


TRAPS = (
    Flaw(
        "A weak first stage",
        _weak,
        ("compliance_at_bound",),
        f"The rule is real, but moves only {_WEAK_JUMP:.0%} of people. The parametric curves must "
        "fit a jump of η, so their effect looks surer than it is. With a lower η, the first stage "
        "settles clear of the bound, which it would not if there were no jump.",
        "Lower η, and report the long flexible interval beside the intention to treat.",
    ),
    Flaw(
        "Rows lost on one side",
        _lost,
        ("rows_dropped", "attrition"),
        "Past the cutoff, most of those who were high in {covariate} have no outcome. So those "
        "who are left differ between the sides, though nobody moved a score.",
        "Report the flow of observations by side. Adjusting for {covariate} mends it here, but "
        "only because it was measured.",
    ),
    Flaw(
        "A subgroup difference that is only noise",
        lambda people, _: people,
        ("groups_agree",),
        f"The design is sound, and the effect is the same for all. Each of the {TRAITS} traits is "
        "the toss of a coin, yet by one of them the effect seems to differ. Among so many splits, "
        "that happens in one study of three.",
        "Report the effect for all, and every split that you tried.",
        has_lucky_split=True,
    ),
    Flaw(
        "A register of many cutoffs",
        _register,
        ("compliance_at_bound",),
        "Most offices have a cutoff of their own, and some have none. Pooled, their steps blur "
        "into a rise.",
        "Make the study with group='office', and give what find_cutoffs finds to fit.",
    ),
)
