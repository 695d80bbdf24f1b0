"""Variations of a fit in words: a title, and whether the conclusion holds throughout."""

from collections.abc import Callable
from typing import TypeAlias

from lotta_widgets.common.words import counted
from lotta_widgets.outputs import wording
from lotta_widgets.results import digits
from lotta_widgets.results.collection import EVERYTHING, PINS, Entry, Variations
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

#: The entries that have a reliable estimate, each with it.
Sound: TypeAlias = list[tuple[Entry, Estimate]]
#: The settings that can be swept, in words.
NAMES = {
    "eta": "η",
    "trim": "trim",
    "cutoff": "cutoff prior",
    "model": "model",
    "curves": "curves",
    "donut": "donut",
    "horizon": "horizon",
}
_SIDES = {1: "lies above zero", -1: "lies below zero", 0: "includes zero"}
_CONCLUSIONS = {
    1: "the effect is positive",
    -1: "the effect is negative",
    0: "the effect could be zero",
}


def title(found: Variations) -> str:
    titles = {EVERYTHING: "Specification curve", PINS: "Pinned fits"}
    return titles.get(found.over) or f"Sweep over {NAMES[found.over]}"


def origin(found: Variations) -> str:
    """The fit that was varied."""
    base, trimmed = found.base, "trim" in found.varied
    cut = " The cutoff interval is cut to what each trim allows." * (
        trimmed and not base.design.known
    )
    holed = "donut" in found.varied and any(one.donut for one in found.asked.values())
    alone = " With a donut, take-up alone locates the cutoff, as in the cut model." * (
        holed and base.design.variant == "joint" and not base.design.known
    )
    return f"Variations of: {wording.settings(base)}; seed {base.settings.seed}.{cut}{alone}"


def verdict(found: Variations) -> Verdict:
    if not found.is_finished:
        done = f"{len(found.kept)} of {len(found.asked)} fits"
        return skipped(f"Unfinished, with {done}, so there is no verdict yet.")
    entries = list(found.entries())
    sound = [(one, one.estimate) for one in entries if one.estimate and not one.doubt]
    if not sound or found.base.draws.faults():
        said = "There is no verdict, because the fit or all its variations are unreliable."
        return Verdict("fail", said)
    lacking = len(entries) - len(sound)
    judged = _judged(found, sound, "where it could be tested" if lacking else "throughout")
    close = sum(digits.ends_at_zero(row) for _, row in sound) * found.base.design.models_outcome
    near = f" In {close}, the interval ends so near zero that another seed may change its side."
    missing = f" Another {lacking} gave no reliable estimate, and may say otherwise."
    caveats = near * bool(close) + missing * bool(lacking)
    return warn(judged.finding, judged.advice + caveats) if caveats else judged


def _judged(found: Variations, sound: Sound, where: str) -> Verdict:
    own, whole = found.base.estimate(found.base.headline), counted(len(sound), found.noun)

    def those(holds: Callable[[Estimate], object]) -> tuple[Sound, str]:
        """They, and a clause with the choices that they have in common and not all the others."""
        some = [pair for pair in sound if holds(pair[1])]
        telling = [choice for choice in _common(some) if choice not in _common(sound)]
        return some, f" ({'always ' * (len(some) > 1)}with {', '.join(telling)})" * bool(telling)

    bounded, shared = those(lambda row: not row.unbounded)
    if own.unbounded:
        ends = f"The interval has ends in {len(bounded)} of {whole}{shared}."
        return warn("In your fit, the data cannot bound the effect.", ends)
    modes = [row.map for _, row in sound]
    least, most = (digits.printed(own._replace(map=end(modes)))[0] for end in (min, max))
    spread = f"The estimates run from {least} to {most}."
    if least == most:
        spread = f"Every estimate is about {least}."
    if boundless := len(sound) - len(bounded):
        spread = f"In {boundless}, the data cannot bound the effect."
    # Another horizon is another question, whose answer may well have another size.
    apart, shared = those(
        lambda row: found.over != "horizon" and not row.hdi_low <= own.map <= row.hdi_high
    )
    moves = f"in {len(apart)} of {whole} the interval misses your estimate{shared}"
    if not found.base.design.models_outcome:  # η keeps the first stage from zero: only size counts
        if apart:
            return warn(f"The first stage does not hold throughout: {moves}.", spread)
        return ok(f"The first stage holds {where}, in all {whole}.", spread)
    side = _side(own)
    others, shared = those(lambda row: _side(row) != side)
    if others:
        how = " or ".join(dict.fromkeys(_SIDES[_side(row)] for _, row in others))
        return warn(
            f"The conclusion that {_CONCLUSIONS[side]} does not hold throughout: in {len(others)} "
            f"of {whole} the 95% interval {how}{shared}.",
            spread,
        )
    holds = f"The conclusion that {_CONCLUSIONS[side]} holds {where}"
    if apart:
        return warn(f"{holds}, but its size does not: {moves}.", spread)
    return ok(f"{holds}: in all {whole} the 95% interval {_SIDES[side]}.", spread)


def _side(row: Estimate) -> int:
    return int(row.hdi_low > 0) - int(row.hdi_high < 0)


def _common(some: Sound) -> list[str]:
    own = [(*one.label.choices, one.estimator.label if one.estimator else "") for one, _ in some]
    return [choice for choice in (own or [()])[0] if all(choice in each for each in own)]
