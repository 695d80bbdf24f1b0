"""Simulated studies for teaching: one is sound, and each of the others hides one flaw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.errors import LottaError
from lotta_widgets.simulated.mysteries.flaws import (
    FLAWS,
    MANIPULATED,
    SECOND_CUTOFF,
    Flaw,
    People,
    takeup,
)
from lotta_widgets.simulated.mysteries.stories import STORIES, Story
from lotta_widgets.simulated.mysteries.traps import OFFICES, TRAITS, TRAPS, lucky_trait

CASES, LATER_CASES = tuple("ABCDEF"), tuple("GHIJ")
#: A seed deals the flaws of each set to its cases.
SETS = {CASES: FLAWS, LATER_CASES: TRAPS}
#: All have as many rows, and as many steps on each side, so that neither gives a flaw away.
_ROWS, _STEPS = 10_000, 100
_NOISE, _ALL = 0.5, CASES + LATER_CASES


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
    def setting(self) -> str:
        if self.traits:
            return f"Simulated, in {OFFICES} offices, with {TRAITS} traits to split by."
        return "Simulated, in two sites."

    @property
    def traits(self) -> list[str]:
        return [f"trait_{n + 1}" for n in range(TRAITS * (self.case in LATER_CASES))]

    @property
    def covariates(self) -> list[str]:
        return [self.story.covariate, "office" if self.traits else "second_site", *self.traits]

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
        """The radius that holds every score from which, or to which, anyone was moved."""
        return (round(MANIPULATED * _STEPS) + 1) * self.story.step

    def told(self, words: str) -> str:
        """A flaw's words, in this story's names and units."""
        width = _STEPS * self.story.step
        return words.format(
            covariate=self.story.covariate,
            donut=f"{self.donut:g}",
            second=f"{self.story.guideline + self._sign * SECOND_CUTOFF * width:g}",
        )

    def draw(self) -> pd.DataFrame:
        rng, story = np.random.default_rng([self.seed, _ALL.index(self.case)]), self.story
        # Each place is the middle of its step, so none lies on a cutoff.
        place = (np.floor(_STEPS * (2 * rng.beta(2, 2, _ROWS) - 1)) + 0.5) / _STEPS
        risk, second_site = rng.normal(size=_ROWS), rng.integers(2, size=_ROWS).astype(float)
        sound = People(place, risk, second_site, takeup(place, place > 0), self._sign * place / 2)
        if self.traits:
            sound = sound._replace(office=rng.integers(OFFICES, size=_ROWS))
        people = self.flaw.plant(sound, rng)
        treated = rng.random(_ROWS) < people.takeup
        outcome = rng.normal(people.untreated + 0.3 * risk + self.strength * treated, _NOISE)
        steps = np.rint(self._sign * people.place * _STEPS - 0.5)
        traits = rng.random((len(self.traits), _ROWS)) < 0.5
        if self.flaw.has_lucky_split:
            noise = outcome - people.untreated - self.strength * treated
            traits[rng.integers(TRAITS)] = lucky_trait(people.place, noise, rng)
        outcome = np.where(people.lost, np.nan, outcome)
        others = [risk.round(2), np.add(people.office, 1) if self.traits else second_site, *traits]
        return pd.DataFrame(
            {
                story.score: story.guideline + story.step * steps,
                story.treatment: treated,
                story.outcome: (story.level + story.spread * outcome).round(1),
                **dict(zip(self.covariates, others, strict=True)),
            }
        )

    @property
    def _sign(self) -> int:
        return 1 if self.story.treated == "above" else -1


def find(case: str, seed: int) -> Mystery:
    """Each seed deals the flaws and the stories to the cases anew."""
    if (letter := str(case).upper()) not in _ALL:
        raise LottaError(f"There is no case {case!r}. Choose from {', '.join(_ALL)}.")
    cases = next(some for some in SETS if letter in some)
    seed, place = arguments.whole(seed, "seed", 0), cases.index(letter)
    rng = np.random.default_rng([seed, _ALL.index(cases[-1]) + 1])
    flaw, story = (rng.permutation(count)[place] for count in (len(cases), len(STORIES)))
    strength = rng.choice([0.3, 0.4, 0.5, 0.6], len(cases))[place]
    return Mystery(letter, seed, SETS[cases][flaw], STORIES[story], float(strength))
