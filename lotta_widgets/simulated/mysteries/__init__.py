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

CASES = tuple("ABCDEF")
#: All have as many rows, and as many steps on each side, so that neither gives a flaw away.
_ROWS, _STEPS = 10_000, 100
_NOISE = 0.5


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
        rng, story = np.random.default_rng([self.seed, CASES.index(self.case)]), self.story
        # Each place is the middle of its step, so none lies on a cutoff.
        place = (np.floor(_STEPS * (2 * rng.beta(2, 2, _ROWS) - 1)) + 0.5) / _STEPS
        risk, second_site = rng.normal(size=_ROWS), rng.integers(2, size=_ROWS).astype(float)
        sound = People(place, risk, second_site, takeup(place, place > 0), self._sign * place / 2)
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
    return Mystery(letter, seed, FLAWS[flaw], STORIES[story], float(strength))
