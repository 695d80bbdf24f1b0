"""Fits under labels: a study's groups, the variations of one fit, or any that a user gathers."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self

from lotta_widgets.common.words import fold, listing
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ESTIMATORS, Estimator
from lotta_widgets.model.estimands import EFFECT, FIRST_STAGE, Estimand
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

#: What `Variations` may be over, besides one setting.
EVERYTHING, PINS = "everything", "pins"


class Entry(NamedTuple):
    """One estimate of a collection's headline, or why there is none.

    Attributes:
        estimator: None for the first stage, which has one estimate, and for a fit that was refused.
        doubt: Why the estimate is unreliable or missing.
    """

    label: Any
    estimator: Estimator | None
    estimate: Estimate | None
    doubt: str = ""


class Outline(NamedTuple):
    """All that a table shows of one label's fit. One that was refused has no observations."""

    observations: int
    entries: tuple[Entry, ...]


@dataclass(frozen=True, eq=False)
class Collection:
    """The value behind `Fits`. Each label that is asked for gets a result or a refusal in time.

    Attributes:
        study: That of all the fits, or else of the first.
        asked: In order, each label's settings as they were given, but with a seed.
    """

    #: The name of the labels' level in an index, and what one of the fits is called.
    level: ClassVar[str] = "label"
    noun: ClassVar[str] = "fit"

    study: Study
    asked: Mapping[Any, Settings]
    results: Mapping[Any, Result] = field(default_factory=dict)
    refusals: Mapping[Any, str] = field(default_factory=dict)

    def study_for(self, label: Any) -> Study:
        """The study to fit under a label."""
        return self.study

    def answered(self, answers: Mapping[Any, Result | str]) -> Self:
        """With these results, or reasons for a refusal, in the place of any earlier ones."""
        every = {**self.results, **self.refusals, **answers}
        ordered = {label: every[label] for label in self.asked if label in every}
        results = {label: one for label, one in ordered.items() if isinstance(one, Result)}
        refusals = {label: one for label, one in ordered.items() if isinstance(one, str)}
        return replace(self, results=results, refusals=refusals)

    def find(self, wanted: Any) -> Any:
        """The label that was meant."""
        if isinstance(wanted, Hashable) and wanted in self.asked:
            return next(label for label in self.asked if label == wanted)
        if found := [one for one in self.asked if fold(str(one)) == fold(str(wanted))]:
            return found[0]
        raise LottaError(
            f"There is no {self.noun} {wanted!r}. Choose from {listing(self.asked, 'or')}."
        )

    @property
    def answers(self) -> dict[Any, Result | str]:
        every: dict[Any, Result | str] = {**self.results, **self.refusals}
        return {label: every[label] for label in self.asked if label in every}

    @property
    def is_finished(self) -> bool:
        return len(self.answers) == len(self.asked)

    @property
    def heading(self) -> str:
        """Over the labels, in a table."""
        return self.noun.title()

    def called(self, label: Any) -> str:
        """A label for readers, where no heading says what it is."""
        return str(label)

    @property
    def lead(self) -> Result:
        """The fit whose headline and estimator the whole follows."""
        return max(self.results.values(), key=lambda one: one.design.models_outcome)

    @property
    def details(self) -> list[Estimand]:
        """The other estimands that a table gives."""
        found = dict.fromkeys(one for fit in self.results.values() for one in fit.shown)
        return [one for one in found if one is not self.lead.headline]

    @property
    def estimators(self) -> list[Estimator | None]:
        """Those of the entries that have an estimate."""
        used = {one.estimator for one in self.entries() if one.estimate}
        return [one for one in (None, *ESTIMATORS.values()) if one in used]

    def outlines(self, prob: float = 0.95) -> Mapping[Any, Outline]:
        return {label: self._outline(label, fit, prob) for label, fit in self.answers.items()}

    def entries(self, prob: float = 0.95) -> Iterator[Entry]:
        for outline in self.outlines(prob).values():
            yield from outline.entries

    def _outline(self, label: Any, fit: Result | str, prob: float) -> Outline:
        if isinstance(fit, str):
            return Outline(0, (Entry(label, None, None, fit),))
        found = []
        if self.lead.design.models_outcome:
            for estimator, one in fit.by_estimator.items():
                found.append(Entry(label, estimator, one.estimate(EFFECT, prob), _doubt(one)))
            found += [Entry(label, ESTIMATORS[n], None, why) for n, why in fit.refusals.items()]
        elif fit.design.models_treatment:
            found.append(Entry(label, None, fit.estimate(FIRST_STAGE, prob), _doubt(fit)))
        return Outline(fit.design.n_rows - fit.rows_in_donut, tuple(found))


class Variant(NamedTuple):
    """The label of a variation: the choices that it stands for, in words, and their settings."""

    choices: tuple[str, ...]
    settings: Settings

    def __str__(self) -> str:
        return ", ".join(self.choices)


@dataclass(frozen=True, eq=False, kw_only=True)
class Variations(Collection):
    """One finished fit beside others of its study: a sweep, the pins, or a specification curve.

    Of the others it keeps only the outlines, at 95%: their draws would fill memory and files.

    Attributes:
        over: The name of the setting that is swept, or `EVERYTHING` or `PINS`.
        varied: The names of the settings that any variant sets.
        kept: The outlines so far.
    """

    noun = "specification"

    base: Result
    over: str
    varied: tuple[str, ...]
    kept: Mapping[Variant, Outline] = field(default_factory=dict)

    def answered(self, answers: Mapping[Any, Result | str]) -> Self:
        new = {label: self._outline(label, fit, 0.95) for label, fit in answers.items()}
        return replace(self, kept={**self.kept, **new})

    def outlines(self, prob: float = 0.95) -> Mapping[Any, Outline]:
        return self.kept

    @property
    def is_finished(self) -> bool:
        return len(self.kept) == len(self.asked)

    @property
    def lead(self) -> Result:
        return self.base

    @property
    def details(self) -> list[Estimand]:
        return []


def _doubt(fit: Result) -> str:
    faults = fit.draws.faults()
    return f"Unreliable: {'; '.join(faults)}." if faults else ""
