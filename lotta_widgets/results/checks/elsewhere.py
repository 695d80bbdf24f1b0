"""Whether take-up or the outcome also jumps away from the cutoff."""

import numpy as np

from lotta_widgets.results import dependence, digits, jumps, misplaced
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Verdict, Words, ok, skipped, warn

_TOO_FEW = skipped("There are too few observations, or distinct scores, to look for other jumps.")
_OF_SITES = (
    "Some sites may have another cutoff, or a second one: look at the largest by themselves."
)


@check("1.1", "Does take-up jump anywhere else?", first=True)
def one_jump(result: Result) -> Verdict:
    if not result.kind.has_first_stage:
        return skipped("A sharp design has no take-up to check.")
    if result.design.rows.above is not None:  # the stacked jump has shoulders
        return skipped("Each site is looked at by itself" + remedies.see("one_rule_each"))
    if beside := _beside_known(result, "treatment"):
        return beside
    if (found := jumps.elsewhere(result, "treatment")) is None:
        return _TOO_FEW
    what = result.kind.uptake.capitalize()
    if not found and result.kind.derivative:
        return ok(f"{what} shows no jump away from the cutoff.")
    if not found:
        return ok(f"{what} shows no other jump of over {jumps.SLIGHT:.0%} of that at the cutoff.")
    if not (result.study.group or result.study.record.stack) and (beyond := jumps.left_out(result)):
        margin = _range(result) / 20
        return warn(
            f"{what} also jumps {_places(result, found)}, where these settings allow no cutoff, "
            "so the estimates may be far off.",
            "Widen the cutoff's interval to take that in, and see whether a second jump remains.",
            *remedies.wider(result, beyond.place - margin, beyond.place + margin),
        )
    return warn(
        f"{what} also jumps {_places(result, found)}, so one cutoff does not describe these "
        "observations, and the estimates may be far off.",
        _by_group_or_trim(result),
        *remedies.trim(result),
    )


@check("1.1", "Does the outcome jump anywhere else?")
def outcome_smooth(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model leaves the outcome out.")
    if dependence.of(result).found:
        return skipped("Correlated errors can look like jumps" + remedies.see("rows_independent"))
    if not result.kind.has_first_stage and (beside := _beside_known(result, "outcome")):
        return beside
    if (found := jumps.elsewhere(result, "outcome")) is None:
        return _TOO_FEW
    if not found:
        return ok("The outcome shows no jump away from the cutoff.")
    return warn(
        f"The outcome also jumps {_places(result, found)}, which no smooth curve can follow.",
        "Find out what changes there. " + _by_group_or_trim(result),
        *remedies.trim(result),
    )


def _beside_known(result: Result, role: str) -> Verdict | None:
    """A cutoff that is only just off biases the effect, and no curve shows it."""
    design, cutoff = result.design, result.modal_cutoff
    if (
        not design.known
        or design.kind.derivative
        or not (found := misplaced.find(design, cutoff, role))
    ):
        return None
    fine = abs(found.place - cutoff)
    if design.settings.donut > (0 if found.only_ties else fine):
        return None  # those rows play no part
    given, place = (result.study.axis.format(one, fine) for one in (cutoff, found.place))
    what = design.kind.uptake if role == "treatment" else role
    if found.only_ties:
        other, way = remedies.other_ties(result)
        return warn(
            f"In their {what.removeprefix('the ')}, the {found.rows:,} "
            f"observations at exactly {given} look like those {other} it, though they count as on "
            "the other side, so the estimates may be far off.",
            way + " If it is right as it is, look for a heap there.",
            rows=found.rows,
        )
    said = (
        f"{what.capitalize()} jumps near {place}, not at the given {given}, which leaves "
        f"{found.rows:,} observations on the wrong side, so the estimates may be far off."
    )
    if result.study.record.stack:
        return warn(said, _OF_SITES, rows=found.rows)
    margin = max(2 * fine, _range(result) / 20)
    return warn(
        said,
        remedies.by_group(result)
        + "Give an interval around both, and let the data place the cutoff.",
        *remedies.wider(result, cutoff - margin, cutoff + margin),
        rows=found.rows,
    )


def _range(result: Result) -> float:
    return float(np.ptp(result.design.rows.score))


def _places(result: Result, found: list[jumps.Found]) -> str:
    *most, last = (
        f"by {digits.number(one.size, abs(one.size))} near {jumps.named(result, one.place)}"
        for one in found
    )
    return f"{', '.join(most)} and {last}" if most else last


def _by_group_or_trim(result: Result) -> Words:
    if result.study.record.stack:
        return _OF_SITES
    trim = remedies.trim(result)
    if grouped := remedies.by_group(result):
        then = "refit with " + remedies.spelt(trim) if trim else "it has another cause"
        return grouped + "If the jump stays, " + then + "."
    named = Phrase("with Study(..., group=...) and use fit_groups.", "as the study's group.")
    way = "If sites or groups each have a cutoff, name them " + named
    if trim:
        return way + " If not, refit with " + remedies.spelt(trim) + "."
    return way + " If not, only you can tell which rule is meant, and which scores it governs."
