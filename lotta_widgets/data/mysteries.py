"""Simulated studies for teaching: one is sound, and each of the others hides one flaw."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError

CASES = tuple("ABCDEF")
#: All have as many rows, and the same range of scores, so that neither gives a flaw away.
_ROWS, _STEPS = 10_000, 100
_JUMP, _NOISE = 0.55, 0.5
#: How far the second site's cutoff lies from the first, and how far the steered move.
_SECOND_CUTOFF, _STEERED = 0.2, 0.08


class People(NamedTuple):
    """The rows before treatment, free of units.

    Attributes:
        place: The score, from -1 to 1. The rule treats those above 0.
        risk: A trait that was measured beforehand, and that raises the outcome.
        second_site: Whether a row is from the second of two sites.
        takeup: The chance of treatment.
        untreated: The mean outcome without treatment, but for the part that is due to `risk`.
    """

    place: Floats
    risk: Floats
    second_site: Floats
    takeup: Floats
    untreated: Floats


class Flaw(NamedTuple):
    """What is wrong with a study, and what shows it.

    Attributes:
        signs: The checks and validation tests that should flag it.
        has_effect: Whether anyone is moved into treatment by a cutoff.
    """

    title: str
    plant: Callable[[People, np.random.Generator], People]
    signs: tuple[str, ...]
    truth: str
    way_out: str
    has_effect: bool = True


class Story(NamedTuple):
    """What the columns are called, and their units. One `step` is the score's last digit."""

    rule: str
    score: str
    treatment: str
    outcome: str
    covariate: str
    guideline: float
    step: float
    treated: str
    level: float
    spread: float


def _takeup(place: Floats, past: Floats) -> Floats:
    return 0.18 + 0.08 * place + _JUMP * past


def _no_jump(people: People, _: np.random.Generator) -> People:
    return people._replace(takeup=_takeup(people.place, (people.place + 1) / 2))


def _steep_rise(people: People, _: np.random.Generator) -> People:
    return people._replace(takeup=_takeup(people.place, expit(people.place / 0.07)))


def _two_cutoffs(people: People, _: np.random.Generator) -> People:
    past = people.place > _SECOND_CUTOFF * people.second_site
    return people._replace(takeup=_takeup(people.place, past))


def _steered(people: People, rng: np.random.Generator) -> People:
    just_short = (people.place > -_STEERED) & (people.place < 0)
    moves = just_short & (people.risk > 0) & (rng.random(_ROWS) < 0.9)
    place = np.where(moves, -people.place, people.place)
    return people._replace(place=place, takeup=_takeup(place, place > 0))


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
        "Report no effect. These data have no discontinuity.",
        has_effect=False,
    ),
    Flaw(
        "A steep rise",
        _steep_rise,
        ("compliance_at_bound",),
        "Take-up changes fast around the guideline, but never jumps. Wide bins make that look like "
        "a step, and narrow ones fill it in. The same check flags a study with no jump: the "
        "picture of take-up tells the two apart.",
        "Report no effect. No single score divides the treated from the rest.",
        has_effect=False,
    ),
    Flaw(
        "Steered scores",
        _steered,
        ("density", "balance"),
        "People who just missed the cutoff, and were high in {covariate}, got their score changed. "
        "So the two sides differ in more than treatment. The jump in take-up is real, which is why "
        "it takes the validation tests on tab 4 to show this.",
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
        "A bend that fools the paper's curves",
        _bend,
        ("curves_agree", "curve_fit"),
        "The design is sound, but the outcome bends near the cutoff. The paper's curves are "
        "straight there, so they take part of the bend for an effect.",
        "Report the estimate of flexible curves.",
    ),
)
_STORIES = (
    Story(
        "Pupils whose entry mark is below {} are offered a tutor. Does that change their final "
        "grade?",
        *("entry_mark", "tutored", "final_grade", "parents_schooling"),
        *(50, 0.5, "below", 60, 10),
    ),
    Story(
        "Patients whose risk score is {} or more are offered a nurse's visits. Does that change "
        "their walking distance?",
        *("risk_score", "visited", "metres_walked", "fitness"),
        *(120, 1, "above", 400, 50),
    ),
    Story(
        "Firms whose application scores {} or more are offered a grant. Does that change their "
        "sales?",
        *("rating", "granted", "sales", "earlier_sales"),
        *(250, 2, "above", 800, 100),
    ),
    Story(
        "Households whose means test is below {} are offered a benefit. Does that change what they "
        "spend on food?",
        *("means_test", "paid", "food_spending", "savings"),
        *(1500, 10, "below", 300, 40),
    ),
    Story(
        "Babies lighter than {} grams are offered extra feeds. Does that change their growth?",
        *("birth_weight", "fed", "grams_gained", "mothers_height"),
        *(2500, 10, "below", 900, 100),
    ),
    Story(
        "Jobseekers whose profile scores {} or more are offered coaching. Does that change their "
        "pay?",
        *("profile", "coached", "weekly_pay", "earlier_pay"),
        *(100, 1, "above", 600, 80),
    ),
)


@dataclass(frozen=True)
class Mystery:
    """One case of the set that a seed gives."""

    case: str
    seed: int
    flaw: Flaw
    story: Story
    strength: float

    @property
    def question(self) -> str:
        return self.story.rule.format(f"{self.story.guideline:g}")

    @property
    def effect(self) -> float:
        """In the outcome's units. NaN where no cutoff moves anyone."""
        return self.strength * self.story.spread if self.flaw.has_effect else np.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Where to look for the cutoff."""
        reach = 0.3 * _STEPS * self.story.step
        return self.story.guideline - reach, self.story.guideline + reach

    @property
    def donut(self) -> float:
        """The radius that holds every score from which, or to which, anyone was steered."""
        return (round(_STEERED * _STEPS) + 1) * self.story.step

    def told(self, words: str) -> str:
        """A flaw's words, in this story's names and units."""
        width = _STEPS * self.story.step
        return words.format(
            covariate=self.story.covariate,
            donut=f"{self.donut:g}",
            second=f"{self.story.guideline + self._sign * _SECOND_CUTOFF * width:g}",
        )

    def draw(self) -> pd.DataFrame:
        rng, story = np.random.default_rng([self.seed, CASES.index(self.case)]), self.story
        # Each place is the middle of its step, so none lies on a cutoff.
        place = (np.floor(_STEPS * (2 * rng.beta(2, 2, _ROWS) - 1)) + 0.5) / _STEPS
        risk, second_site = rng.normal(size=_ROWS), rng.integers(2, size=_ROWS).astype(float)
        sound = People(place, risk, second_site, _takeup(place, place > 0), self._sign * place / 2)
        people = self.flaw.plant(sound, rng)
        treated = rng.random(_ROWS) < people.takeup
        outcome = rng.normal(people.untreated + 0.3 * risk + self.strength * treated, _NOISE)
        steps = np.rint(self._sign * people.place * _STEPS - 0.5)
        return pd.DataFrame(
            {
                story.score: story.guideline + story.step * steps,
                story.treatment: treated,
                story.outcome: (story.level + story.spread * outcome).round(1),
                story.covariate: risk.round(2),
                "second_site": second_site,
            }
        )

    @property
    def _sign(self) -> int:
        return 1 if self.story.treated == "above" else -1


def find(case: str, seed: int) -> Mystery:
    """Each seed deals the flaws and the stories to the cases anew."""
    if (letter := str(case).upper()) not in CASES:
        raise LottaError(f"There is no case {case!r}. Choose from {', '.join(CASES)}.")
    seed, place = arguments.whole(seed, "seed", 0), CASES.index(letter)
    rng = np.random.default_rng([seed, len(CASES)])
    flaw, story = (rng.permutation(len(CASES))[place] for _ in range(2))
    strength = rng.choice([0.3, 0.4, 0.5, 0.6], len(CASES))[place]
    return Mystery(letter, seed, FLAWS[flaw], _STORIES[story], float(strength))
