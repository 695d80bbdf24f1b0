"""What a check is, how it is registered, and how all are run."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

import pandas as pd

from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Remedy, Verdict, skipped


class _Row(NamedTuple):
    name: str
    step: str
    status: str
    message: str


class Check(_Row):
    """A row of `Fit.checks()`. Programs unpack it, so its verdict stands beside the tuple."""

    verdict: Verdict

    @classmethod
    def of(cls, name: str, step: str, verdict: Verdict) -> "Check":
        row = cls(name, step, verdict.status, verdict.message)
        row.verdict = verdict
        return row

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.verdict.remedies

    @property
    def is_cause(self) -> bool:
        """Whether the other warnings may only be symptoms of this one."""
        return self.is_root or (self.name in CHECKS and CHECKS[self.name].first)

    @property
    def leads(self) -> bool:
        """Whether its warning is to be read before the estimates."""
        return self.name in CHECKS and CHECKS[self.name].leads

    @property
    def is_root(self) -> bool:
        """Whether it can be the cause even of what the checks that come `first` find."""
        return self.name in CHECKS and CHECKS[self.name].root_if in self.verdict.numbers


Judge: TypeAlias = Callable[[Result], Verdict]


class Question(NamedTuple):
    step: str
    title: str
    judge: Judge
    first: bool
    root_if: str | None
    only: Callable[[Result], bool] | None
    leads: bool


CHECKS: dict[str, Question] = {}
_KNOWN: WeakKeyDictionary[Result, list[Check]] = WeakKeyDictionary()


def check(
    step: str,
    title: str,
    *,
    name: str = "",
    first: bool = False,
    root_if: str | None = None,
    only: Callable[[Result], bool] | None = None,
    leads: bool = False,
) -> Callable[[Judge], Judge]:
    """Register a function under its name, with its step in the paper and what it asks.

    A check comes `first` if what it finds can be the cause of other warnings. It comes before
    even those if its verdict has the number that `root_if` names. One that is `only` for some
    fits has no row in the others. One that `leads` is printed above the estimates.
    """

    def register(judge: Judge) -> Judge:
        CHECKS[name or judge.__name__] = Question(step, title, judge, first, root_if, only, leads)
        return judge

    return register


def run(result: Result) -> list[Check]:
    """Every check, in the order of the steps. A verdict that was saved stands."""
    if result not in _KNOWN:
        unfinished = skipped("This fit is unfinished, and only a finished one is checked.")
        verdicts = result.verdicts if result.status == "done" else dict.fromkeys(CHECKS, unfinished)
        found = (
            Check.of(name, one.step, verdicts.get(name) or one.judge(result))
            for name, one in CHECKS.items()
            if one.only is None or one.only(result)
        )
        _KNOWN[result] = sorted(found, key=lambda one: one.step)
    return list(_KNOWN[result])


def table(checks: list[Check]) -> pd.DataFrame:
    return pd.DataFrame(checks).set_index("name")


def worst_first(checks: list[Check]) -> list[Check]:
    """The checks that fail or warn. Causes come first, and the cutoff before the curves."""
    found = [one for one in checks if one.verdict.is_flagged]
    return sorted(
        found,
        key=lambda one: (
            one.status != "fail",
            not one.leads,
            not one.is_root,
            not one.is_cause,
            one.step[0] != "2",
        ),
    )
