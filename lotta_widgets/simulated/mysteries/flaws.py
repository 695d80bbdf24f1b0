"""What can be wrong with a mystery study, how it is planted, and what the answer says."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lotta_widgets.common.arrays import Bools, Floats, Ints

_JUMP = 0.55
#: How far the second site's cutoff lies from the first, and how far off scores are manipulated.
SECOND_CUTOFF, MANIPULATED = 0.2, 0.08


class People(NamedTuple):
    """The rows before treatment, free of units.

    Attributes:
        place: The score, from -1 to 1. The rule treats those above 0.
        risk: A trait that was measured beforehand, and that raises the outcome.
        second_site: Whether a row is from the second of two sites.
        takeup: The probability of treatment.
        untreated: The mean outcome without treatment, but for the part that is due to `risk`.
        office: In the second set of cases, the number of each row's.
        lost: Whether its outcome is missing.
    """

    place: Floats
    risk: Floats
    second_site: Floats
    takeup: Floats
    untreated: Floats
    office: Ints | int = 0
    lost: Bools | bool = False


class Flaw(NamedTuple):
    """What is wrong with a study, and what shows it.

    Attributes:
        signs: The checks and validation tests that should flag it.
        has_effect: Whether anyone is moved into treatment by a cutoff.
        has_lucky_split: Whether chance has made one trait's subgroups differ.
    """

    title: str
    plant: Callable[[People, np.random.Generator], People]
    signs: tuple[str, ...]
    truth: str
    way_out: str
    has_effect: bool = True
    has_lucky_split: bool = False


def takeup(place: Floats, past: Floats | Bools) -> Floats:
    return 0.18 + 0.08 * place + _JUMP * past


def _no_jump(people: People, _: np.random.Generator) -> People:
    return people._replace(takeup=takeup(people.place, (people.place + 1) / 2))


def _steep_rise(people: People, _: np.random.Generator) -> People:
    return people._replace(takeup=takeup(people.place, expit(people.place / 0.07)))


def _two_cutoffs(people: People, _: np.random.Generator) -> People:
    past = people.place > SECOND_CUTOFF * people.second_site
    return people._replace(takeup=takeup(people.place, past))


def _manipulated(people: People, rng: np.random.Generator) -> People:
    just_short = (people.place > -MANIPULATED) & (people.place < 0)
    moves = just_short & (people.risk > 0) & (rng.random(just_short.size) < 0.9)
    place = np.where(moves, -people.place, people.place)
    return people._replace(place=place, takeup=takeup(place, place > 0))


def _bend(people: People, _: np.random.Generator) -> People:
    return people._replace(untreated=people.untreated + 0.3 * np.sin(10 * people.place))


FLAWS = (
    Flaw(
        "Sound",
        lambda people, _: people,
        (),
        "Nothing is wrong. Take-up jumps once, at the guideline, and all else runs smoothly "
        "through it.",
        "Report the effect, for those whom the cutoff moves.",
    ),
    Flaw(
        "No jump",
        _no_jump,
        ("compliance_at_bound",),
        "Nobody follows the rule. Take-up changes evenly along the whole score. The model must put "
        "a jump somewhere, so it makes the smallest that η allows.",
        "Give no estimate. These data have no discontinuity.",
        has_effect=False,
    ),
    Flaw(
        "A steep rise",
        _steep_rise,
        ("compliance_at_bound",),
        "Take-up changes fast around the guideline, but never jumps. Wide bins make that look like "
        "a step, and narrow ones fill it in. The same check flags a study with no jump: the "
        "picture of take-up tells the two apart.",
        "Give no estimate. No single score divides the treated from the rest.",
        has_effect=False,
    ),
    Flaw(
        "Manipulated scores",
        _manipulated,
        ("density", "balance"),
        "This is manipulation of the running variable: people who just missed the cutoff, and were "
        "high in {covariate}, got their score changed. So the sides differ in more than treatment. "
        "The first stage is real, so it takes the validation tests on tab 4 to show this.",
        "Find out who can change a score. A donut of {donut} leaves out all who did so here.",
    ),
    Flaw(
        "Two cutoffs",
        _two_cutoffs,
        ("one_jump",),
        "The first site keeps to the guideline, but the second uses {second}. Pooled, take-up "
        "climbs in two steps.",
        "Fit each site by itself: make the study with group='second_site', and use fit_groups.",
    ),
    Flaw(
        "A bend that fools the parametric curves",
        _bend,
        ("curves_agree", "curve_fit"),
        "The design is sound, but the outcome bends near the cutoff. LoTTA's parametric curves "
        "are straight there, so they take part of the bend for an effect.",
        "Report the estimate of flexible curves.",
    ),
)
