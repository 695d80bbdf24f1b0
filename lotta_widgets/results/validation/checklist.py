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
    def chance(self) -> str:
        """The flags, against those of as many independent tests of a sound design."""
        tests = sum(math.isfinite(one.p_value) or one.status == "warn" for one in self.findings)
        flags = len(self.flagged)
        said = (
            f"Of these {tests} tests, {flags} {'is' if flags == 1 else 'are'} flagged. In a sound "
            f"design, chance alone would flag {LEVEL * tests:.1f} on average"
        )
        if not flags:
            return f"{said}."
        often = special.bdtrc(flags - 1, tests, LEVEL)
        share = "under 1%" if often < 0.01 else f"{often:.0%}"
        return f"{said}, and {flags} or more in {share} of studies."

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.findings, columns=Finding._fields).astype({"rows": "Int64"})
        table["cutoff"] = [self.axis.from_number(one.cutoff) for one in self.findings]
        told = (table["status"] == "warn") | (table.index == table.index[-1])
        table.loc[told, "note"] += f" {self.chance}"
        table.attrs["chance"] = self.chance
        return table


def run(result: Result, continuous: density.ContinuousTest) -> Checklist:
    tests = (smoothness.balance, smoothness.attrition, smoothness.placebo)
    parts = [density.test(result, continuous), *(test(result) for test in tests)]
    parts += [heaping.test(result), strength.donut(result), strength.power(result)]
    findings = [finding for part in parts for finding in part.findings]
    fine = result.design.middle_half / 50
    return Checklist(
        result.study.axis, fine, findings, [part.picture for part in parts if part.picture]
    )
