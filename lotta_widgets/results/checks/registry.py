"""What a check is, how it is registered, and how all are run."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from lotta_widgets.results.result import Result


class Remedy(NamedTuple):
    """Advice that a change of settings carries out, under the words for its button."""

    label: str
    settings: Mapping[str, Any]


class Verdict(NamedTuple):
    """A status, and a sentence with the number behind it and what to do next."""

    status: str
    message: str
    remedies: tuple[Remedy, ...] = ()


ok, warn, skipped = (partial(Verdict, status) for status in ("ok", "warn", "skipped"))


class _Row(NamedTuple):
    name: str
    step: str
    status: str
    message: str


class Check(_Row):
    """A row of `Fit.checks()`. Programs unpack it, so its remedies stand beside the tuple."""

    remedies: tuple[Remedy, ...] = ()

    @classmethod
    def of(cls, name: str, step: str, verdict: Verdict) -> "Check":
        row = cls(name, step, verdict.status, verdict.message)
        row.remedies = verdict.remedies
        return row


Judge: TypeAlias = Callable[[Result], Verdict]


class Question(NamedTuple):
    step: str
    title: str
    judge: Judge
    first: bool


CHECKS: dict[str, Question] = {}


def check(step: str, title: str, *, first: bool = False) -> Callable[[Judge], Judge]:
    """Register a function under its name, with its step in the paper and what it asks.

    A check comes `first` if what it finds can be the cause of other warnings.
    """

    def register(judge: Judge) -> Judge:
        CHECKS[judge.__name__] = Question(step, title, judge, first)
        return judge

    return register


def run(result: Result) -> list[Check]:
    """Every check, in the order of the steps."""
    unfinished = skipped("This fit is unfinished, and only a finished one is checked.")
    found = [
        Check.of(name, step, judge(result) if result.status == "done" else unfinished)
        for name, (step, _, judge, _) in CHECKS.items()
    ]
    return sorted(found, key=lambda one: one.step)


def table(checks: list[Check]) -> pd.DataFrame:
    return pd.DataFrame(checks).set_index("name")


def worst_first(checks: list[Check]) -> list[Check]:
    """The checks that fail or warn. Causes come first, and the cutoff before the curves."""
    found = [one for one in checks if one.status in ("fail", "warn")]
    return sorted(
        found,
        key=lambda one: (one.status != "fail", not CHECKS[one.name].first, one.step[0] != "2"),
    )
