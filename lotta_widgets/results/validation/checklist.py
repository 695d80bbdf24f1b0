"""All the tests, and how many of them chance alone would flag."""

import math
from dataclasses import dataclass

import pandas as pd
from scipy import special

from lotta_widgets.data import ScoreAxis
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import density, heaping, smoothness, strength
from lotta_widgets.results.validation.findings import LEVEL, Finding

# A flag is decisive if a sound design would give one as strong in fewer studies than this.
_BEYOND_CHANCE = 0.001


@dataclass(frozen=True, eq=False)
class Checklist:
    """Findings and their pictures. Differences in the score far below `fine` do not matter."""

    axis: ScoreAxis
    fine: float
    findings: list[Finding]
    pictures: list[Picture]

    @property
    def flagged(self) -> list[Finding]:
        return [one for one in self.findings if one.status == "warn"]

    @property
    def tests(self) -> int:
        return sum(math.isfinite(one.p_value) or one.status == "warn" for one in self.findings)

    @property
    def decisive(self) -> list[Finding]:
        """The flags that no number of tests explains, the clearest first."""
        found = (one for one in self.flagged if one.p_value * self.tests < _BEYOND_CHANCE)
        return sorted(found, key=lambda one: one.p_value)

    @property
    def ordered(self) -> list[Finding]:
        """For a reader, with the decisive findings first. Programs get them in a fixed order."""
        decisive = self.decisive
        return [*decisive, *(one for one in self.findings if not _among(one, decisive))]

    @property
    def chance(self) -> str:
        """The flags, against those of as many independent tests of a sound design."""
        flags = len(self.flagged)
        said = f"Of these {self.tests} tests, {flags} {'is' if flags == 1 else 'are'} flagged."
        if names := dict.fromkeys(one.test for one in self.decisive):
            which = " and ".join(names)
            return f"The evidence on {which} is decisive, however many tests were run. {said}"
        said += f" In a sound design, chance alone would flag {LEVEL * self.tests:.1f} on average"
        if not flags:
            return f"{said}."
        often = special.bdtrc(flags - 1, self.tests, LEVEL)
        share = "under 1%" if often < 0.01 else f"{often:.0%}"
        return f"{said}, and {flags} or more in {share} of studies."

    def table(self) -> pd.DataFrame:
        findings = [one._replace(note=one.message) for one in self.findings]
        table = pd.DataFrame(findings, columns=Finding._fields).astype({"rows": "Int64"})
        table["cutoff"] = [self.axis.from_number(one.cutoff) for one in findings]
        told = (table["status"] == "warn") | (table.index == table.index[-1])
        table.loc[told, "note"] += f" {self.chance}"
        table.attrs["chance"] = self.chance
        return table.drop(columns="advice")


def _among(finding: Finding, others: list[Finding]) -> bool:
    return any(finding is one for one in others)  # with its NaNs, a finding equals no other


def run(result: Result, continuous: density.ContinuousTest) -> Checklist:
    tests = (smoothness.balance, smoothness.attrition, smoothness.placebo)
    parts = [density.test(result, continuous), *(test(result) for test in tests)]
    parts += [heaping.test(result), strength.donut(result), strength.power(result)]
    findings = [finding for part in parts for finding in part.findings]
    fine = result.design.middle_half / 50
    return Checklist(
        result.study.axis, fine, findings, [part.picture for part in parts if part.picture]
    )
